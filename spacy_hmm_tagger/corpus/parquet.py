"""Reads a Parquet file a piece at a time, with the columns that pandas and Arrow keep outside its data."""

import json
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ..errors import CorpusError
from ..sharing import cached_property
from ..storage.atomic import PathLike
from ..storage.lines import suffix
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


def _range_index(notes: dict[str, Any], names: list[str], keeps_count: bool) -> tuple[str, range] | None:
    """Returns the name and range of an index that pandas stored as one. A count of rows needs `keeps_count`."""
    for index in notes.get("index_columns", ()):
        if isinstance(index, dict) and (keeps_count or (index["name"], index["start"], index["step"]) != (None, 0, 1)):
            name = "index" if index["name"] is None else str(index["name"])
            return None if name in names else (name, range(index["start"], index["stop"], index["step"]))
    return None


def _column_name(stored: str, names: list[str]) -> str:
    """Names an unnamed index as pandas' `reset_index` would."""
    if not (level := _UNNAMED_INDEX.fullmatch(stored)):
        return stored
    is_alone = sum(bool(_UNNAMED_INDEX.fullmatch(name)) for name in names) == 1 and "index" not in names
    return "index" if is_alone else f"level_{level[1]}"


def _with_room(field: Any) -> Any:
    """Each row group has its own categories, and together they may be more than a small index can count."""
    arrow, kind = optional_library("pyarrow"), field.type
    if not arrow.types.is_dictionary(kind) or kind.index_type.bit_width >= 32:
        return field
    return field.with_type(arrow.dictionary(arrow.int32(), kind.value_type, kind.ordered))


def _own_tables(path: PathLike, *, keeps_count: bool = False) -> Iterator[Any]:
    parquet, arrow = optional_library("pyarrow.parquet"), optional_library("pyarrow")
    with naming_damage(path, "Parquet"), parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
        schema, done = file.schema_arrow, 0
        notes = schema.pandas_metadata or {}
        index, partitions = _range_index(notes, schema.names, keeps_count), _partitions(path)
        # Each part of a folder repeats the range of the whole frame, and does not say which of its rows it has.
        lost_index, index = (index, None) if index and len(index[1]) != file.metadata.num_rows else (None, index)
        # What is left of pandas' notes gives the other columns back their types.
        kept_notes = {"pandas": json.dumps(notes | {"index_columns": []})} if notes else None
        fields = [field.with_name(_column_name(field.name, schema.names)) for field in schema]
        fields = list(map(_with_room, fields)) if file.num_row_groups > 1 else fields
        pieces = (arrow.Table.from_batches([batch]) for batch in file.iter_batches(_ROWS_A_READ, use_threads=False))
        for piece in chain([arrow.Table.from_batches([], schema)], pieces):
            table = arrow.Table.from_arrays(piece.columns, schema=arrow.schema(fields, kept_notes))
            if index:
                table = table.add_column(0, index[0], arrow.array(index[1][done : done + len(table)], arrow.int64()))
            for name in partitions:
                if name not in table.column_names:
                    table = table.append_column(name, arrow.repeat(partitions[name], len(table)))
            done += len(table)
            yield table
        if lost_index:
            warnings.warn(
                f"pandas did not store which rows of a Parquet file have which {lost_index[0]!r}, so that index is "
                "left out. To keep it, call reset_index() before to_parquet()",
                stacklevel=1,
            )


class Parts:
    """Parquet files that are read in one run, and may be the parts of one table."""

    def __init__(self, paths: Sequence[str]) -> None:
        self._paths = paths

    @cached_property
    def shared(self) -> tuple[Any, bool] | None:
        """Returns a schema that holds every part's values as they are, and whether it needs indexes that count rows.

        It is None if the parts differ in more than their indexes, their categories and their columns of nulls.
        """
        arrow = optional_library("pyarrow")
        with suppress(CorpusError, OSError, arrow.ArrowException):
            for keeps_count in (False, True):
                schemas = [next(_own_tables(path, keeps_count=keeps_count)).schema for path in self._paths]
                if len({frozenset(schema.names) for schema in schemas}) == 1:
                    roomy = [arrow.schema(map(_with_room, schema), schema.metadata) for schema in schemas]
                    return arrow.unify_schemas(roomy), keeps_count
        return None


class Part(str):
    """The path of a Parquet file that is read with others."""

    parts: Parts


def as_parts(paths: Sequence[str]) -> list[str]:
    """Returns the paths, with those of Parquet files marked so that `read_tables` gives them all the same columns."""
    marked = {path: Part(path) for path in paths if suffix(path) in SUFFIXES}
    parts = Parts(list(marked))
    for part in marked.values():
        part.parts = parts
    return [marked.get(path, path) if len(marked) > 1 else path for path in paths]


def read_tables(path: PathLike) -> Iterator[Any]:
    """Yields the file as Arrow tables of bounded size. The first has no rows, and shows the columns."""
    if not isinstance(path, Part) or not path.parts.shared:
        return _own_tables(path)
    (schema, keeps_count), from_arrays = path.parts.shared, optional_library("pyarrow").Table.from_arrays
    tables = _own_tables(path, keeps_count=keeps_count)
    return (from_arrays(table.select(schema.names).columns, schema=schema) for table in tables)


def _python_value(scalar: Any) -> Any:
    """Python's times cannot hold a year past 9999, or without pandas a nanosecond, so those become text."""
    arrow = optional_library("pyarrow")
    with suppress(ValueError, OverflowError):
        return scalar.as_py()
    if isinstance(scalar, arrow.StructScalar):
        return {name: _python_value(member) for name, member in scalar.items()}
    if isinstance(scalar, arrow.ListScalar):
        return list(map(_python_value, scalar.values))
    return scalar.cast(arrow.string()).as_py()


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
    except (ValueError, OverflowError):
        values = list(map(_python_value, column))
    return values
