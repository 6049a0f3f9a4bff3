"""Reads a Parquet file a piece at a time, with the columns that pandas and Arrow keep outside its data."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ..storage.atomic import PathLike
from .optional import naming_damage, optional_library

SUFFIXES = (".parquet", ".pq")
_ROWS_A_READ = 1000
_UNNAMED_INDEX = re.compile(r"__index_level_(\d+)__")
_MISSING_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def is_part_of_dataset(path: Path, folder: Path) -> bool:
    """Says whether a file of a Parquet folder holds data. Names that begin with _ are notes, such as _SUCCESS."""
    return not any(name.startswith("_") and "=" not in name for name in path.relative_to(folder).parts)


@lru_cache(maxsize=16)
def _are_numbers(root: Path, pattern: str, version: int) -> bool:
    """Says whether all of a partition's values are whole numbers. `version` changes when the folder does."""
    values = {folder.name.partition("=")[2] for folder in root.glob(pattern)} - {_MISSING_PARTITION}
    return all(re.fullmatch(r"0|-?[1-9]\d{0,17}", value) for value in values)


def _partitions(path: PathLike) -> dict[str, Any]:
    """Returns the columns that only the file's folders name, as in year=2024/part-0.parquet, as Arrow's scalars."""
    arrow, folders = optional_library("pyarrow"), list[str]()
    root = Path(path).absolute().parent
    while "=" in root.name[1:]:
        folders.insert(0, root.name)
        root = root.parent
    columns = {}
    for depth, folder in enumerate(folders):
        name, _, value = folder.partition("=")
        is_number = _are_numbers(root, "*=*/" * depth + "*=*", root.stat().st_mtime_ns)
        scalar = arrow.scalar(None if value == _MISSING_PARTITION else unquote(value), arrow.string())
        columns[unquote(name)] = scalar.cast(arrow.int64()) if is_number else scalar
    return columns


def _range_index(notes: dict[str, Any], names: list[str]) -> tuple[str, int, int] | None:
    """Returns the name, start and step of an index that pandas has stored as a range, unless it only counts rows."""
    for index in notes.get("index_columns", ()):
        if isinstance(index, dict) and (index["name"] is not None or (index["start"], index["step"]) != (0, 1)):
            name = "index" if index["name"] is None else str(index["name"])
            return None if name in names else (name, index["start"], index["step"])
    return None


def _column_name(stored: str, names: list[str]) -> str:
    """Names an unnamed index as pandas' `reset_index` would."""
    if not (level := _UNNAMED_INDEX.fullmatch(stored)):
        return stored
    is_alone = sum(bool(_UNNAMED_INDEX.fullmatch(name)) for name in names) == 1 and "index" not in names
    return "index" if is_alone else f"level_{level[1]}"


def read_tables(path: PathLike) -> Iterator[Any]:
    """Yields the file as Arrow tables of bounded size. The first has no rows, and shows the columns."""
    parquet, arrow = optional_library("pyarrow.parquet"), optional_library("pyarrow")
    with naming_damage(path, "Parquet"), parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
        schema, done = file.schema_arrow, 0
        notes = schema.pandas_metadata or {}
        index, partitions = _range_index(notes, schema.names), _partitions(path)
        # What is left of pandas' notes gives the other columns back their types.
        kept_notes = {"pandas": json.dumps(notes | {"index_columns": []})} if notes else None
        renamed = [field.with_name(_column_name(field.name, schema.names)) for field in schema]
        pieces = (arrow.Table.from_batches([batch]) for batch in file.iter_batches(_ROWS_A_READ, use_threads=False))
        for piece in chain([arrow.Table.from_batches([], schema)], pieces):
            table = arrow.Table.from_arrays(piece.columns, schema=arrow.schema(renamed, kept_notes))
            if index:
                name, start, step = index
                numbers = range(start + done * step, start + (done + len(table)) * step, step)
                table = table.add_column(0, name, arrow.array(numbers, arrow.int64()))
            for name in partitions:
                if name not in table.column_names:
                    table = table.append_column(name, arrow.repeat(partitions[name], len(table)))
            done += len(table)
            yield table


def python_values(field: Any, column: Any) -> list[Any]:
    """Returns a column's values for a format that has no types. One that Python cannot hold becomes text."""
    arrow = optional_library("pyarrow")
    extension = (
        getattr(field.type, "extension_name", "") or (field.metadata or {}).get(b"ARROW:extension:name", b"").decode()
    )
    if extension == "pandas.period":
        # Only pandas knows which month or quarter the stored number stands for.
        with suppress(ImportError):
            import pandas as pd

            details = field.type.__arrow_ext_serialize__() if hasattr(field.type, "storage_type") else None
            frequency = json.loads(details or field.metadata[b"ARROW:extension:metadata"])["freq"]
            ordinals = column.cast(arrow.int64()).to_pylist()
            return [None if one is None else str(pd.Period(ordinal=one, freq=frequency)) for one in ordinals]
    try:
        values: list[Any] = column.to_pylist()
    except ValueError:
        # Without pandas, nanoseconds cannot become Python's times.
        values = column.cast(arrow.string()).to_pylist()
    return values
