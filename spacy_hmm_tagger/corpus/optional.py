"""What the readers of workbooks and Parquet share: the libraries of the extra `tables`, and their errors."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from ..errors import CorpusError, TaggerError
from ..storage.atomic import PathLike


def optional_library(name: str) -> Any:
    """Imports a library, or says how to install it."""
    try:
        return import_module(name)
    except ImportError:
        raise TaggerError(
            f'Excel and Parquet files need {name.partition(".")[0]}: run pip install "spacy-hmm-tagger[tables]"'
        ) from None


@contextmanager
def naming_damage(path: PathLike, kind: str) -> Iterator[None]:
    """Turns the many kinds of error that the libraries raise for a damaged file into one."""
    try:
        yield
    except (TaggerError, FileNotFoundError, PermissionError, MemoryError, Warning):
        raise
    except Exception as error:
        raise CorpusError(f"{path} cannot be read as {kind}: {error}") from None
