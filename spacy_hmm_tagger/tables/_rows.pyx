"""Compiled copies of `SparseRows`. Every index is checked on the way in, so nothing read from a file is trusted."""

from libc.string cimport memcpy


cdef struct Source:
    const int* starts  # [height + 1]
    const uint16_t* columns  # [entries]
    const float* values  # [entries]
    Py_ssize_t entries


cdef Source checked_source(Memory scratch, rows, Py_ssize_t height, Py_ssize_t width) except *:
    cdef Source source
    cdef Py_ssize_t row, entry
    if width > 65535:
        raise ValueError("a table is too wide")
    source.entries = len(rows.columns)
    source.starts = <const int*>scratch.pin(rows.starts, "int32", height + 1)
    source.columns = <const uint16_t*>scratch.pin(rows.columns, "uint16", source.entries)
    source.values = <const float*>scratch.pin(rows.values, "float32", source.entries)
    if source.starts[0] != 0 or source.starts[height] != source.entries:
        raise ValueError("a table's rows do not cover its entries")
    for row in range(height):
        if source.starts[row] > source.starts[row + 1]:
            raise ValueError("a table's rows are out of order")
    cdef uint16_t highest = 0
    for entry in range(source.entries):
        highest = max(highest, source.columns[entry])
    if source.entries and highest >= width:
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
        entries[entry] = Entry(source.columns[entry], source.values[entry])
    return Rows(starts, entries, <int>height, <int>width)


cdef Table make_table(Memory owner, rows, Py_ssize_t height, Py_ssize_t width) except *:
    cdef Memory scratch = Memory()
    cdef Source source = checked_source(scratch, rows, height, width)
    cdef const float* defaults = <const float*>scratch.pin(rows.defaults, "float32", height)
    cdef Row* headers = <Row*>owner.allocate((height + 2) * sizeof(Row)) + 1
    cdef float* values = <float*>owner.allocate((source.entries + 1) * sizeof(float)) + 1
    cdef uint16_t* columns = NULL
    cdef Py_ssize_t row, entry
    cdef uint64_t bits
    memcpy(values, source.values, source.entries * sizeof(float))
    if width > LOW_COLUMNS:
        columns = <uint16_t*>owner.allocate(source.entries * sizeof(uint16_t))
        memcpy(columns, source.columns, source.entries * sizeof(uint16_t))
    for row in range(height):
        bits = 0
        for entry in range(source.starts[row], source.starts[row + 1]):
            if source.columns[entry] < LOW_COLUMNS:
                bits |= <uint64_t>1 << source.columns[entry]
        headers[row] = Row(bits, source.starts[row], defaults[row])
    headers[height].start = source.starts[height]
    return Table(headers, values, columns, <int>height, <int>width)
