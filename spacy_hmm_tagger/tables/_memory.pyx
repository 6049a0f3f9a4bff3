"""Memory for compiled tables, and checked access to NumPy's arrays."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.string cimport memcpy

import numpy as np

cdef enum:
    HUGE_PAGE = 1 << 21
    ARENA = 4 * HUGE_PAGE
    CACHE_LINE = 64

with np.errstate(invalid="ignore"):
    EVERY_HALF = np.arange(1 << 16, dtype=np.uint16).view(np.float16).astype(np.float32)

# NumPy would parse a type's name at each comparison.
cdef dict DTYPES = {np.dtype(code).name: np.dtype(np.dtype(code).name) for code in "?bBhHiIqQefd"}
cdef object EMPTY = np.empty

# NumPy asks for huge pages for large arrays. Tables cut from one such array miss the address cache far less often.
cdef object arena = np.zeros(0, np.uint8)


cdef object zeroed_bytes(Py_ssize_t size):
    global arena
    if not HUGE_PAGE // 32 <= size <= ARENA // 2:
        return np.zeros(size, np.uint8)
    free = arena
    if len(free) < size:
        free = np.zeros(ARENA + HUGE_PAGE, np.uint8)
        free = free[-<size_t>data_of(free, "uint8", -1) % HUGE_PAGE:][:ARENA]
    arena = free[size:]
    return free[:size]


cdef void* data_of(array, str dtype, Py_ssize_t size) except NULL:
    """The data of a contiguous array of that type and size (-1 for any). The caller keeps the array alive."""
    cdef Py_buffer view
    found, wanted = array.dtype, DTYPES[dtype]
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* data = view.buf
    cdef bint has_size = size < 0 or view.len == size * view.itemsize
    PyBuffer_Release(&view)
    if not has_size or (found is not wanted and found != wanted):
        raise ValueError("an array has the wrong type or size")
    return data


cdef object new_array(Py_ssize_t size, str dtype, void** data):
    """An array that is not yet filled. `data` is pointed at its items."""
    cdef Py_buffer view
    array = EMPTY(size, DTYPES[dtype])
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    data[0] = view.buf
    PyBuffer_Release(&view)
    return array


cdef class Memory:
    """Owns the blocks behind C tables for as long as it lives."""

    def __cinit__(self):
        self.blocks = []

    cdef void* allocate(self, size_t size) except NULL:
        """Zeroed bytes."""
        block = zeroed_bytes((size // CACHE_LINE + 1) * CACHE_LINE)
        self.blocks.append(block)
        return data_of(block, "uint8", -1)

    cdef const void* pin(self, array, str dtype, Py_ssize_t size) except NULL:
        """The array's data as `dtype`. It is copied only if it has another type."""
        block = np.ascontiguousarray(array, dtype)
        self.blocks.append(block)
        return data_of(block, dtype, size)

    cdef const void* copy(self, array, str dtype, Py_ssize_t size) except NULL:
        """`pin`, for a table that is read all the time and so is better off in huge pages."""
        block = np.ascontiguousarray(array, dtype)
        return memcpy(self.allocate(block.nbytes), data_of(block, dtype, size), block.nbytes)

    cdef Numbers pin_numbers(self, array, Py_ssize_t size) except *:
        if array.dtype == np.uint8:
            return Numbers(<const uint8_t*>self.pin(array, "uint8", size), NULL)
        return Numbers(NULL, <const uint16_t*>self.pin(array, "uint16", size))

    cdef Scores pin_scores(self, array, Py_ssize_t size) except *:
        if array.dtype == np.float16:
            return Scores(<const uint16_t*>self.pin(array, "float16", size), <float*>data_of(EVERY_HALF, "float32", -1))
        return Scores(NULL, <const float*>self.pin(array, "float32", size))
