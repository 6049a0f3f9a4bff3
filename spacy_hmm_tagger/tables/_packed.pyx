"""Lays the rows of `SparseRows` out as _packed.pxd describes."""

cimport cython

from ._memory cimport number_at
from ._rows cimport checked_source

import numpy as np

cdef enum:
    EMPTY_UNITS = BIT_UNITS + 2


cdef object as_halves(scores):
    if scores.dtype == np.float16:
        return scores
    with np.errstate(over="ignore"):
        halves = scores.astype(np.float16)
    if not np.array_equal(halves, scores):
        raise ValueError("a table's scores are not 16-bit floats")
    return halves


@cython.final
cdef class Unpacked(Memory):
    """A table that has been checked, and is ready to be packed."""

    def __cinit__(self, rows, Py_ssize_t height, Py_ssize_t width):
        self.source, self.height, self.width = checked_source(self, rows, height, width), height, width
        self.halves = <const uint16_t*>self.pin(as_halves(rows.values), "float16", self.source.entries)
        self.defaults = <const uint16_t*>self.pin(as_halves(rows.defaults), "float16", height)

    cdef bint is_empty(self, Py_ssize_t row) noexcept:
        return self.source.starts[row] == self.source.starts[row + 1] and self.defaults[row] == 0

    cdef Py_ssize_t most_units(self) noexcept:
        """Returns the most units that its rows can take, as scores or as links."""
        return (1 + EMPTY_UNITS) * self.height + 3 * self.source.entries


@cython.final
cdef class Packer(Memory):
    """Each method adds to the end, and returns the offset of what it added. The caller says how much room all need."""

    def __cinit__(self, Py_ssize_t most_units):
        if most_units >= 1 << 31:
            raise ValueError("the tables are too large")
        # The empty row's count of high columns comes before its address.
        self.units = <uint16_t*>self.allocate((1 + EMPTY_UNITS + most_units) * sizeof(uint16_t)) + 1
        self.size = EMPTY_UNITS

    cdef uint32_t add_units(self, Py_ssize_t count) noexcept:
        """Adds zeroed units."""
        self.size += count
        return self.size - count

    cdef uint32_t add_columns(self, Unpacked table, Py_ssize_t row, Unpacked targets) noexcept:
        """Adds a row up to its default. Entries whose rows in `targets` are empty are left out; that may be None."""
        cdef uint16_t* high_columns = self.units + self.size
        cdef uint64_t bits = 0
        cdef Py_ssize_t entry
        cdef int column, high_count = 0
        for entry in range(table.source.starts[row], table.source.starts[row + 1]):
            if targets is None or not targets.is_empty(entry):
                column = number_at(table.source.columns, entry)
                if column < LOW_COLUMNS:
                    bits |= <uint64_t>1 << column
                else:
                    high_columns[high_count] = column
                    high_count += 1
        high_columns[high_count] = high_count
        memcpy(high_columns + high_count + 1, &bits, sizeof(bits))
        return self.add_units(high_count + 1 + BIT_UNITS) + high_count + 1

    cdef uint32_t add_scores(self, Unpacked table, Py_ssize_t row) noexcept:
        if table.is_empty(row):
            return EMPTY_ROW
        cdef uint32_t offset = self.add_columns(table, row, None)
        cdef Py_ssize_t first = table.source.starts[row], count = table.source.starts[row + 1] - first
        cdef uint16_t* items = self.units + self.add_units(1 + count)
        items[0] = table.defaults[row]
        memcpy(items + 1, table.halves + first, count * sizeof(uint16_t))
        return offset

    cdef uint32_t add_links(self, Unpacked table, Py_ssize_t row) noexcept:
        """Adds a row with the table's columns, whose links the caller is to write."""
        cdef uint32_t offset = self.add_columns(table, row, None)
        self.add_units(2 * (1 + table.source.starts[row + 1] - table.source.starts[row]))
        return offset

    cdef uint32_t add_linked_scores(self, Unpacked table, Py_ssize_t row, Unpacked targets) noexcept:
        """Adds a row of links, and then the rows that they lead to. `targets` has a row for each entry of the table."""
        cdef Py_ssize_t entry, count = 0
        for entry in range(table.source.starts[row], table.source.starts[row + 1]):
            count += not targets.is_empty(entry)
        if count == 0:
            return EMPTY_ROW
        cdef uint32_t offset = self.add_columns(table, row, targets)
        cdef uint16_t* link = self.units + self.add_units(2 * (1 + count))
        for entry in range(table.source.starts[row], table.source.starts[row + 1]):
            if not targets.is_empty(entry):
                link += 2
                write_link(link, self.add_scores(targets, entry))
        return offset
