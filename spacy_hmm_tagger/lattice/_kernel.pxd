from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc
from libc.stdint cimport uint16_t


cdef struct Buffer:
    void* data
    size_t capacity


cdef inline int reserve(Buffer* buffer, size_t size) except -1 nogil:
    """Makes room for `size` bytes, keeping what is there."""
    cdef void* grown
    if size <= buffer.capacity and buffer.data != NULL:
        return 0
    size = max(size, 2 * buffer.capacity, <size_t>1024)
    grown = PyMem_RawRealloc(buffer.data, size)
    if grown == NULL:
        with gil:
            raise MemoryError()
    buffer.data, buffer.capacity = grown, size
    return 0


cdef inline void release(Buffer* buffer) noexcept nogil:
    PyMem_RawFree(buffer.data)


cdef struct Candidate:
    double emission
    uint16_t state
    uint16_t flags  # this and `context` are for the subclass's own use
    int context


cdef class Lattice:
    cdef readonly int order
    cdef Py_ssize_t length
    cdef Buffer start_buffer, candidate_buffer, step_buffer, cell_buffer, backpointer_buffer
    # Word i's candidates are nodes[starts[i]:starts[i + 1]]; there is at least one.
    cdef Py_ssize_t* starts
    cdef Candidate* nodes

    cdef int clear(self, Py_ssize_t most_words) except -1 nogil
    cdef Candidate* room(self, Py_ssize_t count) except NULL nogil
    cdef void fill_steps(self, Py_ssize_t position, double* steps) noexcept nogil
    cdef int viterbi(self, int* path, double* score) except -1 nogil
    cdef int best_states(self, int* states) except -1 nogil


cdef class ChainLattice(Lattice):
    cdef const double[:, ::1] transition
    cdef double beam

    cdef int load(self, const double* emission, Py_ssize_t length) except -1 nogil
