"""What each writer takes and gives."""

import json
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..corpus.formats.conllu import Block
from ..probabilities import Alternative
from ..prose.elements import Tag
from ..segmentation.tokenise import Tokens
from ..storage.lines import Line
from .batch import Batch
from .options import Options
from .records import Record, finite


@dataclass
class Tagged:
    """A batch with its results. The lists and arrays have one item a token, for all its units in a row."""

    batch: Batch
    options: Options
    segment_stops: list[int]  # for each unit, how many tokens there are up to its end
    # "word" and "tag", then whichever of "upos", "lemma", "morph", "confidence", "start" and "end" there are.
    columns: dict[str, list[Any]]
    tags_are_upos: bool
    ends: np.ndarray | None  # whether a token ends a sentence; None if a unit is a sentence, or none is shown
    tokens: Tokens | None  # of raw text
    places: np.ndarray | None  # of each word among `tokens`, if multiword tokens were split
    alternatives: list[list[Alternative]]  # for each unit, if they were asked for
    offsets: tuple[list[int], list[int]] | None = None  # the starts and ends of tokens from the prose stage
    tags: Sequence[Sequence[Tag]] = ()  # of the markup in each record's text

    def units(self) -> Iterator[tuple[int, Any, slice]]:
        """Returns each unit with its number and its tokens."""
        ranges = (slice(start, stop) for start, stop in pairwise([0, *self.segment_stops]))
        return (
            (self.batch.first_number + n, unit, span)
            for n, (unit, span) in enumerate(zip(self.batch.units, ranges, strict=True))
        )

    def sentences(self, span: slice) -> list[slice]:
        """Returns the sentences of one unit."""
        inner = [] if self.ends is None else (np.flatnonzero(self.ends[span]) + span.start + 1).tolist()
        return [slice(start, stop) for start, stop in pairwise(sorted({span.start, *inner, span.stop}))]

    def kept_fields(self, unit: Any) -> dict[str, Any]:
        """Returns a record's own fields, and the name of its file if that is wanted."""
        kept = unit.fields if isinstance(unit, Record) else {}
        return kept | {unused("file", kept): first_line(unit).source} if self.options.names_files else kept

    def cells(self) -> dict[str, list[str]]:
        """Returns the columns as a table shows them."""
        cells = {name: values for name, values in self.columns.items() if name != "upos" or not self.tags_are_upos}
        if "morph" in cells:
            cells["morph"] = [morph or "_" for morph in cells["morph"]]
        if "confidence" in cells:
            cells["confidence"] = [f"{confidence:.4f}" for confidence in cells["confidence"]]
        for name in cells.keys() & {"start", "end"}:
            cells[name] = list(map(str, cells[name]))
        return cells


class Output(NamedTuple):
    """What is written for one batch."""

    body: bytes
    header: bytes = b""  # written once, before the first body


def first_line(unit: Any) -> Line:
    """Returns where a unit of any kind begins."""
    line: Line = unit.lines[0] if isinstance(unit, Block) else unit if isinstance(unit, Line) else unit.line
    return line


def unused(name: str, taken: Container[str]) -> str:
    """The user's fields keep their names, and ours give way."""
    while name in taken:
        name = f"hmm_{name}"
    return name


def as_json(value: Any) -> str:
    """What JSON has no form for, such as a date, is written as text."""
    try:
        return json.dumps(value, ensure_ascii=False, default=str, allow_nan=False)
    except ValueError:
        return json.dumps(finite(value), ensure_ascii=False, default=str)


def as_text(value: Any) -> str:
    """Returns a field's value as a cell."""
    if isinstance(value, str):
        return value
    return "" if value is None else as_json(value) if isinstance(value, list | dict | bool) else str(value)
