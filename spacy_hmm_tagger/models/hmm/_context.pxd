cimport cython
from libc.stdint cimport int8_t, uint16_t, uint32_t, uint64_t, uint8_t

from ...features._dictionary cimport Dictionary
from ...learning._hashed cimport Items
from ...tables._memory cimport Memory
from ...text._words cimport Token
from ._emissions cimport Candidate
from ._viterbi cimport Column


@cython.final
cdef class ContextWeights(Memory):
    cdef const uint8_t* roles  # [cluster_count]
    cdef const uint16_t* columns  # [cluster_count][state_count]
    cdef const uint8_t* weights  # [slot][cluster_count][column_count]
    cdef const uint8_t* pruning  # [2][cluster_count][column_count]
    cdef double beam  # `pruning_beam` of the settings
    cdef int cluster_count, state_count, state_clusters, column_count

    cdef inline const uint8_t* row(self, int slot, int cluster) noexcept nogil
    cdef inline const uint16_t* places(self, const Column* column) noexcept nogil
    cdef inline void prune(self, Column* column, int before, int after, Candidate* room) noexcept nogil
    cdef inline void rescore(self, Column* column, const uint8_t** rows) noexcept nogil
    cdef Candidate* apply(self, Column* segment, Py_ssize_t count, Candidate* room) noexcept nogil
    cdef inline int role_of(self, int state) noexcept nogil
    cdef bint favour_missing_verb(
        self, Column* segment, const int* states, Py_ssize_t count, double bonus
    ) noexcept nogil


cdef enum:
    ATTRIBUTES = 14
    OWN_ATTRIBUTES = 10  # the last ones, which follow from the word alone
    DESCRIBED_BITS = 12


cdef struct Described:
    # The word that was last described in a slot. Words repeat, and the dictionary is too large for the cache.
    uint64_t key
    uint32_t attributes[OWN_ATTRIBUTES]


@cython.final
cdef class LexicalWeights(Memory):
    cdef const int8_t* weights  # [mask + 1]
    cdef uint32_t mask
    cdef const int* templates
    cdef int template_count
    cdef int state_clusters  # later states came with further training, and have no weights
    cdef Dictionary dictionary  # may be None

    cdef void describe_word(self, const Token* token, bint is_caseless, uint32_t* attributes) noexcept nogil
    cdef void describe(
        self, const Token* token, const Column* column, bint is_known, Described* memory, uint32_t* attributes
    ) noexcept nogil
    cdef inline void rescore(self, Column* column, const Items* items, Py_ssize_t position, int reading, double unit) noexcept nogil
    cdef void apply(self, Column* segment, Py_ssize_t count, uint32_t* attributes, const uint32_t* by_reading) noexcept nogil
