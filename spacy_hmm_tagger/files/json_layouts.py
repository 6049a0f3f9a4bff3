"""Finds the records in a JSON object that is a whole table, or that wraps one."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any

from ..storage.lines import Line, excerpt
from .records import DEFAULT_FIELD, field_called, nested_names, value_of
from .tagged import unused

DEEPEST_WRAPPING = 4
_MOST_NAMED = 10

# The names that lead to a value, from the outermost object inwards.
Path = tuple[str, ...]
Items = Iterator[tuple[Line, Any]]


def own_field(value: Any, wanted: str | None) -> str | None:
    """Returns the name under which a value has the field, if it is an object that does."""
    return field_called(list(nested_names(value, wanted or "")), wanted) if isinstance(value, dict) else None


def is_record(value: Any, wanted: str | None) -> bool:
    """Says whether a value has a text of its own, and not a whole column of them."""
    return (field := own_field(value, wanted)) is not None and not isinstance(value_of(value, field), list | dict)


def holds_field(value: Any, wanted: str | None, depth: int = DEEPEST_WRAPPING) -> bool:
    """Says whether a value, or anything inside it, has the field."""
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return own_field(value, wanted) is not None or (depth > 0 and any(holds_field(v, wanted, depth - 1) for v in inner))


def _labelled(records: Sequence[Any], name: str, labels: Iterable[Any]) -> list[Any]:
    """Gives each record a first field, under a name that none of them has."""
    name = unused(name, {key for record in records if isinstance(record, dict) for key in record})
    fields = (
        record if isinstance(record, dict) else {} if record is None else {DEFAULT_FIELD: record} for record in records
    )
    return [{name: label} | record for label, record in zip(labels, fields, strict=False)]


def _indexed(records: list[Any], labels: Sequence[Any]) -> list[Any]:
    """Keeps pandas' index, unless it only counts the rows."""
    counts_rows = all(str(label) == str(number) for number, label in enumerate(labels))
    return records if counts_rows else _labelled(records, "index", labels)


def _is_split(table: dict[str, Any]) -> bool:
    """Says whether an object is what pandas writes with orient="split"."""
    names, rows = table.get("columns"), table.get("data")
    if not (isinstance(names, list) and isinstance(rows, list) and table.keys() <= {"columns", "index", "data"}):
        return False
    labels = table.get("index", rows)
    is_full = all(isinstance(row, list) and len(row) == len(set(map(str, names))) == len(names) for row in rows)
    return is_full and isinstance(labels, list) and len(labels) == len(rows)


def _whole_table(table: dict[str, Any], wanted: str | None, is_alone: bool) -> list[Any] | None:
    """Returns the records of an object that holds nothing else: by column, or under their ids."""
    members = list(table.values())
    if _is_split(table):
        records = [dict(zip(map(str, table["columns"]), row, strict=True)) for row in table["data"]]
        return _indexed(records, table.get("index", ()))
    if field_called(list(table), wanted) is not None:
        if all(isinstance(column, dict) for column in members):
            labels = list(dict.fromkeys(chain.from_iterable(members)))
            return _indexed([{name: cells.get(label) for name, cells in table.items()} for label in labels], labels)
        # Among other objects, one of lists is more likely a sentence's tokens than a table's columns.
        if is_alone and all(isinstance(column, list) and len(column) == len(members[0]) for column in members):
            return [dict(zip(table, row, strict=True)) for row in zip(*members, strict=True)]
    elif all(isinstance(one, dict | None) for one in members) and sum(is_record(one, wanted) for one in members) > 1:
        return _labelled(members, "key", table)
    return None


def _listed(paths: Sequence[Path]) -> str:
    names = ", ".join(excerpt(".".join(path)) for path in paths[:_MOST_NAMED])
    return names + f" and {len(paths) - _MOST_NAMED:,} more" * (len(paths) > _MOST_NAMED)


class Unwrapper:
    """Takes the records out of one file's outermost objects, and names whatever it leaves behind."""

    def __init__(self, wanted: str | None) -> None:
        self._wanted = wanted
        self._arrays: set[Path] = set()  # where records have been found
        self._left_out: set[Path] = set()

    def _is_table(self, path: Path, value: Any) -> bool:
        if not isinstance(value, list):
            return False
        return any(own_field(item, self._wanted) is not None for item in value) or (not value and path in self._arrays)

    def _members(self, value: dict[str, Any], path: Path = ()) -> Iterator[tuple[Path, Any]]:
        """Yields an object's members. One that only leads to records gives way to its own members."""
        for name, member in value.items():
            may_wrap = isinstance(member, dict) and own_field(member, self._wanted) is None
            inner = list(self._members(member, (*path, name))) if may_wrap and len(path) < DEEPEST_WRAPPING else []
            yield from inner if any(self._is_table(*pair) for pair in inner) else [((*path, name), member)]

    def streamed(self, path: Path, items: Items) -> Items:
        """Passes on the records of an array that is too long to hold. Only a second array is known to need a key."""
        needs_key = bool(self._arrays - {path})
        self._arrays.add(path)
        for line, item in items:
            yield line, _labelled([item], "key", [".".join(path)])[0] if needs_key else item

    def records(self, line: Line, value: Any, lines: dict[Path, list[Line]], *, is_alone: bool) -> Items:
        """Yields a value's records, or else the value itself. `lines` has those of its arrays' items, if known."""
        if not isinstance(value, dict) or is_record(value, self._wanted):
            yield line, value
            return
        if (table := _whole_table(value, self._wanted, is_alone)) is not None:
            yield from zip(repeat(line), table)
            return
        members = dict(self._members(value))
        arrays = {path: member for path, member in members.items() if self._is_table(path, member)}
        if not arrays or own_field(value, self._wanted) is not None:
            yield line, value
            return
        self._arrays.update(arrays)
        if others := [path for path in members if path not in arrays and path not in self._left_out]:
            self._left_out.update(others)
            cause = f"the records are in {_listed(list(arrays))}, and the output leaves out {_listed(others)}"
            warnings.warn(str(line.error(cause)), stacklevel=2)
        records = list(chain.from_iterable(arrays.values()))
        if len(self._arrays) > 1:
            records = _labelled(records, "key", (".".join(path) for path, items in arrays.items() for _ in items))
        places = (place for path, items in arrays.items() for place in lines.get(path, [line] * len(items)))
        yield from zip(places, records, strict=True)
