"""Reads a workbook or Parquet as if it were CSV, for the readers of corpora, lexicons and dictionaries."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

from ..errors import CorpusError
from ..storage.atomic import PathLike
from ..storage.code_pages import Encoding
from ..storage.lines import MAX_LINE, Line, read_lines, suffix
from . import parquet, workbooks
from .roles import is_header

BINARY_SUFFIXES = (*workbooks.SUFFIXES, *parquet.SUFFIXES)
_FIRST_ROWS = 8
_NEEDS_QUOTES = re.compile('[,"]')


def _cell(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, list | dict) else value
    text = "" if value is None else re.sub(r"[\t\r\n]+", " ", str(text))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _as_csv(line: Line, values: Sequence[Any], width: int) -> Line:
    cells = [*map(_cell, values), *[""] * (width - len(values))]
    text = ",".join(cells) if any(cells) else ""
    if len(text) > MAX_LINE:
        raise line.error(f"the row is longer than the limit of {MAX_LINE:,} characters")
    return line._replace(text=text)


def _workbook_lines(path: PathLike, sheet: str | None) -> Iterator[Line]:
    """Takes the first sheet with the header of a corpus, or else the first that is not empty."""
    with workbooks.open_sheets(path, sheet) as sheets:
        starts = [(one, start) for one in sheets if (start := list(islice(one.rows, _FIRST_ROWS)))]
        headed = [pair for pair in starts if any(is_header(list(map(str, cells))) for _, cells in pair[1])]
        for chosen, start in (headed or starts)[:1]:
            workbooks.warn_of_other_sheets(path, [one for one, _ in starts], chosen.title, "read")
            width = max(len(cells) for _, cells in start)
            yield from (_as_csv(line, cells, width) for line, cells in chain(start, chosen.rows))


def _parquet_lines(path: PathLike) -> Iterator[Line]:
    """The header counts as line 1, as it would in CSV."""
    tables, number = parquet.read_tables(path), 1
    yield _as_csv(Line(str(path), number, ""), next(tables).column_names, 0)
    for table in tables:
        for values in zip(*map(parquet.python_values, table.schema, table.columns), strict=True):
            number += 1
            yield _as_csv(Line(str(path), number, ""), values, 0)


def check_sheet(path: PathLike, sheet: str | None) -> None:
    """Refuses the name of a sheet for a file that has none."""
    if sheet is not None and suffix(path) not in workbooks.SUFFIXES:
        raise CorpusError(f"--sheet is for Excel workbooks, and {path} is not one")


def read_table_lines(path: PathLike, encoding: Encoding, sheet: str | None = None) -> tuple[Iterator[Line], str]:
    """Returns a file's lines, and the suffix that says what they look like."""
    check_sheet(path, sheet)
    if suffix(path) in workbooks.SUFFIXES:
        return _workbook_lines(path, sheet), ".csv"
    if suffix(path) in parquet.SUFFIXES:
        return _parquet_lines(path), ".csv"
    return read_lines(path, encoding), suffix(path)
