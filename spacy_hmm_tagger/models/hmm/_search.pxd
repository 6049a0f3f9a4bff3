cimport cython
from libc.stdint cimport uint8_t

from ...tables._memory cimport Buffer
from ._lattice cimport Column, HMMLattice
from ._transitions cimport Transitions


cdef struct Cell:
    # The best path into a pair of candidates, one of the last word and one of the word before it.
    double score
    int link  # its last step, in `links`
    int a, b, b_context  # what the next step sees: two states and a context, or the boundary after a sentence's end


cdef struct Link:
    int previous  # the step before, in `links`
    uint8_t choice  # a place among the word's candidates
    uint8_t ends  # whether the word ends a sentence


cdef struct Arrival:
    # A cell of the next word, before the beam has judged it.
    double score
    int link  # of the cell that it comes from
    int b  # the state that it comes from


@cython.final
cdef class Search:
    cdef Transitions tables
    cdef double beam  # cells this far below the best at their word are dropped
    cdef Cell* cells  # [cell_count]; those with the same candidate of the last word are together
    cdef int cell_count
    cdef Link* links  # [link_count]: every step that was kept
    cdef int link_count
    cdef Arrival* arrivals  # [group][candidate]; a group is the cells with one candidate of the last word
    cdef Buffer cell_buffer, link_buffer, arrival_buffer

    cdef int run(self, HMMLattice lattice) except -1 nogil
    cdef inline int score_arrivals(self, const Column* column, double* top) noexcept nogil
    cdef inline double add_endings(self, const Column* column, int groups) noexcept nogil
    cdef inline void keep_arrivals(self, const Column* column, int groups, double least, bint ends) noexcept nogil
    cdef int trace_back(self, HMMLattice lattice) except -1 nogil
