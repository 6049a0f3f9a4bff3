"""Reads the records of an Excel workbook or a Parquet file that is to be tagged."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import chain, count, groupby, islice
from typing import Any

from ..corpus import parquet, workbooks
from ..corpus.dialect import Row
from ..corpus.optional import naming_damage, optional_library
from ..storage.atomic import PathLike
from ..storage.lines import Line
from .records import Fields, Record, Table, distinct, find_field, no_field, typed_record
from .tables import SAMPLE_ROWS, find_start, headed_fields


def _with_struct_opened(table: Any, wanted: str | None) -> Any:
    """Replaces a column "post" with its fields, such as "post.text", if one of those is wanted."""
    is_struct = optional_library("pyarrow").types.is_struct
    for at, field in enumerate(table.schema):
        if wanted and wanted.startswith(f"{field.name}.") and is_struct(field.type):
            inner, table = table.select([at]).flatten(), table.remove_column(at)
            for offset, column in enumerate(inner.columns):
                table = table.add_column(at + offset, inner.field(offset), column)
            return _with_struct_opened(table, wanted)
    return table


def _parquet_records(path: PathLike, tables: Iterator[Any], fields: Fields) -> Iterator[Record]:
    numbers = count(1)
    with naming_damage(path, "Parquet"):
        for table in tables:
            for row, cells in enumerate(zip(*map(parquet.python_values, table.schema, table.columns), strict=True)):
                line, named = Line(str(path), next(numbers), ""), dict(zip(fields.names, cells, strict=True))
                yield typed_record(line, named, fields.text or "")._replace(origin=(table, row))


def read_parquet(path: PathLike, wanted: str | None) -> Table:
    """Reads a piece at a time, however large the file's row groups are."""
    tables = (_with_struct_opened(table, wanted) for table in parquet.read_tables(path))
    columns = next(tables)
    names = distinct(columns.column_names)
    if (field := find_field(names, wanted)) is None:
        raise no_field(Line(str(path), 1, ""), names, wanted, is_text_file=False)
    fields = Fields(names, field, columns.schema)
    return fields, _parquet_records(path, tables, fields)


def arrow_rows(records: Sequence[Record], schema: Any) -> Any:
    """Returns the Arrow table of some records in a row. Columns that never leave Arrow keep their exact types."""
    arrow = optional_library("pyarrow")
    pieces = []
    for _, group in groupby((record.origin for record in records), lambda origin: id(origin[0])):
        (table, first), *others = group
        pieces.append(table.slice(first, 1 + len(others)))
    return arrow.concat_tables(pieces) if pieces else arrow.Table.from_batches([], schema)


def _sheet_records(rows: Iterator[workbooks.SheetRow], fields: Fields, book: ExitStack) -> Iterator[Record]:
    has_warned = False
    with book:
        for line, cells in rows:
            if any(cell is not None for cell in cells[len(fields.names) :]):
                raise line.error(f"this row has a cell beyond the table's {len(fields.names)} columns")
            named = dict(zip(fields.names, chain(cells, [None] * len(fields.names)), strict=False))
            record = typed_record(line, named, fields.text or "")
            if isinstance(named[fields.text or ""], workbooks.ErrorValue):
                if not has_warned:
                    cause = f"{record.text} is an error, and any such cell is taken to have no text"
                    warnings.warn(str(line.error(cause)), stacklevel=2)
                record, has_warned = record._replace(line=line._replace(text="")), True
            yield record


def read_workbook(path: PathLike, wanted: str | None, sheet: str | None) -> Table:
    """Reads the sheet that is named, or else the first visible one that has the field."""
    first: Row | None = None
    with ExitStack() as book:
        sheets = book.enter_context(workbooks.open_sheets(path, sheet))
        for title, rows in sheets:
            start = list(islice(rows, SAMPLE_ROWS))
            texts = ((line, ["" if cell is None else str(cell) for cell in cells]) for line, cells in start)
            sample: list[Row] = [(line, cells) for line, cells in texts if cells]
            first = first or (sample[0] if sample else None)
            if sample and (header := find_start([cells for _, cells in sample], wanted)):
                workbooks.warn_of_other_sheets(path, sheets, title, "tagged")
                place, has_header = header
                fields, first_number = headed_fields(sample, header, wanted), sample[place][0].number + has_header
                rest = chain((row for row in start if row[0].number >= first_number), rows)
                return fields, _sheet_records(rest, fields, book.pop_all())
    if first:
        raise no_field(*first, wanted, is_text_file=False)
    return Fields(), iter(())
