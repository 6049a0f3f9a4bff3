from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc

cdef extern from *:
    """
    #if defined(__GNUC__)
    #define hmm_prefetch(address) __builtin_prefetch(address)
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


cdef void* data_of(array, str dtype, Py_ssize_t size) except NULL


cdef class Memory:
    cdef list blocks  # the arrays that C pointers lead into
    cdef void* allocate(self, size_t size) except NULL
    cdef const void* pin(self, array, str dtype, Py_ssize_t size) except NULL
