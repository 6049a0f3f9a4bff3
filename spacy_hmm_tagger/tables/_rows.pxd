from ._memory cimport Memory, Numbers, Scores


cdef struct Entry:
    int column
    float value


cdef struct Rows:
    # A sparse table whose rows are read from end to end.
    const int* starts  # [-1 .. height]: row r is entries[starts[r]:starts[r + 1]], and row -1 is empty
    const Entry* entries
    int height, width


cdef inline double row_sum(const Rows* rows, int row) noexcept nogil:
    cdef double total = 0
    cdef int entry
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        total += rows.entries[entry].value
    return total


cdef struct Source:
    # The arrays of a `SparseRows`, checked but not copied.
    const int* starts  # [height + 1]
    Numbers columns  # [entries]
    Scores values  # [entries]
    Py_ssize_t entries


cdef Source checked_source(Memory owner, rows, Py_ssize_t height, Py_ssize_t width) except *
cdef Rows make_rows(Memory owner, source, Py_ssize_t height, Py_ssize_t width) except *
