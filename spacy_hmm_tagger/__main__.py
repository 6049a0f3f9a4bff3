"""`python -m spacy_hmm_tagger` is the `hmm-tagger` command."""

from .cli import main

if __name__ == "__main__":
    main()
