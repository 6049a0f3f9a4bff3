"""A fast, explainable HMM part-of-speech tagger."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import CorpusError, ModelFileError, NoPathError, TaggerError

if TYPE_CHECKING:
    from .analysis import Word
    from .component.pipeline import load
    from .corpus.sources import read_corpus
    from .downloading.install import download
    from .files.cluster import tag_files
    from .tagger import Tagger
    from .tagsets.annotation import TaggedWord

__version__ = "0.5.0"
__all__ = [
    "CorpusError",
    "ModelFileError",
    "NoPathError",
    "TaggedWord",
    "Tagger",
    "TaggerError",
    "Word",
    "download",
    "load",
    "read_corpus",
    "tag_files",
]

# Each is imported when it is first used, so that a program starts with only what it needs.
_MODULES = {
    "TaggedWord": "tagsets.annotation",
    "Tagger": "tagger",
    "Word": "analysis",
    "download": "downloading.install",
    "load": "component.pipeline",
    "read_corpus": "corpus.sources",
    "tag_files": "files.cluster",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
