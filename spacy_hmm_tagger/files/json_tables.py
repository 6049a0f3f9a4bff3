"""Reads a table that is JSON Lines or JSON. An array of records is read in bounded memory, even inside an object."""

import json
import re
import warnings
from collections.abc import Generator, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from ..corpus.formats.jsonl import DECODER, parse_json
from ..storage.lines import MAX_LINE, Line, excerpt
from .json_layouts import DEEPEST_WRAPPING, Items, Path, Unwrapper, holds_field, is_record, own_field
from .records import (
    DEFAULT_FIELD,
    Fields,
    Record,
    Table,
    column_number,
    find_field,
    nested_names,
    no_field,
    typed_record,
)

_MOST_RECORDS_WITHOUT_FIELD = 100
_MOST_HELD = 1 << 22  # characters that are read to see whether an object is a record, or only wraps some
_LEAST_READ = 1 << 16
_SPACE = re.compile(r"[ \t\r\n]*")


class _JsonText:
    """The part of a JSON text that has been read and not yet parsed. A long line may come in pieces."""

    def __init__(self, lines: Iterator[Line]) -> None:
        self._lines, self._text, self._at = lines, "", 0
        self._decode, self._last_number = DECODER.raw_decode, 0
        self.line = Line("", 0, "")  # the one that the next value begins on
        self.passed = 0  # characters, apart from marks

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
        self.passed += to - self._at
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


class _Outermost(NamedTuple):
    """A value that no other holds, and that may be a record, a table, or a wrapper of records."""

    line: Line
    value: Any
    size: int  # in characters
    lines: dict[Path, list[Line]]  # of the items of its arrays


_Found = _Outermost | tuple[Line, Any]  # the latter is surely a record


def _array_items(text: _JsonText) -> Items:
    """Yields the items of an array whose opening bracket has been passed."""
    if not text.take("]"):
        yield text.value()
        while text.take(","):
            yield text.value()
        if not text.take("]"):
            raise text.line.error("this is not valid JSON: a comma or a closing bracket is missing")


class _JsonReader:
    """Reads the values of a JSON text. Of an array of records, no more than `_MOST_HELD` characters are held."""

    def __init__(self, lines: Iterator[Line], wanted: str | None, unwrapper: Unwrapper) -> None:
        self._text, self._wanted, self._unwrapper = _JsonText(lines), wanted, unwrapper
        self._lines: dict[Path, list[Line]] = {}

    def _array(self, path: Path, may_stream: bool) -> Generator[_Found, None, list[Any] | None]:
        """Returns an array's items, or else yields them as records."""
        items, held, limit = _array_items(self._text), [], self._text.passed + _MOST_HELD
        for item in items:
            held.append(item)
            if may_stream and self._text.passed > limit:
                if any(own_field(value, self._wanted) is not None for _, value in held):
                    yield from self._unwrapper.streamed(path, chain(held, items))
                    return None
                may_stream = False
        self._lines[path] = [line for line, _ in held]
        return [value for _, value in held]

    def _object(self, path: Path, may_stream: bool) -> Generator[_Found, None, tuple[dict[str, Any], bool]]:
        """Returns an object whose brace has been passed, and whether an array in it was yielded and left empty."""
        text, members, has_streamed = self._text, dict[str, Any](), False
        has_more = not text.take("}")
        while has_more:
            line, name = text.value()
            if not isinstance(name, str) or not text.take(":"):
                raise line.error("this is not valid JSON: a name in quotes, or the colon after it, is missing")
            if name in members:
                raise line.error(f"this object gives {excerpt(name)} twice, and one of the two would be lost")
            if text.take("["):
                items = yield from self._array((*path, name), may_stream)
                members[name], has_streamed = items or [], has_streamed or items is None
            elif len(path) < DEEPEST_WRAPPING and text.take("{"):
                members[name], inner_has_streamed = yield from self._object((*path, name), may_stream)
                has_streamed |= inner_has_streamed
            else:
                members[name] = text.value()[1]
            if is_record({name: members[name]}, self._wanted):
                if has_streamed:
                    raise line.error(
                        f"this object has a text of its own after more than {_MOST_HELD:,} characters of other "
                        "records. To tag that text, put the object in an array; to tag the records, take it out"
                    )
                may_stream = False
            has_more = text.take(",")
            if not has_more and not text.take("}"):
                raise text.line.error("this is not valid JSON: a comma or a closing brace is missing")
        return members, has_streamed

    def values(self) -> Iterator[_Found]:
        """Yields each outermost value, or the items of one that is an array."""
        text = self._text
        while text.peek():
            line, start, self._lines = text.line, text.passed, {}
            if text.take("["):
                yield from _array_items(text)
            elif text.take("{"):
                whole, _ = yield from self._object((), True)
                yield _Outermost(line, whole, text.passed - start, self._lines)
            else:
                yield text.value()


def _unwrapped(found: Iterator[_Found], wanted: str | None, unwrapper: Unwrapper) -> Items:
    """If one of the first objects has a text of its own, all are records. Otherwise each may hold a table."""
    first, size, are_records = list[_Found](), 0, False
    for one in found:
        first.append(one)
        if not isinstance(one, _Outermost) or column_number(wanted):
            break
        size, are_records = size + one.size, is_record(one.value, wanted)
        if are_records or len(first) == _MOST_RECORDS_WITHOUT_FIELD or (size > _MOST_HELD and len(first) > 1):
            break
    for one in chain(first, found):
        if isinstance(one, _Outermost) and not are_records:
            yield from unwrapper.records(one.line, one.value, one.lines, is_alone=len(first) == 1)
        else:
            yield one[0], one[1]


def _as_fields(line: Line, value: Any) -> tuple[Line, dict[str, Any]]:
    if isinstance(value, str | None):
        return line, {DEFAULT_FIELD: value}
    if isinstance(value, list):
        return line, {f"column_{number}": cell for number, cell in enumerate(value, 1)}
    if not isinstance(value, dict):
        raise line.error(f"{excerpt(str(value))} is not a JSON object, which each record must be")
    return line, value


def _records(rows: Iterable[tuple[Line, dict[str, Any]]], field: str) -> Iterator[Record]:
    """Warns of texts that are passed over: in the first record, and in any that has no text of its own."""
    has_warned = False
    for number, (line, fields) in enumerate(rows):
        record = typed_record(line, fields, field)
        if not has_warned and not (number and record.text):
            others = {name: value for name, value in fields.items() if not f"{field}.".startswith(f"{name}.")}
            if names := [name for name, value in others.items() if holds_field({name: value}, field)]:
                cause = f"only each record's own {field!r} is tagged, and not the text in {excerpt(names[0])}"
                # A file may be read twice, by two callers. Python shows a warning once for each place that it names.
                warnings.warn(str(line.error(cause)), stacklevel=1)
                has_warned = True
        yield record


def _offered_names(records: Iterable[dict[str, Any]]) -> list[str]:
    """A null where other records have an object is no field."""
    names = dict.fromkeys(name for record in records for name in nested_names(record))
    parents = {name[:at] for name in names for at, character in enumerate(name) if character == "."}
    return [name for name in names if name not in parents]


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
        raise no_field(first[0][0], _offered_names(fields for _, fields in first), wanted)
    names = list(dict.fromkeys(name for _, fields in first for name in nested_names(fields, field)))
    return Fields(names, field), _records(chain(first, rows), field)


def read_jsonl(lines: Iterable[Line], wanted: str | None) -> Table:
    """Reads a record from each line. Each may instead hold a table, as the pages of an API's answer do."""
    values = (_Outermost(line, parse_json(line), len(line.text), {}) for line in lines if line.text.strip())
    return _table(_unwrapped(values, wanted, Unwrapper(wanted)), wanted)


def read_json(lines: Iterator[Line], wanted: str | None) -> Table:
    """Reads an array of records, of rows or of texts, or an object that holds records."""
    unwrapper = Unwrapper(wanted)
    return _table(_unwrapped(_JsonReader(lines, wanted, unwrapper).values(), wanted, unwrapper), wanted)
