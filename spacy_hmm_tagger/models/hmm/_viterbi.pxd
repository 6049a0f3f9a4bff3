cimport cython
from libc.stdint cimport uint16_t

from ...tables._memory cimport Buffer
from ._emissions cimport MAX_ALLOWED
from ._lattice cimport Column, HMMLattice
from ._transitions cimport History, Transitions

cdef enum:
    # Each of two words may have that many candidates, and each of those may end a sentence or not.
    MOST_CELLS = 4 * MAX_ALLOWED * MAX_ALLOWED


cdef struct Cell:
    # The best path into a pair of candidates, one of the last word and one of the word before it.
    double score
    Py_ssize_t link  # its last choice, in `links`
    int group  # the same for the cells that have the same candidate of the last word
    int a, b, b_context  # what the next step sees: two states and a context, or the boundary after a sentence's end


cdef struct Link:
    # A choice on some path. A word that leaves none has no link.
    Py_ssize_t previous  # in `links`
    Column* column
    uint16_t choice  # a place among the word's candidates
    uint16_t ends  # whether the word ends a sentence


@cython.final
cdef class Viterbi:
    cdef Transitions tables
    cdef double beam  # cells this far below the best at their word are dropped
    cdef Cell cells[MOST_CELLS + 1]  # each group is together
    cdef History histories[MOST_CELLS]  # of the cells
    cdef Cell arrivals[MOST_CELLS]  # the cells of the next word, before the beam has judged them
    cdef Link* links
    cdef Py_ssize_t cell_count, arrival_count, link_count
    cdef Buffer link_buffer

    cdef int run(self, HMMLattice lattice) except -1 nogil
    cdef inline double score_arrivals(self, const Column* column) noexcept nogil
    cdef inline double add_endings(self, const Column* column) noexcept nogil
    cdef inline void keep_arrivals(self, Column* column, double least, bint ends) noexcept nogil
    cdef int trace_back(self, HMMLattice lattice) except -1 nogil
