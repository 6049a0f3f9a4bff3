"""What every reader of a table to tag yields, and how the field to tag is found."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, count
from typing import Any, NamedTuple

from ..errors import CorpusError
from ..storage.lines import MAX_LINE, Line, excerpt

DEFAULT_FIELD = "text"


class Record(NamedTuple):
    """One row of a table."""

    line: Line  # where it begins; its `text` is the text to tag
    fields: dict[str, Any]  # all of them, in order
    origin: Any = None  # if it came from Parquet: an Arrow table, and its row there

    @property
    def text(self) -> str:
        """Returns the text to tag."""
        return self.line.text


class Fields(NamedTuple):
    """What the records of one table have."""

    names: Sequence[str] = ()
    text: str | None = None  # the name of the one to tag
    schema: Any = None  # Arrow's, if the file gives types


Table = tuple[Fields, Iterator[Record]]


def field_called(names: Sequence[str], wanted: str | None) -> str | None:
    """Returns the name that is the wanted one, but for case and spaces."""
    wanted = wanted or DEFAULT_FIELD
    alike = (name for name in names if name.strip().lower() == wanted.strip().lower())
    return wanted if wanted in names else next(alike, None)


def column_number(wanted: str | None) -> int | None:
    """Returns a field's number, which counts from 1, if it is asked for by that."""
    return int(wanted) if wanted and wanted.isdecimal() and len(wanted) < 7 else None


def find_field(names: Sequence[str], wanted: str | None) -> str | None:
    """Finds a field by its name, or else by its number."""
    found, number = field_called(names, wanted), column_number(wanted)
    return names[number - 1] if found is None and number and number <= len(names) else found


def no_field(line: Line, names: Sequence[str], wanted: str | None, *, is_text_file: bool = True) -> CorpusError:
    """Returns the error for a table that lacks the field."""
    shown = ", ".join(map(excerpt, names[:20]))
    as_prose = ", or read the whole file as prose with --input text" * (is_text_file and wanted is None)
    return line.error(
        f"there is no field called {wanted or DEFAULT_FIELD!r}, only {shown}. Give --text-field the name of the one to "
        f"tag or its number, from 1 to {len(names)}{as_prose}"
    )


def distinct(header: Sequence[str]) -> list[str]:
    """Repeated names are numbered as pandas numbers them."""
    names: dict[str, None] = {}
    numbers = {name: count(1) for name in header}
    for name in header:
        choices = chain([name], (f"{name}.{number}" for number in numbers[name]))
        names[next(choice for choice in choices if choice not in names)] = None
    return list(names)


def value_of(fields: dict[str, Any], name: str) -> Any:
    """Returns a field's value, or None if it is missing. A name such as "post.text" leads into a nested object."""
    if name in fields or "." not in name:
        return fields.get(name)
    inner = ((key, value) for key, value in fields.items() if isinstance(value, dict) and name.startswith(f"{key}."))
    return next((value_of(value, name[len(key) + 1 :]) for key, value in inner), None)


def nested_names(fields: dict[str, Any], wanted: str | None = None) -> Iterator[str]:
    """Yields a record's names, with dots for those inside objects: in all, or on the way to a `wanted` field."""
    for key, value in fields.items():
        if isinstance(value, dict) and (wanted is None or wanted.startswith(f"{key}.")):
            yield from (f"{key}.{name}" for name in nested_names(value, wanted and wanted[len(key) + 1 :]))
        elif value is not None or not (wanted or "").startswith(f"{key}."):
            yield key


def finite(value: Any) -> Any:
    """Replaces the numbers that JSON lacks. NaN, which is pandas' empty cell, becomes None, and an infinity text."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if isinstance(value, dict):
        return {name: finite(member) for name, member in value.items()}
    return list(map(finite, value)) if isinstance(value, list | tuple) else value


def typed_record(line: Line, fields: dict[str, Any], field: str) -> Record:
    """Makes a record for a table whose cells may hold more than text."""
    text = value_of(fields, field)
    if any(isinstance(value, str) and len(value) > MAX_LINE for value in (text, *fields.values())):
        raise line.error(f"a cell is longer than the limit of {MAX_LINE:,} characters")
    if isinstance(text, list | dict | bytes):
        raise line.error(f"the field {field!r} holds a {type(text).__name__}, and not text")
    # pandas writes NaN for an empty cell, and JSON can spell half of a character, which no output could hold.
    text = "" if text is None or text != text else str(text).encode(errors="replace").decode()
    return Record(Line(line.source, line.number, text), fields)
