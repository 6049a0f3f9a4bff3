cimport cython
from libc.stdint cimport uint8_t, uint16_t

from ...tables._memory cimport Memory
from ._emissions cimport Candidate
from ._lattice cimport Column


@cython.final
cdef class Cues(Memory):
    cdef const uint8_t* roles  # [cue_count]
    cdef const uint16_t* columns  # [cue_count][state_count]
    cdef const uint8_t* weights  # [slot][cue_count][column_count]
    cdef const uint8_t* screen  # [2][cue_count][column_count]
    cdef double beam  # `screen_beam` of the settings
    cdef int cue_count, state_count, state_cues, column_count

    cdef inline const uint8_t* row(self, int slot, int cue) noexcept nogil
    cdef inline const uint16_t* places(self, const Column* column) noexcept nogil
    cdef inline void screen_word(self, Column* column, int before, int after, Candidate* room) noexcept nogil
    cdef inline void rescore(self, Column* column, const uint8_t** rows) noexcept nogil
    cdef Candidate* apply(self, Column* stretch, Py_ssize_t count, Candidate* room) noexcept nogil
