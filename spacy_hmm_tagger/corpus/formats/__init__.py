"""A module for each format of tagged text.

To add one, write a module with what `Format` lists, and put it in FORMATS.
"""

from collections.abc import Iterable
from typing import Protocol

from ...storage.lines import Line
from ..rows import Request, Sample, Sentences
from . import columns, conllu, jsonl, mecab, sentence_rows, slashed, trees, vertical


class Format(Protocol):
    """What a format's module has."""

    def fit(self, sample: Sample) -> float:
        """Says how well a file's first lines fit the format, from 0 to 1."""

    def read(self, lines: Iterable[Line], sample: Sample, request: Request) -> tuple[str, Sentences]:
        """Returns a description of the layout for the user, and the sentences."""


# Of formats that fit equally well, the first is taken.
FORMATS: tuple[Format, ...] = (conllu, jsonl, trees, mecab, vertical, sentence_rows, slashed, columns)


def best_format(sample: Sample, request: Request) -> Format:
    """Returns the format that fits best. A user who names columns has a file with columns."""
    formats: tuple[Format, ...] = (jsonl, vertical, sentence_rows, columns) if request.columns else FORMATS
    return max(formats, key=lambda format: format.fit(sample))
