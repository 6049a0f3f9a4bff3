"""Reads a table that is JSON Lines, or one JSON array, in bounded memory."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from ..corpus.formats.jsonl import parse_json
from ..storage.lines import MAX_LINE, Line, excerpt
from .records import DEFAULT_FIELD, Fields, Table, find_field, no_field, typed_record

_MOST_RECORDS_WITHOUT_FIELD = 100
_LEAST_READ = 1 << 16
_SPACE = re.compile(r"[ \t\r\n]*")


class _JsonText:
    """The part of a JSON text that has been read and not yet parsed. A long line may come in pieces."""

    def __init__(self, lines: Iterator[Line]) -> None:
        self._lines, self._text, self._at = lines, "", 0
        self._decode, self._last_number = json.JSONDecoder().raw_decode, 0
        self.line = Line("", 0, "")  # the one that the next value begins on

    def _read_more(self) -> bool:
        """At least doubles what is held, so that a long value is not parsed many times over."""
        parts, size = [self._text[self._at :]], 0
        for line in self._lines:
            if not self._last_number:
                self.line, self._last_number = line._replace(text=""), line.number
            parts.append("\n" * (line.number - self._last_number) + line.text)
            self._last_number, size = line.number, size + len(parts[-1])
            if size >= max(_LEAST_READ, len(parts[0])):
                break
        self._text, self._at = "".join(parts), 0
        return len(parts) > 1

    def _advance(self, to: int) -> None:
        if breaks := self._text.count("\n", self._at, to):
            self.line = self.line._replace(number=self.line.number + breaks)
        self._at = to

    def peek(self) -> str:
        """The next character that is not white space, or "" at the end."""
        while True:
            self._advance(_SPACE.match(self._text, self._at).end())  # type: ignore[union-attr]
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def take(self, mark: str) -> bool:
        """Whether the mark comes next. If so it is passed."""
        is_next = self.peek() == mark
        self._at += is_next
        return is_next

    def value(self) -> tuple[Line, Any]:
        """The next one, with the line that it begins on."""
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
            self._advance(end)
            return line, value


def _array_items(lines: Iterator[Line]) -> Iterator[tuple[Line, Any]]:
    """The items of each array in a text. Any value outside an array is an item too."""
    text = _JsonText(lines)
    while text.peek():
        if not text.take("["):
            yield text.value()
        elif not text.take("]"):
            yield text.value()
            while text.take(","):
                yield text.value()
            if not text.take("]"):
                raise text.line.error("this is not valid JSON: a comma or a closing bracket is missing")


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
        if (field := find_field(list(row[1]), wanted)) is not None or len(first) == _MOST_RECORDS_WITHOUT_FIELD:
            break
    if not first:
        return Fields(), iter(())
    names = list(dict.fromkeys(name for _, fields in first for name in fields))
    if field is None:
        raise no_field(first[0][0], names, wanted)
    return Fields(names, field), (typed_record(*row, field) for row in chain(first, rows))


def read_jsonl(lines: Iterable[Line], wanted: str | None) -> Table:
    """One record a line."""
    return _table(((line, parse_json(line)) for line in lines if line.text.strip()), wanted)


def read_json_array(lines: Iterator[Line], wanted: str | None) -> Table:
    """An array of records, of rows or of texts."""
    return _table(_array_items(lines), wanted)
