"""Reads the text that is kept in one field of a CSV or JSON Lines file."""

import csv
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from ..corpus.formats.jsonl import parse_json
from ..corpus.spreadsheets import read_records
from ..storage.lines import Line, excerpt

DEFAULT_FIELD = "text"
_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 8


class Record(NamedTuple):
    """One row of a table."""

    line: Line  # where it begins; its `text` is the text to tag
    fields: dict[str, Any]  # all of them, in order
    text_field: str

    @property
    def text(self) -> str:
        """The text to tag."""
        return self.line.text


def _find_field(names: Sequence[str], wanted: str) -> str | None:
    alike = (name for name in names if name.strip().lower() == wanted.strip().lower())
    return wanted if wanted in names else next(alike, None)


def _no_field(line: Line, names: Sequence[str], wanted: str) -> Exception:
    return line.error(
        f"there is no field called {wanted!r}, only {', '.join(map(excerpt, names[:20]))}. Name the one to tag with "
        "--text-field, or read the whole file as prose with --input text"
    )


def _cells(line: Line, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line.text], delimiter=delimiter, skipinitialspace=delimiter != "\t"), [])
    except csv.Error:
        return []


def _find_header(start: Sequence[Line], wanted: str, usual: str) -> tuple[int, str]:
    """The place of the header among a file's first lines, and the delimiter."""
    for at, line in enumerate(start):
        fitting = [mark for mark in dict.fromkeys(usual + _DELIMITERS) if _find_field(_cells(line, mark), wanted)]
        if fitting:
            return at, max(fitting, key=lambda mark: len(_cells(line, mark)))
    first = next(line for line in start if line.text.strip())
    raise _no_field(first, max((_cells(first, mark) for mark in _DELIMITERS), key=len), wanted)


def _distinct(header: Sequence[str]) -> list[str]:
    """Repeated names are numbered as pandas numbers them."""
    names: list[str] = []
    for name in header:
        numbered = (f"{name}.{count}" for count in range(1, len(header) + 1))
        names.append(next(other for other in chain([name], numbered) if other not in names))
    return names


def read_csv(lines: Iterator[Line], wanted: str | None, usual_delimiter: str) -> Iterator[Record]:
    """The rows under the header that names the wanted field."""
    start = list(islice(lines, _MOST_TITLE_ROWS))
    if not any(line.text.strip() for line in start):
        return
    at, delimiter = _find_header(start, wanted or DEFAULT_FIELD, usual_delimiter)
    for title in start[:at]:
        if title.text.strip(f" {delimiter}") and not title.text.startswith("sep="):
            warnings.warn(str(title.error(f"{excerpt(title.text)} is taken as a title")), stacklevel=2)
    rows = read_records(chain(start[at:], lines), delimiter)
    header = [name.strip() for name in next(rows)[1]]
    while not header[-1]:
        header.pop()
    names = _distinct(header)
    field = _find_field(names, wanted or DEFAULT_FIELD) or names[0]
    for line, cells in rows:
        if not any(map(str.strip, cells)) or (len(header) > 1 and [cell.strip() for cell in cells] == header):
            continue
        if any(map(str.strip, cells[len(names) :])):
            raise line.error(
                f"this row has {len(cells)} cells but the header has {len(names)}; a cell that holds a "
                f"{delimiter!r} must be in quotes"
            )
        fields = dict(zip(names, chain(cells, [""] * len(names)), strict=False))
        yield Record(line._replace(text=fields[field]), fields, field)


def read_jsonl(lines: Iterable[Line], wanted: str | None) -> Iterator[Record]:
    """One record a line. A record that lacks the field has no text, unless no record has the field."""
    field = None
    waiting: list[tuple[Line, dict[str, Any]]] = []
    for line in lines:
        if not line.text.strip():
            continue
        fields = parse_json(line)
        if not isinstance(fields, dict):
            raise line.error(f"{excerpt(line.text)} is not a JSON object; JSON Lines has one on each line")
        field = field or _find_field(list(fields), wanted or DEFAULT_FIELD)
        waiting.append((line, fields))
        if field is None and len(waiting) == 100:
            break
        if field is not None:
            yield from (_json_record(*pair, field) for pair in waiting)
            waiting.clear()
    if waiting:
        raise _no_field(waiting[0][0], list(waiting[0][1]), wanted or DEFAULT_FIELD)


def _json_record(line: Line, fields: dict[str, Any], field: str) -> Record:
    text = fields.get(field)
    if isinstance(text, list | dict | bool):
        raise line.error(f"the field {field!r} holds a {type(text).__name__}, and not text")
    # pandas writes NaN for an empty cell, and JSON can spell half of a character, which no output could hold.
    text = "" if text is None or text != text else str(text).encode(errors="replace").decode()
    return Record(line._replace(text=text), fields, field)
