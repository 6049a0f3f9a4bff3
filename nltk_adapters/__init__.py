"""spacy-hmm-tagger for NLTK users. Nothing here needs NLTK's data, and English never imports spaCy."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import NoParseError, ParseTimeoutError
from .functions import lemmatize, pos_tag, pos_tag_sents, tag_text
from .patch import patch_nltk

if TYPE_CHECKING:
    from .chunker import HMMChunker
    from .cky import CKYParser
    from .tag_parser import TagParser
    from .tagger import HMMTagger

__all__ = [
    "CKYParser",
    "HMMChunker",
    "HMMTagger",
    "NoParseError",
    "ParseTimeoutError",
    "TagParser",
    "lemmatize",
    "patch_nltk",
    "pos_tag",
    "pos_tag_sents",
    "tag_text",
]

# Importing NLTK takes longer than all the rest, and `pos_tag` does not need it.
_CLASSES = {"HMMTagger": "tagger", "HMMChunker": "chunker", "TagParser": "tag_parser", "CKYParser": "cky"}


def __getattr__(name: str) -> Any:
    if name not in _CLASSES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_CLASSES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
