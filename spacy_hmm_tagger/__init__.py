"""A fast, explainable HMM part-of-speech tagger."""

from .corpus.sources import read_corpus
from .errors import CorpusError, ModelFileError, NoPathError, TaggerError
from .files.cluster import tag_files
from .tagger import Tagger

__all__ = ["CorpusError", "ModelFileError", "NoPathError", "Tagger", "TaggerError", "read_corpus", "tag_files"]
