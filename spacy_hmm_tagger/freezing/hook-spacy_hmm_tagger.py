"""PyInstaller runs this for a program that imports `spacy_hmm_tagger`."""

from importlib.util import find_spec

from spacy_hmm_tagger.freezing import data_of, metadata_of, modules_of

# The libraries of the extra `tables` are imported by name, and need not be installed.
_OPTIONAL = ("openpyxl", "pyarrow.parquet")

hiddenimports = modules_of("spacy_hmm_tagger") + [name for name in _OPTIONAL if find_spec(name.partition(".")[0])]
datas = data_of("spacy_hmm_tagger") + metadata_of("spacy-hmm-tagger")
