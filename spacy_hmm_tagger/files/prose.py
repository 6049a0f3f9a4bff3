"""Reads the words of files for their own sake, as training on unlabelled text does."""

from collections.abc import Iterable, Iterator

from ..storage.code_pages import Encoding
from .folders import files_in
from .options import Options
from .reading import read_batches


def read_texts(paths: Iterable[str], encoding: Encoding) -> Iterator[str]:
    """Yields the lines, cells or sentences that `hmm-tagger tag` would tag in some files and folders."""
    for path in files_in(paths):
        for batch in read_batches(path, Options(), encoding=encoding):
            for unit in batch.units:
                if batch.kind == "conllu":
                    yield " ".join(unit.column("FORM"))
                else:
                    yield unit.text
