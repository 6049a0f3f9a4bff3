"""A fast, explainable HMM part-of-speech tagger."""

from .errors import CorpusError, ModelFileError, NoPathError, TaggerError
from .tagger import Tagger

__all__ = ["CorpusError", "ModelFileError", "NoPathError", "Tagger", "TaggerError"]
