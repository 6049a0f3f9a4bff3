"""Reads a table of cells: CSV in any dialect, or the rows of a sheet."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from ..corpus.dialect import (
    ONE_COLUMN,
    Dialect,
    Row,
    count_titles,
    declared_delimiter,
    filled,
    find_header,
    likely_dialects,
    warn_of_title,
)
from ..corpus.rows import is_mostly
from ..storage.lines import Line
from .records import Fields, Record, Table, column_number, distinct, field_called, find_field, no_field

SAMPLE_ROWS = 30
_NAME = re.compile(r"([^\W\d][\w.:#/()-]*( [\w.:#/()-]+){0,3}(?<![.:]))?")
_COMMON_NAMES = re.compile(
    r"(.*[_ ])?(id|text|label|name|date|title|body|review|comment|message|sentence|content|category|score|rating)s?",
    re.IGNORECASE,
)


def _is_header(cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Judges the first cell of a column that is picked by number. In doubt it is no header, so that no row is lost."""
    names = [cell.strip() for cell in cells]
    if not all(map(_NAME.fullmatch, names)):
        return False
    columns = zip(names, zip(*(row for row in below if len(row) == len(cells)), strict=True), strict=False)
    heads_numbers = any(name and all(cell.strip()[:1].isdigit() for cell in column) for name, column in columns)
    return heads_numbers or is_mostly(_COMMON_NAMES.fullmatch(name) for name in names if name)


def find_start(rows: Sequence[Sequence[str]], wanted: str | None) -> tuple[int, bool] | None:
    """Finds where a table begins among its first rows, and whether with a header, or None if it lacks the field."""
    number = column_number(wanted)
    if number is None:
        # A title may be the very word that names the field.
        titles = count_titles(rows)
        at = find_header(rows, lambda cells: field_called(cells, wanted) is not None and filled(cells) > bool(titles))
        at = find_header(rows, lambda cells: field_called(cells, wanted) is not None) if at is None else at
        return None if at is None else (at, True)
    at = count_titles(rows)
    names = [cell.strip() for cell in rows[at]]
    words = [name for name in names if name and not name.isdecimal()]
    # Years head columns, and so do the numbers that pandas gives them.
    if wanted in names and (number > len(names) or all(map(_COMMON_NAMES.fullmatch, words))):
        return at, True
    if not 1 <= number <= len(names):
        return None
    return (at, True) if _is_header(names, rows[at + 1 :]) else (0, False)


def _names(first: Row, sample: Sequence[Row], has_header: bool, wanted: str | None) -> Fields:
    width = max(len(cells) for _, cells in sample)
    if not has_header:
        names = [f"column_{number}" for number in range(1, width + 1)]
        return Fields(names, find_field(names, wanted))
    header = [name.strip() for name in first[1]]
    # Spreadsheets pad their rows. A last column with no name counts only if it holds something.
    while len(header) > 1 and not header[-1] and not any(filled(cells[len(header) - 1 :]) for _, cells in sample):
        header.pop()
    names = distinct(header)
    field = find_field(names, wanted)
    if field_called(names, wanted) is None:
        warnings.warn(str(first[0].error(f"this is taken as a header, and {field!r} is tagged")), stacklevel=2)
    return Fields(names, field)


def headed_fields(sample: Sequence[Row], start: tuple[int, bool], wanted: str | None) -> Fields:
    """Names the fields from a table's first rows and what `find_start` found. It warns of the titles left out."""
    at, has_header = start
    for line, _ in sample[:at]:
        warn_of_title(line)
    return _names(sample[at], sample[at:], has_header, wanted)


def _without_blank_lines(rows: Iterable[Row], width: int) -> Iterator[tuple[Line, Sequence[Any]]]:
    """A blank line is no row, except between the rows of a lone column, where that is how an empty cell is saved."""
    blanks, ending = list[Line](), ""
    for line, cells in rows:
        if len(cells) > 1 or (line.text.strip() if width > 1 else line.text.strip("\r\n")):
            yield from ((blank, [""]) for blank in blanks)
            blanks.clear()
            yield line, cells
        # Python's csv module on Windows ends lines with CR CR LF unless it is told not to.
        elif width == 1 and (ending, line.text) != ("\r", "\r\n"):
            blanks.append(line)
        ending = line.text[-1:]


def _records(rows: Iterable[Row], fields: Fields, header: list[str] | None, delimiter: str) -> Iterator[Record]:
    names, is_spaced = fields.names, bool(header and header[1:] and all(name[:1] == " " for name in header[1:]))
    place = names.index(fields.text)
    for line, cells in islice(_without_blank_lines(rows, len(names)), bool(header), None):
        if len(cells) != len(names):
            if filled(cells[len(names) :]):
                advice = f"; a cell that holds a {delimiter!r} must be in quotes"
                raise line.error(f"this row has {len(cells)} cells but the table has {len(names)} columns{advice}")
            cells = [*cells, *[""] * len(names)][: len(names)]
        if cells == header and len(names) > 1:
            warnings.warn(str(line.error("this row repeats the header, and is tagged like any other")), stacklevel=2)
        # Where the header has a space after each delimiter, that space is no part of a cell.
        cells = [cells[0], *(cell.removeprefix(" ") for cell in cells[1:])] if is_spaced else cells
        yield Record(Line(line.source, line.number, cells[place]), dict(zip(names, cells, strict=True)))


def read_csv(lines: Iterator[Line], wanted: str | None, usual_delimiter: str) -> Table:
    """The lines keep their endings, so that a line break inside a cell stays as it was typed."""
    start: list[Line] = []
    for line in lines:
        start += [line] if start or line.text.strip() else []
        if len(start) == SAMPLE_ROWS:
            break
    if not start:
        return Fields(), iter(())
    dialects = [dialect for dialect, _ in likely_dialects(start, usual_delimiter)]
    is_declared = declared_delimiter(start[0]) is not None
    start = start[is_declared:] or start
    samples = {dialect: rows for dialect in dialects if (rows := _sample(dialect, start))}
    starts = {d: found for d, rows in samples.items() if (found := find_start([cells for _, cells in rows], wanted))}
    if not starts:
        firsts = (rows[0] for rows in samples.values())
        raise no_field(*max(firsts, key=lambda row: len(row[1]), default=(start[0], [""])), wanted)
    headed = [dialect for dialect in starts if starts[dialect][1]]
    dialect = max(headed, key=lambda d: len(samples[d][starts[d][0]][1]), default=next(iter(starts)))
    sample, (at, has_header) = samples[dialect], starts[dialect]
    first, header = sample[at][0], sample[at][1] if has_header else None
    fields = headed_fields(sample, starts[dialect], wanted)
    if header and len(header) == 1 and not is_declared:
        # A lone heading shows no delimiter, so no mark in the rows is taken for one.
        dialect = Dialect(ONE_COLUMN, usual_delimiter == "," or None)
    if header and first.text.count('"') > 1:
        dialect = dialect._replace(is_quoted=dialect.is_quoted or first.text.rstrip().endswith('"') or None)
    rest = chain((line for line in start if line.number >= first.number or not has_header), lines)
    return fields, _records(dialect.rows(rest, len(header or fields.names)), fields, header, dialect.delimiter)


def _sample(dialect: Dialect, lines: Sequence[Line]) -> list[Row]:
    """The first row may be longer than the sample."""
    return dialect.sample_rows(lines) or dialect._replace(is_quoted=False).sample_rows(lines[:1])
