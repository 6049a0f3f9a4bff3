"""PyInstaller runs this for a program that imports `nltk_adapters`."""

from spacy_hmm_tagger.freezing import modules_of

hiddenimports = modules_of("nltk_adapters")
