"""A table that stores only the cells seen in training."""

from dataclasses import dataclass

import numpy as np

from ..storage.modelfile import Parts, as_stored, check_indices

_HALF_MAX = float(np.finfo(np.float16).max)


def to_half(values: np.ndarray) -> np.ndarray:
    """Rounds scores to three digits, which halves a model file and costs no accuracy."""
    return values.astype(np.float16).astype(np.float32)


def _narrowed(values: np.ndarray) -> np.ndarray:
    half = values.clip(None, _HALF_MAX).astype(np.float16)
    return half if np.array_equal(half, values) else values


def _with_every_row(parts: Parts, height: int) -> Parts:
    """Fills out the parts of a table that lists only the rows that hold something."""
    filled = np.flatnonzero(np.unpackbits(as_stored(parts["filled"], np.uint8, (height + 7) // 8), count=height))
    whole = dict(parts)
    for name in parts.keys() & {"lengths", "defaults"}:
        whole[name] = np.zeros(height, parts[name].dtype)
        whole[name][filled] = parts[name].reshape(len(filled))
    return whole


@dataclass(frozen=True, eq=False, repr=False)
class SparseRows:
    """Row r holds `values` at `columns` for entries starts[r]:starts[r + 1], and defaults[r] elsewhere.

    Columns ascend within a row. Row -1 stands for "no such row", and is zero throughout.
    """

    starts: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    defaults: np.ndarray
    width: int

    @classmethod
    def build(
        cls,
        rows: np.ndarray,
        columns: np.ndarray,
        values: np.ndarray,
        shape: tuple[int, int],
        defaults: np.ndarray | None = None,
    ) -> "SparseRows":
        """Builds a table from entries that are sorted by row, then column."""
        starts = np.searchsorted(rows, np.arange(shape[0] + 1)).astype(np.int32)
        defaults = np.zeros(shape[0]) if defaults is None else defaults
        return cls(starts, columns.astype(np.uint16), values.astype(np.float32), defaults.astype(np.float32), shape[1])

    @classmethod
    def tally(cls, rows: np.ndarray, columns: np.ndarray, weights: np.ndarray, shape: tuple[int, int]) -> "SparseRows":
        """Sums the weights that fall in each cell. Events with a negative row or column are left out."""
        known = (rows >= 0) & (columns >= 0)
        cells, inverse = np.unique(rows[known].astype(np.int64) * shape[1] + columns[known], return_inverse=True)
        return cls.build(cells // shape[1], cells % shape[1], np.bincount(inverse, weights[known], len(cells)), shape)

    def __len__(self) -> int:
        return len(self.defaults)

    def entry_rows(self) -> np.ndarray:
        """Returns the row of each entry."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    def row_sums(self) -> np.ndarray:
        """Returns the sum of each row's entries."""
        return np.bincount(self.entry_rows(), self.values, len(self))

    def keep(self, kept: np.ndarray) -> "SparseRows":
        """Keeps only the entries that the mask names."""
        shape = len(self), self.width
        return self.build(self.entry_rows()[kept], self.columns[kept], self.values[kept], shape, self.defaults)

    def entries(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        """Returns one row's columns and values."""
        span = slice(self.starts[row], self.starts[row + 1]) if row >= 0 else slice(0)
        return self.columns[span], self.values[span]

    def find(self, row: int, column: int) -> int:
        """Returns the index of the cell's entry, or -1."""
        columns, _ = self.entries(row)
        offset = int(np.searchsorted(columns, column))
        return int(self.starts[row]) + offset if offset < len(columns) and columns[offset] == column else -1

    def get(self, row: int, column: int) -> float:
        """Returns the value of one cell."""
        if row < 0:
            return 0.0
        entry = self.find(row, column)
        return float(self.values[entry] if entry >= 0 else self.defaults[row])

    def dense(self, row: int) -> np.ndarray:
        """Returns every cell of one row."""
        cells = np.full(self.width, self.defaults[row] if row >= 0 else 0, np.float64)
        columns, values = self.entries(row)
        cells[columns] = values
        return cells

    def find_all(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Does `find` for many cells."""
        stored = np.append(self.entry_rows() * self.width + self.columns, np.iinfo(np.int64).max)
        wanted = rows.astype(np.int64) * self.width + columns
        found = np.searchsorted(stored, wanted)
        return np.where((stored[found] == wanted) & (columns >= 0), found, -1)

    def get_all(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Does `get` for many cells."""
        found = self.find_all(rows, columns)
        return np.where(found >= 0, np.append(self.values, 0)[found], np.append(self.defaults, 0)[rows]).astype(float)

    def to_parts(self) -> Parts:
        """Returns the arrays and fields to store."""
        index_type = np.uint8 if self.width < 256 else np.uint16
        lengths, defaults = np.diff(self.starts), self.defaults
        parts = {"columns": self.columns.astype(index_type)}
        is_filled = (lengths > 0) | (defaults != 0)
        # In some tables most rows hold nothing, and then only the others are listed.
        if 2 * is_filled.sum() < len(self):
            parts["filled"], lengths, defaults = np.packbits(is_filled), lengths[is_filled], defaults[is_filled]
        numbers = {"values": self.values, "defaults": defaults}
        return (
            parts
            | {"lengths": lengths.astype(index_type)}
            | {name: _narrowed(part) for name, part in numbers.items() if part.any()}
        )

    @classmethod
    def from_parts(cls, parts: Parts, height: int, width: int) -> "SparseRows":
        """The arrays stay views of the file, in its narrow types, so that a large model takes little memory."""
        parts = _with_every_row(parts, height) if "filled" in parts else parts
        lengths = as_stored(parts["lengths"], np.uint16, height)
        columns = check_indices(as_stored(parts["columns"], np.uint16, int(lengths.sum(dtype=np.int64))), 0, width)
        starts = np.zeros(height + 1, np.int32)
        starts[1:] = lengths
        np.cumsum(starts, out=starts, dtype=np.int32)
        ascends = np.ones(len(columns) + 1, bool)
        np.greater(columns[1:], columns[:-1], out=ascends[1:-1])
        ascends[starts] = True
        if not ascends.all():
            raise ValueError("a table's columns are out of order")
        values, defaults = (
            as_stored(parts[name], np.float32, size) if name in parts else np.zeros(size, np.float32)
            for name, size in (("values", len(columns)), ("defaults", height))
        )
        return cls(starts, columns, values, defaults, width)
