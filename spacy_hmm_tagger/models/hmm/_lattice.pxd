cimport cython
from libc.stdint cimport uint8_t, uint16_t

from ...lattice._lattice cimport Lattice
from ...tables._memory cimport Buffer
from ._emissions cimport Candidate
from ._transitions cimport Transitions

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
    uint16_t feature  # this and the next are for a model with context features
    uint16_t next_edge  # the context feature of the next verb or clause edge in its segment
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
    cdef Buffer weighted_candidates  # of the words whose emissions the context features have changed

    cdef int add_nodes(self) except -1 nogil
