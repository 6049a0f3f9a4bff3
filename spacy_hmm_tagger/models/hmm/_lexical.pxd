cimport cython
from libc.stdint cimport int8_t, uint32_t, uint64_t

from ...features._dictionary cimport Dictionary
from ...tables._memory cimport Memory
from ...text._words cimport Token
from ._lattice cimport Column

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
    cdef int state_features  # later states came with further training, and have no weights
    cdef Dictionary dictionary  # may be None

    cdef void describe_word(self, const Token* token, bint is_caseless, uint32_t* found) noexcept nogil
    cdef void describe(
        self, const Token* token, const Column* column, bint is_known, Described* memory, uint32_t* found
    ) noexcept nogil
    cdef void apply(self, Column* segment, Py_ssize_t count, const uint32_t* attributes) noexcept nogil
