"""Memory for compiled tables, and checked access to NumPy's arrays."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport uint16_t

import numpy as np

cdef enum:
    HUGE_PAGE = 1 << 21
    ARENA = 4 * HUGE_PAGE
    CACHE_LINE = 64

with np.errstate(invalid="ignore"):
    EVERY_HALF = np.arange(1 << 16, dtype=np.uint16).view(np.float16).astype(np.float32)

# NumPy asks for huge pages for large arrays. Tables cut from one such array miss the address cache far less often.
cdef object arena = np.zeros(0, np.uint8)


cdef object zeroed_bytes(Py_ssize_t size):
    global arena
    if not HUGE_PAGE // 32 <= size <= ARENA // 2:
        return np.zeros(size, np.uint8)
    free = arena
    if len(free) < size:
        free = np.zeros(ARENA + HUGE_PAGE, np.uint8)
        free = free[-<size_t>data_of(free, "uint8", -1) % HUGE_PAGE:]
    arena = free[size:]
    return free[:size]


cdef void* data_of(array, str dtype, Py_ssize_t size) except NULL:
    """The data of a contiguous array of that type and size (-1 for any). The caller keeps the array alive."""
    cdef Py_buffer view
    if array.dtype != dtype or (size >= 0 and array.size != size):
        raise ValueError("an array has the wrong type or size")
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* data = view.buf
    PyBuffer_Release(&view)
    return data


cdef object widened(halves):
    """16-bit floats as 32-bit ones. A table does this several times as fast as NumPy."""
    cdef Py_ssize_t index, count = halves.size
    floats = np.empty(count, np.float32)
    cdef const uint16_t* bits = <uint16_t*>data_of(halves, "float16", count)
    cdef const float* table = <float*>data_of(EVERY_HALF, "float32", 1 << 16)
    cdef float* values = <float*>data_of(floats, "float32", count)
    for index in range(count):
        values[index] = table[bits[index]]
    return floats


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
        is_half = dtype == "float32" and getattr(array, "dtype", None) == np.float16
        block = widened(np.ascontiguousarray(array)) if is_half else np.ascontiguousarray(array, dtype)
        self.blocks.append(block)
        return data_of(block, dtype, size)
