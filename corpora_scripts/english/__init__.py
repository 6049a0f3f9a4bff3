"""The steps that build the bundled English model. `corpora_scripts.build_model` runs them in order."""
