"""Reads Excel workbooks and Parquet files, with the libraries of the extra `tables`."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import chain, count, islice
from typing import Any

from ..corpus.dialect import Row
from ..errors import CorpusError, TaggerError
from ..storage.atomic import PathLike
from ..storage.lines import Line
from .records import Fields, Record, Table, distinct, find_field, no_field, typed_record
from .tables import SAMPLE_ROWS, find_start, headed_fields

# A workbook keeps its distinct texts in one table, which must be held in memory.
MAX_SHARED_TEXT = 1 << 30
_ROWS_A_READ = 1000


def optional_library(name: str) -> Any:
    """Imports one, or says how to install it."""
    try:
        return import_module(name)
    except ImportError:
        raise TaggerError(
            f'Excel and Parquet files need {name.partition(".")[0]}: run pip install "spacy-hmm-tagger[tables]"'
        ) from None


@contextmanager
def _naming_damage(path: PathLike, kind: str) -> Iterator[None]:
    """The libraries raise errors of many kinds for a damaged file."""
    try:
        yield
    except (TaggerError, FileNotFoundError, PermissionError, MemoryError):
        raise
    except Exception as error:
        raise CorpusError(f"{path} cannot be read as {kind}: {error}") from None


def _parquet_records(path: PathLike, file: Any, fields: Fields) -> Iterator[Record]:
    numbers = count(1)
    with file, _naming_damage(path, "Parquet"):
        for batch in file.iter_batches(_ROWS_A_READ, use_threads=False):
            for cells in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                line = Line(str(path), next(numbers), "")
                yield typed_record(line, dict(zip(fields.names, cells, strict=True)), fields.text or "")


def read_parquet(path: PathLike, wanted: str | None) -> Table:
    """A piece at a time, however large the file's row groups are."""
    parquet = optional_library("pyarrow.parquet")
    with _naming_damage(path, "Parquet"):
        file = parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False)
    names = distinct(file.schema_arrow.names)
    if (field := find_field(names, wanted)) is None:
        raise no_field(Line(str(path), 1, ""), names, wanted, is_text_file=False)
    fields = Fields(names, field, file.schema_arrow.remove_metadata())
    return fields, _parquet_records(path, file, fields)


def _sheet_rows(path: PathLike, sheet: Any) -> Iterator[tuple[Line, tuple[Any, ...]]]:
    """Without the empty rows at the end, of which a sheet that has been formatted may have a million."""
    sheet.reset_dimensions()
    source, last = f"{path}, sheet {sheet.title!r}", 0
    for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        if any(cell is not None for cell in cells):
            yield from ((Line(source, empty, ""), ()) for empty in range(last + 1, number) if last)
            last = number
            yield Line(source, number, str(next(cell for cell in cells if cell is not None))), cells


def _sheet_records(path: PathLike, book: Any, rows: Iterator[Any], fields: Fields) -> Iterator[Record]:
    try:
        with _naming_damage(path, "an Excel workbook"):
            for line, cells in rows:
                if any(cell is not None for cell in cells[len(fields.names) :]):
                    raise line.error(f"this row has a cell beyond the table's {len(fields.names)} columns")
                padded = chain(cells, [None] * len(fields.names))
                yield typed_record(line, dict(zip(fields.names, padded, strict=False)), fields.text or "")
    finally:
        book.close()


def read_workbook(path: PathLike, wanted: str | None) -> Table:
    """The first sheet that has the field."""
    openpyxl, first = optional_library("openpyxl"), None
    with _naming_damage(path, "an Excel workbook"):
        with zipfile.ZipFile(path) as archive:
            if any("sharedStrings" in part.filename and part.file_size > MAX_SHARED_TEXT for part in archive.filelist):
                raise CorpusError(f"{path} holds more text than the limit of 1 GiB; save it as CSV")
        book = openpyxl.load_workbook(path, read_only=True, data_only=True)
        for sheet in book.worksheets:
            rows = _sheet_rows(path, sheet)
            start = list(islice(rows, SAMPLE_ROWS))
            texts = ((line, ["" if cell is None else str(cell) for cell in cells]) for line, cells in start)
            sample: list[Row] = [(line, cells) for line, cells in texts if cells]
            first = first or (sample[0] if sample else None)
            if sample and (found := find_start([cells for _, cells in sample], wanted)):
                if len(book.worksheets) > 1:
                    warnings.warn(f"{path} has several sheets, and only {sheet.title!r} is tagged", stacklevel=2)
                fields, first_number = headed_fields(sample, found, wanted), sample[found[0]][0].number + found[1]
                rest = chain((row for row in start if row[0].number >= first_number), rows)
                return fields, _sheet_records(path, book, rest, fields)
        book.close()
    if first:
        raise no_field(*first, wanted, is_text_file=False)
    return Fields(), iter(())
