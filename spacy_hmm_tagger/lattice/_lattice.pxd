cimport cython
from libc.math cimport INFINITY, exp, log

from ..tables._memory cimport Buffer


cdef struct Node:
    # One candidate of one word.
    double emission  # the part of its steps that depends on the word alone
    int state


cdef struct Shape:
    # How many candidates three words in a row have. Steps are laid out [oldest][middle][current], and in a first-order
    # lattice the middle has size 1. So whatever the order, a cell (oldest, middle) leads to the cell (middle, current).
    Py_ssize_t oldest, middle, current


cdef inline double log_add(double first, double second) noexcept nogil:
    if first == -INFINITY or second == -INFINITY:
        return max(first, second)
    return max(first, second) + log(1 + exp(min(first, second) - max(first, second)))


cdef class Lattice:
    cdef readonly int order  # how many words a step looks back: 1 or 2
    cdef Py_ssize_t length  # in words
    cdef Py_ssize_t* starts  # [length + 1]: word i has nodes[starts[i]:starts[i + 1]], and at least one
    cdef Node* nodes
    cdef int* path  # [length]: the best path, as a place among each word's nodes; NULL until it is searched for
    cdef Buffer start_buffer, node_buffer, path_buffer, step_buffer, cell_buffer, trail_buffer

    cdef int clear(self, Py_ssize_t most_words) except -1 nogil
    cdef Node* room(self, Py_ssize_t count) except NULL nogil
    cdef Shape shape_at(self, Py_ssize_t position) noexcept nogil
    cdef Py_ssize_t count_cells(self, Py_ssize_t* most_cells, Py_ssize_t* most_steps, Py_ssize_t* steps) noexcept nogil
    cdef void fill_steps(self, Py_ssize_t position, double* steps) noexcept nogil
    cdef int viterbi(self) except -1 nogil
    cdef void advance(
        self, Py_ssize_t position, double scale, const double* before, double* after, double* shares
    ) noexcept nogil
    cdef int forward_backward(self, double scale, double* posteriors, double* log_total) except -1 nogil


@cython.final
cdef class ChainLattice(Lattice):
    cdef object transition_array
    cdef const double* transition  # [states][states], from row to column
    cdef Py_ssize_t states
    cdef double beam  # a word's candidates score within this of its best

    cdef int load(self, const double* emission, Py_ssize_t length) except -1 nogil
