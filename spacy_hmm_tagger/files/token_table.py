"""Writes a table with a row a token, as CSV or Parquet. A record with no tokens still gets a row."""

import json
import re
from collections.abc import Container, Iterable, Iterator
from io import BytesIO
from itertools import islice
from typing import Any

import numpy as np

from ..corpus.spreadsheets import defused
from ..native import kernel
from .records import Record, nested_names, value_of
from .tagged import Output, Tagged, as_text, first_line, unused

_ROWS_A_GROUP = 100_000
_NUMBER_TYPES = {"confidence": "float64", "start": "int64", "end": "int64"}


def _runs(tagged: Tagged) -> Iterator[tuple[int, int, int]]:
    """Yields each sentence's unit, number and size.

    A record with no tokens has one run, whose number and size are 0.
    """
    cuts = iter([] if tagged.ends is None else (tagged.ends.nonzero()[0] + 1).tolist())
    start, cut, is_table = 0, 0, bool(tagged.batch.fields.names)
    for unit, stop in enumerate(tagged.segment_stops):
        if start == stop and is_table:
            yield unit, 0, 0
        sentence = 0
        while start < stop:
            while cut <= start:
                cut = next(cuts, tagged.segment_stops[-1])
            sentence, end = sentence + 1, min(cut, stop)
            yield unit, sentence, end - start
            start = end


def _kept_columns(tagged: Tagged) -> dict[str, list[Any]]:
    """Returns the fields of each unit, but for the text, which would be repeated for each of its tokens."""
    fields, units = tagged.batch.fields, tagged.batch.units
    known = set(fields.names)
    for unit in units:
        is_plain = not isinstance(unit, Record) or unit.fields.keys() <= known
        if not is_plain and (extra := set(nested_names(unit.fields, fields.text)) - known):
            raise unit.line.error(f"the field {min(extra)!r} is not in the first records; use --format jsonl")
    kept = {name: [value_of(unit.fields, name) for unit in units] for name in fields.names if name != fields.text}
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


def _join_rows(runs: Iterable[tuple[str, int]], columns: list[list[str]], cells: _Cells, delimiter: str) -> bytes:
    """Each run is the start of some rows, and how many of the columns' rows it has. With none it is a row itself."""
    if compiled := kernel("files._joining"):
        return compiled.join_rows(runs, columns, cells, delimiter)
    tails = ("".join(map(cells.__getitem__, row)) for row in zip(*columns, strict=True))
    rows = (f"{head}{tail}\r\n" for head, size in runs for tail in (islice(tails, size) if size else [""]))
    return "".join(rows).encode(errors="replace")


def write_csv(tagged: Tagged) -> Output:
    """Writes CSV as RFC 4180 has it."""
    delimiter, first = tagged.options.delimiter, tagged.batch.first_number
    cells, kept, columns = _Cells(delimiter, tagged.options.raw_cells), _kept_columns(tagged), tagged.cells()
    fields: list[Iterable[str]] = [map(cells.__getitem__, map(as_text, column)) for column in kept.values()]
    numbers = (f"{delimiter}{first + unit}{delimiter}" for unit in range(len(tagged.segment_stops)))
    starts = ["".join(row)[1:] for row in zip(*fields, numbers, strict=True)]
    runs = ((f"{starts[unit]}{sentence or delimiter * len(columns)}", size) for unit, sentence, size in _runs(tagged))
    names = [*kept, *(unused(name, kept) for name in ("row", "sentence", *columns))]
    header = "".join(map(cells.__getitem__, names))[1:] + "\r\n"
    return Output(_join_rows(runs, list(columns.values()), cells, delimiter), header.encode(errors="replace"))


def _texts(values: Iterable[Any]) -> list[str | None]:
    return [None if value is None else as_text(value).encode(errors="replace").decode() for value in values]


def _repeated(column: Any, rows: np.ndarray) -> Any:
    """Returns an Arrow column's values at some rows."""
    import pyarrow as pa

    try:
        return column.take(rows)
    except pa.ArrowNotImplementedError:
        # Arrow cannot `take` from its views of strings, but can join slices of them.
        slices = [piece for row in rows.tolist() for piece in column.slice(row, 1).chunks]
        return pa.concat_arrays(slices) if slices else column.slice(0, 0)


def _pandas_notes(stored: Any, names: Container[str]) -> dict[str, str] | None:
    """Returns what pandas noted of the columns that are kept, from which it restores types such as Int64."""
    if stored is None or not (notes := stored.schema.pandas_metadata):
        return None
    columns = [column for column in notes["columns"] if column["field_name"] in names]
    return {"pandas": json.dumps(notes | {"columns": columns, "column_indexes": []})}


def write_arrow(tagged: Tagged) -> Output:
    """Returns the rows in Arrow's stream format, for `as_parquet`.

    Fields from Parquet keep their types; others are text.
    """
    import pyarrow as pa

    fields, kept = tagged.batch.fields, _kept_columns(tagged)
    stored = tagged.batch.arrow
    runs = np.array(list(_runs(tagged)), np.int64).reshape(-1, 3)
    unit, sentence, size = np.repeat(runs, np.maximum(runs[:, 2], 1), axis=0).T
    tokens = pa.array(np.cumsum(size > 0) - 1, mask=size == 0)
    places = {} if stored is None else {name: at for at, name in enumerate(fields.names)}
    table = {
        name: _repeated(stored[places[name]] if name in places else pa.array(_texts(values), pa.string()), unit)
        for name, values in kept.items()
    }
    ours = {"row": pa.array(unit + tagged.batch.first_number), "sentence": pa.array(sentence, mask=size == 0)}
    for name, cells in tagged.cells().items():
        values = tagged.columns[name] if name in _NUMBER_TYPES else cells
        ours[name] = pa.array(values, _NUMBER_TYPES.get(name, "string")).take(tokens)
    table |= {unused(name, kept): column for name, column in ours.items()}
    # A field's own notes name such types of pandas' as Period.
    schema = [
        stored.field(places[name]).with_name(name) if name in places and name in kept else (name, table[name].type)
        for name in table
    ]
    rows = pa.table(list(table.values()), pa.schema(schema, _pandas_notes(stored, kept)))
    sink = BytesIO()
    with pa.ipc.new_stream(sink, rows.schema) as stream:
        stream.write_table(rows)
    return Output(sink.getvalue(), str(rows.schema.remove_metadata()).encode())


class _Outlet(BytesIO):
    """Holds what a writer has written until that is taken."""

    def take(self) -> bytes:
        written = self.getvalue()
        self.seek(0)
        self.truncate()
        return written


def as_parquet(bodies: Iterator[bytes]) -> Iterator[bytes]:
    """Yields one Parquet file from at least one body of `write_arrow`, a row group at a time."""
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
