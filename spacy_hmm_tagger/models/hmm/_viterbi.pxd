cimport cython
from libc.stdint cimport uint16_t, uint8_t

from ...lattice._lattice cimport Lattice
from ...tables._memory cimport Buffer
from ._emissions cimport MAX_ALLOWED, Candidate
from ._transitions cimport History, Transitions

cdef enum:
    # Whether a word ends a sentence. The search settles each MAYBE.
    NO = 0
    YES = 1
    MAYBE = 2


cdef struct Column:
    # One word of the sentence.
    const Candidate* candidates  # [count], in the model's tables or in one of the lattice's buffers
    uint8_t count
    uint8_t word_class
    uint16_t cluster  # this and the next are for a model with clusters
    uint16_t next_edge  # the cluster of the next verb or clause edge in its segment
    uint8_t ends  # NO, YES or MAYBE
    uint8_t ends_segment
    float end_weight  # what `end_caution` adds if a sentence ends here; 0 unless that is in doubt
    uint8_t may_end  # whether `ends` was MAYBE before the search
    uint8_t is_guessed  # its candidates are in `own_candidates`
    uint8_t is_constrained
    uint8_t is_near_constraint  # it or a neighbour is constrained


@cython.final
cdef class HMMLattice(Lattice):
    cdef Transitions tables
    cdef tuple owners  # of the memory that the columns point into
    cdef Column* columns  # [word_count]
    cdef Py_ssize_t word_count
    cdef Buffer column_buffer
    cdef Buffer own_candidates  # of the words that are unknown or constrained
    cdef Buffer weighted_candidates  # of the words whose emissions the clusters have changed

    cdef int add_nodes(self) except -1 nogil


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
