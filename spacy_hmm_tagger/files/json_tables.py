"""Reads a table that is JSON Lines or JSON. An array of records is read in bounded memory, even inside an object."""

import json
import re
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from ..corpus.formats.jsonl import parse_json
from ..storage.lines import MAX_LINE, Line, excerpt
from .records import DEFAULT_FIELD, Fields, Table, field_called, find_field, nested_names, no_field, typed_record

_MOST_RECORDS_WITHOUT_FIELD = 100
_DEEPEST_WRAPPING = 4
_LEAST_READ = 1 << 16
_SPACE = re.compile(r"[ \t\r\n]*")


class _JsonText:
    """The part of a JSON text that has been read and not yet parsed. A long line may come in pieces."""

    def __init__(self, lines: Iterator[Line]) -> None:
        self._lines, self._text, self._at = lines, "", 0
        self._decode, self._last_number = json.JSONDecoder().raw_decode, 0
        self.line = Line("", 0, "")  # the one that the next value begins on

    def _read_more(self) -> bool:
        """Reads at least as much again as is held, so that a long value is not parsed many times over."""
        parts, size = [self._text[self._at :]], 0
        for line in self._lines:
            if not self._last_number:
                self.line, self._last_number = line._replace(text=""), line.number
            parts.append("\n" * (line.number - self._last_number) + line.text)
            self._last_number, size = line.number, size + len(parts[-1])
            if size >= max(_LEAST_READ, len(parts[0])):
                break
        if len(parts) > 1:
            self._text, self._at = "".join(parts), 0
        return len(parts) > 1

    def _advance(self, to: int) -> None:
        if breaks := self._text.count("\n", self._at, to):
            self.line = self.line._replace(number=self.line.number + breaks)
        self._at = to

    def peek(self) -> str:
        """Returns the next character that is not white space, or "" at the end."""
        while True:
            self._advance(_SPACE.match(self._text, self._at).end())  # type: ignore[union-attr]
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def take(self, mark: str) -> bool:
        """Says whether the mark comes next. If so it is passed."""
        is_next = self.peek() == mark
        self._at += is_next
        return is_next

    def value(self) -> tuple[Line, Any]:
        """Returns the next value, with the line that it begins on."""
        self.peek()
        while True:
            try:
                line, (value, end) = self.line, self._decode(self._text, self._at)
            except json.JSONDecodeError as error:
                cause, lines_on = f"this is not valid JSON: {error.msg}", self._text.count("\n", self._at, error.pos)
                if len(self._text) - self._at > MAX_LINE:
                    cause += f", or a record is longer than the limit of {MAX_LINE:,} characters"
                elif self._read_more():
                    continue
                raise self.line._replace(number=self.line.number + lines_on).error(cause) from None
            except (ValueError, RecursionError):
                raise self.line.error("this JSON is nested too deeply, or holds a huge number") from None
            # A number at the very end of what has been read may have more digits.
            if end == len(self._text) and isinstance(value, int | float) and self._read_more():
                continue
            self._advance(end)
            return line, value


Items = Iterator[tuple[Line, Any]]


def _has_field(value: Any, wanted: str | None) -> bool:
    return isinstance(value, dict) and field_called(list(nested_names(value, wanted or "")), wanted) is not None


def _are_records(items: Iterable[Any], wanted: str | None) -> bool:
    return any(_has_field(item, wanted) for item in islice(items, _MOST_RECORDS_WITHOUT_FIELD))


def _array_items(text: _JsonText) -> Items:
    """Yields the items of an array whose opening bracket has been passed."""
    if not text.take("]"):
        yield text.value()
        while text.take(","):
            yield text.value()
        if not text.take("]"):
            raise text.line.error("this is not valid JSON: a comma or a closing bracket is missing")


def _object_members(text: _JsonText, wanted: str | None, depth: int) -> Generator[tuple[Line, Any], None, Any]:
    """Reads an object whose brace has been passed, a member at a time.

    If it wraps an array of records, as in {"data": [...]}, those are yielded and None is returned. Otherwise the object
    is returned.
    """
    members: dict[str, Any] | None = {}
    has_more = not text.take("}")
    while has_more:
        line, name = text.value()
        if not isinstance(name, str) or not text.take(":"):
            raise line.error("this is not valid JSON: a name in quotes, or the colon after it, is missing")
        may_wrap = members is not None and not _has_field(members, wanted)
        if text.take("["):
            items = _array_items(text)
            first = list(islice(items, _MOST_RECORDS_WITHOUT_FIELD))
            if may_wrap and _are_records((item for _, item in first), wanted):
                yield from chain(first, items)
                members = None
            value = [item for _, item in chain(first, items)] if members is not None else deque(items, maxlen=0)
        elif depth < _DEEPEST_WRAPPING and members is not None and text.take("{"):
            value = yield from _object_members(text, wanted if may_wrap else "\0", depth + 1)
            members = None if value is None else members
        else:
            value = text.value()[1]
        if members is not None:
            members[name] = value
        has_more = text.take(",")
        if not has_more and not text.take("}"):
            raise text.line.error("this is not valid JSON: a comma or a closing brace is missing")
    return members


def _records_in(value: Any, wanted: str | None) -> Iterable[Any]:
    """Returns the records of a whole table in one object, as pandas writes it. Any other value is one record."""
    if not isinstance(value, dict) or not value:
        return [value]
    members = list(value.values())
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return (dict(zip(map(str, value["columns"]), row, strict=False)) for row in value["data"])
    if _has_field(value, wanted) and "." not in (wanted or ""):
        if all(isinstance(column, dict) for column in members):
            labels = dict.fromkeys(chain.from_iterable(members))
            return ({name: column.get(label) for name, column in value.items()} for label in labels)
        if all(isinstance(column, list) and len(column) == len(members[0]) for column in members):
            return (dict(zip(value, row, strict=True)) for row in zip(*members, strict=True))
    elif not _has_field(value, wanted):
        if len(members) > 1 and all(_has_field(record, wanted) for record in members):
            return members
        arrays = (one for one in members if isinstance(one, list) and _are_records(one, wanted))
        return next(arrays, [value])
    return [value]


def _items(lines: Iterator[Line], wanted: str | None) -> Items:
    """Yields the records of each array or object in a text. Any other value is a record too."""
    text = _JsonText(lines)
    while text.peek():
        line = text.line
        if text.take("["):
            yield from _array_items(text)
        elif not text.take("{"):
            yield text.value()
        elif (whole := (yield from _object_members(text, wanted, 0))) is not None:
            yield from ((line, record) for record in _records_in(whole, wanted))


def _as_fields(line: Line, value: Any) -> tuple[Line, dict[str, Any]]:
    if isinstance(value, str | None):
        return line, {DEFAULT_FIELD: value}
    if isinstance(value, list):
        return line, {f"column_{number}": cell for number, cell in enumerate(value, 1)}
    if not isinstance(value, dict):
        raise line.error(f"{excerpt(str(value))} is not a JSON object, which each record must be")
    return line, value


def _table(values: Iterable[tuple[Line, Any]], wanted: str | None) -> Table:
    """A record that lacks the field has no text, unless none of the first records has the field."""
    rows, first, field = (_as_fields(*pair) for pair in values), [], None
    for row in rows:
        first.append(row)
        field = find_field(list(nested_names(row[1], wanted or "")), wanted)
        if field is not None or len(first) == _MOST_RECORDS_WITHOUT_FIELD:
            break
    if not first:
        return Fields(), iter(())
    if field is None:
        raise no_field(first[0][0], list(dict.fromkeys(name for _, one in first for name in nested_names(one))), wanted)
    names = list(dict.fromkeys(name for _, fields in first for name in nested_names(fields, field)))
    return Fields(names, field), (typed_record(*row, field) for row in chain(first, rows))


def read_jsonl(lines: Iterable[Line], wanted: str | None) -> Table:
    """Reads a record from each line. The first may instead hold a whole table, as JSON from a pipe does."""
    values = ((line, parse_json(line)) for line in lines if line.text.strip())
    first = ((line, record) for line, value in islice(values, 1) for record in _records_in(value, wanted))
    return _table(chain(first, values), wanted)


def read_json(lines: Iterator[Line], wanted: str | None) -> Table:
    """Reads an array of records, of rows or of texts, or an object that holds records."""
    return _table(_items(lines, wanted), wanted)
