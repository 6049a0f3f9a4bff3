"""Compiled copies of `SparseRows`. Every index is checked on the way in, so nothing read from a file is trusted."""

from libc.string cimport memcpy

from ._memory cimport number_at, score_at


cdef Source checked_source(Memory owner, rows, Py_ssize_t height, Py_ssize_t width) except *:
    cdef Source source
    cdef Py_ssize_t row
    if width > 65535:
        raise ValueError("a table is too wide")
    source.entries = len(rows.columns)
    source.starts = <const int*>owner.pin(rows.starts, "int32", height + 1)
    source.columns = owner.pin_numbers(rows.columns, source.entries)
    source.values = owner.pin_scores(rows.values, source.entries)
    if source.starts[0] != 0 or source.starts[height] != source.entries:
        raise ValueError("a table's rows do not cover its entries")
    for row in range(height):
        if source.starts[row] > source.starts[row + 1]:
            raise ValueError("a table's rows are out of order")
        if source.starts[row + 1] - source.starts[row] > width:
            raise ValueError("a table's row is too long")
    if source.entries and not 0 <= rows.columns.min() <= rows.columns.max() < width:
        raise ValueError("a table's column is out of range")
    return source


cdef Rows make_rows(Memory owner, rows, Py_ssize_t height, Py_ssize_t width) except *:
    cdef Memory scratch = Memory()
    cdef Source source = checked_source(scratch, rows, height, width)
    cdef int* starts = <int*>owner.allocate((height + 2) * sizeof(int)) + 1
    cdef Entry* entries = <Entry*>owner.allocate(source.entries * sizeof(Entry))
    cdef Py_ssize_t entry
    memcpy(starts, source.starts, (height + 1) * sizeof(int))
    for entry in range(source.entries):
        entries[entry] = Entry(number_at(source.columns, entry), score_at(source.values, entry))
    return Rows(starts, entries, <int>height, <int>width)
