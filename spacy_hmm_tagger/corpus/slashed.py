"""Reads `word/TAG` text, one sentence a line."""

from collections.abc import Iterable, Iterator, Sequence

from ..storage.lines import Line, excerpt
from .rows import Row, RowMaker


def is_slashed(sample: Sequence[Line]) -> bool:
    tokens = [token for line in sample for token in line.text.split(maxsplit=50)[:50]]
    return sum("/" in token[1:-1] for token in tokens) > 0.6 * len(tokens)


def read_slashed(lines: Iterable[Line]) -> Iterator[list[Row]]:
    maker = RowMaker()
    for line in lines:
        sentence = []
        for token in line.text.split():
            word, _, tag = token.rpartition("/")
            if not word or not tag:
                raise line.error(f"{excerpt(token)} is not of the form word/TAG")
            sentence.append(maker.row(line, word.replace("\\/", "/"), tag))
        yield sentence
