from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc
from libc.stdint cimport uint8_t, uint16_t

cdef extern from *:
    """
    #if defined(__GNUC__)
    /* Without the empty statement, GCC drops any call to a function that only prefetches. */
    #define hmm_prefetch(address) do { __builtin_prefetch(address); __asm__ volatile(""); } while (0)
    #else
    #define hmm_prefetch(address) ((void)(address))
    #endif
    """
    # Starts loading memory that will soon be read.
    void prefetch "hmm_prefetch"(const void* address) nogil


cdef struct Buffer:
    void* data  # NULL until the first `reserve`
    size_t capacity  # in bytes


cdef inline void* reserve(Buffer* buffer, size_t size) except NULL nogil:
    """Makes room for `size` bytes, keeping what is there, and returns where they are now."""
    cdef void* grown
    if size <= buffer.capacity and buffer.data != NULL:
        return buffer.data
    size = max(size, 2 * buffer.capacity, <size_t>512)
    grown = PyMem_RawRealloc(buffer.data, size)
    if grown == NULL:
        with gil:
            raise MemoryError()
    buffer.data, buffer.capacity = grown, size
    return grown


cdef inline void release(Buffer* buffer) noexcept nogil:
    PyMem_RawFree(buffer.data)


# Model files hold narrow types. Reading those where they lie, without a wider copy, shortens loading.

cdef struct Numbers:
    const uint8_t* narrow  # NULL if they are in `wide`
    const uint16_t* wide


cdef struct Scores:
    const uint16_t* halves  # the bits of 16-bit floats; NULL if `floats` holds the scores themselves
    const float* floats  # else the value of every such float


cdef inline int number_at(Numbers numbers, Py_ssize_t index) noexcept nogil:
    return numbers.narrow[index] if numbers.narrow else numbers.wide[index]


cdef inline float score_at(Scores scores, Py_ssize_t index) noexcept nogil:
    return scores.floats[scores.halves[index] if scores.halves else index]


cdef void* data_of(array, str dtype, Py_ssize_t size) except NULL
cdef object new_array(Py_ssize_t size, str dtype, void** data)


cdef class Memory:
    cdef list blocks  # the arrays that C pointers lead into
    cdef void* allocate(self, size_t size) except NULL
    cdef const void* pin(self, array, str dtype, Py_ssize_t size) except NULL
    cdef const void* copy(self, array, str dtype, Py_ssize_t size) except NULL
    cdef Numbers pin_numbers(self, array, Py_ssize_t size) except *
    cdef Scores pin_scores(self, array, Py_ssize_t size) except *
