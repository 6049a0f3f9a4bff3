"""Reads column files (TSV, CSV, CoNLL): one token a row, sentences apart by a blank row or a numbering."""

import warnings
from collections.abc import Iterable, Iterator

from ..storage.lines import Line, excerpt
from .layout import Layout
from .rows import Row, RowMaker, check_length

_SUSPICIOUS_LENGTH = 1000


def read_columns(lines: Iterable[Line], layout: Layout) -> Iterator[list[Row]]:
    maker, width = RowMaker(), len(layout.roles)
    sentence: list[Row] = []
    blanks, last_number, last_name, has_warned = 0, -1, "", False
    for line in lines:
        if layout.is_remark(line):
            continue
        cells = layout.cells(line)
        if not cells or tuple(cells) == layout.header:
            blanks += 1
            continue
        if layout.delimiter == "\t" and len(cells) == 1:
            cells = line.text.split()
        if len(cells) != width:
            raise line.error(f"expected {width} columns, but {excerpt(line.text)} has {len(cells)}")
        row = dict(zip(layout.roles, cells, strict=True))
        if not any(row.get(role) for role in ("tag", "upos", "iob")):
            raise line.error(f"{excerpt(row['word'])} has no tag; write _ for one that is unknown")
        number = int(row["id"]) if row.get("id", "").isdecimal() and len(row["id"]) < 10 else None
        name = row.get("sentence") or last_name
        # A numbering outranks blank rows, which may be stray or missing; but ids may also run through a whole file.
        if name:
            is_new = name != last_name
        elif number is not None and (layout.ids_restart or number <= last_number):
            is_new = number <= last_number
        else:
            is_new = blanks > layout.spacing
        if sentence and is_new:
            yield sentence
            sentence = []
        blanks, last_number, last_name = 0, -1 if number is None else number, name
        sentence.append(maker.row(line, row["word"], row.get("tag"), row.get("upos"), row.get("iob")))
        check_length(line, len(sentence))
        if len(sentence) == _SUSPICIOUS_LENGTH and not has_warned:
            has_warned = True
            warnings.warn(
                str(line.error(f"no sentence break in {len(sentence)} rows; are blank lines missing?")), stacklevel=2
            )
    yield sentence
