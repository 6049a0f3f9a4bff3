"""Memory for compiled tables, and checked access to NumPy's arrays."""

cimport numpy as cnp
from libc.string cimport memcpy

import numpy as np

cnp.import_array()

cdef enum:
    HUGE_PAGE = 1 << 21
    ARENA = 4 * HUGE_PAGE
    CACHE_LINE = 64

with np.errstate(invalid="ignore"):
    EVERY_HALF = np.arange(1 << 16, dtype=np.uint16).view(np.float16).astype(np.float32)

# NumPy would parse a type's name at each comparison.
cdef dict DTYPES = {np.dtype(code).name: np.dtype(np.dtype(code).name) for code in "?bBhHiIqQefd"}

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
    """Returns the data of a contiguous array of that type and size (-1 for any). The caller keeps the array alive."""
    cdef cnp.dtype wanted = <cnp.dtype>DTYPES[dtype]
    if not cnp.PyArray_Check(array):
        raise TypeError("an array is needed")
    cdef cnp.ndarray checked = <cnp.ndarray>array
    cdef bint has_type = <void*>cnp.PyArray_DESCR(checked) == <void*>wanted or array.dtype == wanted
    if not (has_type and cnp.PyArray_IS_C_CONTIGUOUS(checked) and (size < 0 or cnp.PyArray_SIZE(checked) == size)):
        raise ValueError("an array has the wrong type or size")
    return cnp.PyArray_DATA(checked)


cdef object new_array(Py_ssize_t size, str dtype, void** data):
    """Returns an array that is not yet filled. `data` is pointed at its items."""
    cdef cnp.npy_intp length = size
    array = cnp.PyArray_SimpleNew(1, &length, (<cnp.dtype>DTYPES[dtype]).type_num)
    data[0] = cnp.PyArray_DATA(<cnp.ndarray>array)
    return array


cdef class Memory:
    """Owns the blocks behind C tables for as long as it lives."""

    def __cinit__(self):
        self.blocks = []

    cdef void* allocate(self, size_t size) except NULL:
        """Returns zeroed bytes."""
        block = zeroed_bytes((size // CACHE_LINE + 1) * CACHE_LINE)
        self.blocks.append(block)
        return data_of(block, "uint8", -1)

    cdef const void* pin(self, array, str dtype, Py_ssize_t size) except NULL:
        """Returns the array's data as `dtype`. It is copied only if it has another type."""
        block = np.ascontiguousarray(array, dtype)
        self.blocks.append(block)
        return data_of(block, dtype, size)

    cdef const void* copy(self, array, str dtype, Py_ssize_t size) except NULL:
        """Does what `pin` does, for a table that is read all the time and so is better off in huge pages."""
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
