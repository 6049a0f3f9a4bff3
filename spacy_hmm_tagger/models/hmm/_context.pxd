cimport cython
from libc.stdint cimport uint8_t, uint16_t

from ...tables._memory cimport Memory
from ._emissions cimport Candidate
from ._lattice cimport Column


@cython.final
cdef class ContextWeights(Memory):
    cdef const uint8_t* roles  # [feature_count]
    cdef const uint16_t* columns  # [feature_count][state_count]
    cdef const uint8_t* weights  # [slot][feature_count][column_count]
    cdef const uint8_t* pruning  # [2][feature_count][column_count]
    cdef double beam  # `pruning_beam` of the settings
    cdef int feature_count, state_count, state_features, column_count

    cdef inline const uint8_t* row(self, int slot, int feature) noexcept nogil
    cdef inline const uint16_t* places(self, const Column* column) noexcept nogil
    cdef inline void prune(self, Column* column, int before, int after, Candidate* room) noexcept nogil
    cdef inline void rescore(self, Column* column, const uint8_t** rows) noexcept nogil
    cdef Candidate* apply(self, Column* segment, Py_ssize_t count, Candidate* room) noexcept nogil
    cdef inline int role_of(self, int state) noexcept nogil
    cdef bint favour_missing_verb(
        self, Column* segment, const int* states, Py_ssize_t count, double bonus
    ) noexcept nogil
