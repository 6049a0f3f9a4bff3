site_name: spacy-hmm-tagger
site_description: A fast, explainable HMM part-of-speech tagger for spaCy and NLTK
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [site.css]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - toc:
      permalink: true
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_source: false
            show_root_heading: true
            show_root_full_path: false
            heading_level: 3
            members_order: source
            docstring_section_style: list
            merge_init_into_class: true
            filters: ["!^_"]
nav:
  - index.md
  - Using it:
      - switching.md
      - recipes.md
      - seeing.md
      - spacy.md
      - nltk.md
      - python.md
      - lemmas.md
      - languages.md
      - own-language.md
      - tagging-files.md
      - documents.md
      - training.md
      - probabilities.md
  - Teaching and other models:
      - hmm-tutorial.md
      - methods.md
      - spans.md
      - parsing.md
  - Measurements:
      - english-model.md
      - accuracy.md
      - speed.md
  - Reference:
      - commands.md
      - api.md
      - glossary.md
      - model.md
      - model-files.md
      - development.md
