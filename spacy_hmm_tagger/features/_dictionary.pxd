cimport cython
from libc.stdint cimport uint16_t, uint32_t, uint64_t

from ..tables._memory cimport Memory
from ..text._words cimport Word

cdef enum:
    # As in dictionary.py.
    TRAITS = 8
    LABEL = 7
    VERB_FORM = 1
    ALSO_A_VERB = 2
    DICTIONARY_FEATURES = 2 * TRAITS


cdef struct Listing:
    # What `look_up` gives.
    int entry, listed


@cython.final
cdef class Dictionary(Memory):
    cdef const int* starts  # [buckets + 1]
    cdef const uint32_t* checks  # for each form
    cdef const int* entries  # for each form
    cdef const uint32_t* traits  # [entries][TRAITS]
    cdef int shift  # takes a mixed key to its fingerprint
    cdef object edits  # each one's four parts
    cdef dict canonical  # for `str.translate`
    cdef uint16_t* canonical_letters  # the same, for the Basic Multilingual Plane; NULL if nothing changes

    cdef int entry_of(self, uint64_t key) noexcept nogil
    cdef Listing look_up(self, const Word* word) noexcept nogil
    cdef bint may_be_verb(self, const Word* word) noexcept nogil
    cdef int features(self, Listing listing, uint64_t* keys) noexcept nogil
    cdef inline uint64_t extend_canonical(self, uint64_t key, void* text) noexcept
    cpdef int find(self, str form) except -2
    cpdef str lemma(self, str form)
