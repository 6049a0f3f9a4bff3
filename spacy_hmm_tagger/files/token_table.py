"""Writes a table with a row a token, as CSV or Parquet. A record with no tokens still gets a row."""

import re
from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from ..corpus.spreadsheets import defused
from .records import Record
from .tagged import Output, Tagged, as_text, first_line, unused

_ROWS_A_GROUP = 100_000


class _Run(NamedTuple):
    """The rows of one sentence, or the one row of a record with no tokens, whose `sentence` and `size` are 0."""

    unit: int
    sentence: int
    size: int


def _runs(tagged: Tagged) -> Iterator[_Run]:
    cuts = iter([] if tagged.ends is None else (tagged.ends.nonzero()[0] + 1).tolist())
    start, cut, is_table = 0, 0, bool(tagged.batch.fields.names)
    for unit, stop in enumerate(tagged.offsets):
        if start == stop and is_table:
            yield _Run(unit, 0, 0)
        sentence = 0
        while start < stop:
            while cut <= start:
                cut = next(cuts, tagged.offsets[-1])
            sentence, end = sentence + 1, min(cut, stop)
            yield _Run(unit, sentence, end - start)
            start = end


def _kept_columns(tagged: Tagged) -> dict[str, list[Any]]:
    """The fields of each unit, but for the text, which would be repeated for each of its tokens."""
    fields, units = tagged.batch.fields, tagged.batch.units
    known = set(fields.names)
    for unit in units:
        if isinstance(unit, Record) and not unit.fields.keys() <= known:
            extra = min(unit.fields.keys() - known)
            raise unit.line.error(f"the field {extra!r} is not in the first record; use --format jsonl")
    kept = {name: [unit.fields.get(name) for unit in units] for name in fields.names if name != fields.text}
    if tagged.options.names_files:
        kept[unused("file", known)] = [first_line(unit).source for unit in units]
    return kept


class _Cells(dict[str, str]):
    """Each text as CSV has it, after a delimiter. Most words come many times, and are worked out once."""

    def __init__(self, delimiter: str, is_raw: bool) -> None:
        self._delimiter, self._is_raw = delimiter, is_raw
        self._needs_quotes = re.compile(f'[{delimiter}"\r\n]').search

    def __missing__(self, text: str) -> str:
        cell = text
        if not text.isalnum():
            cell = text if self._is_raw else defused(text)
            cell = '"' + cell.replace('"', '""') + '"' if self._needs_quotes(cell) else cell
        written = self[text] = self._delimiter + cell
        return written


def write_csv(tagged: Tagged) -> Output:
    """As RFC 4180 has it."""
    delimiter, first = tagged.options.delimiter, tagged.batch.first_number
    cell, kept, columns = _Cells(delimiter, tagged.options.raw_cells).__getitem__, _kept_columns(tagged), tagged.cells()
    numbers = (f"{delimiter}{first + unit}" for unit in range(len(tagged.offsets)))
    starts = ["".join(cells)[1:] for cells in zip(*(map(cell, map(as_text, c)) for c in kept.values()), numbers)]  # noqa: B905
    # Each token's row begins by ending the one before, and with the rows of any empty records between them.
    heads, waiting = list[str](), ""
    for unit, sentence, size in _runs(tagged):
        if size:
            head = f"\r\n{starts[unit]}{delimiter}{sentence}"
            heads += chain([waiting + head], repeat(head, size - 1))
        waiting = "" if size else f"{waiting}\r\n{starts[unit]}{delimiter * (1 + len(columns))}"
    parts = [""] * (len(heads) * (1 + len(columns)))
    parts[:: 1 + len(columns)] = heads
    for place, values in enumerate(columns.values(), 1):
        parts[place :: 1 + len(columns)] = map(cell, values)
    header = "".join(map(cell, [*kept, *(unused(name, kept) for name in ("row", "sentence", *columns))]))[1:]
    body = "".join([*parts, waiting, "\r\n"])[2:]
    return Output(body.encode(errors="replace"), f"{header}\r\n".encode(errors="replace"))


def _texts(values: Iterable[Any]) -> list[str | None]:
    return [None if value is None else as_text(value).encode(errors="replace").decode() for value in values]


def write_arrow(tagged: Tagged) -> Output:
    """The rows in Arrow's stream format, for `as_parquet`. Fields from Parquet keep their types; others are text."""
    import pyarrow as pa

    fields, kept = tagged.batch.fields, _kept_columns(tagged)
    types = dict(zip(fields.names, fields.schema.types, strict=True)) if fields.schema else {}
    runs = np.array(list(_runs(tagged)), np.int64).reshape(-1, 3)
    unit, sentence, size = np.repeat(runs, np.maximum(runs[:, 2], 1), axis=0).T
    tokens = pa.array(np.cumsum(size > 0) - 1, mask=size == 0)
    table = {
        name: (pa.array(values, types[name]) if name in types else pa.array(_texts(values), pa.string())).take(unit)
        for name, values in kept.items()
    }
    ours = {"row": pa.array(unit + tagged.batch.first_number), "sentence": pa.array(sentence, mask=size == 0)}
    for name, cells in tagged.cells().items():
        is_number = name == "confidence"
        ours[name] = pa.array(tagged.columns[name] if is_number else cells, "float64" if is_number else "string").take(
            tokens
        )
    rows, sink = pa.table(table | {unused(name, kept): column for name, column in ours.items()}), BytesIO()
    with pa.ipc.new_stream(sink, rows.schema) as stream:
        stream.write_table(rows)
    return Output(sink.getvalue(), str(rows.schema).encode())


class _Outlet(BytesIO):
    """Holds what a writer has written until that is taken."""

    def take(self) -> bytes:
        written = self.getvalue()
        self.seek(0)
        self.truncate()
        return written


def as_parquet(bodies: Iterator[bytes]) -> Iterator[bytes]:
    """One Parquet file from at least one body of `write_arrow`, a row group at a time."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    outlet, tables = _Outlet(), (pa.ipc.open_stream(body).read_all() for body in bodies)
    waiting = [next(tables)]
    with pq.ParquetWriter(outlet, waiting[0].schema) as writer:
        for table in tables:
            if sum(map(len, waiting)) >= _ROWS_A_GROUP or sum(part.nbytes for part in waiting) > 1 << 25:
                writer.write_table(pa.concat_tables(waiting))
                waiting = []
                yield outlet.take()
            waiting.append(table)
        writer.write_table(pa.concat_tables(waiting))
    yield outlet.take()
