cimport cython
from libc.stdint cimport uint64_t

from ..tables._keys cimport EMPTY_KEY, Index, extend_key
from ..tables._memory cimport Memory
from ..tables._rows cimport Rows
from ..text._words cimport Word
from ._dictionary cimport Dictionary

cdef enum:
    # 80 of spelling, and 10 for each of at most 16 relatives, with room for context features.
    MAX_FEATURES = 384


cdef struct Features:
    int count
    uint64_t keys[MAX_FEATURES]
    double values[MAX_FEATURES]


cdef struct Relative:
    # A word that may be in the known words, as it is or else in lower case.
    uint64_t relation  # where the keys of its features start from
    uint64_t key, lowered_key
    int counts  # when it gives features
    int row  # once it has been looked up


cdef inline void add_feature(Features* features, uint64_t key, double value) noexcept nogil:
    if features.count < MAX_FEATURES:
        features.keys[features.count], features.values[features.count] = key, value
        features.count += 1


cdef inline uint64_t kind_key(char kind) noexcept nogil:
    """Returns where the keys of one kind of feature start from."""
    return extend_key(EMPTY_KEY, kind)


cdef void word_shape(const Word* word, Word* shape) noexcept nogil
cdef int read_string(text, Word* word) except -1


@cython.final
cdef class KnownWords(Memory):
    cdef Index words  # a word's key → its row
    cdef Rows counts  # word × state
    cdef Word* endings  # [ending_count]: the corpus's commonest
    cdef int ending_count
    cdef Dictionary dictionary  # may be None
    cdef void add_word_features(self, const Word* word, Features* features) noexcept nogil
    cdef int list_relatives(self, const Word* word, const Word* lowered, Relative* relatives) noexcept nogil
    cdef void add_relative(self, uint64_t relation, int row, Features* features) noexcept nogil


@cython.final
cdef class Collector:
    cdef list starts  # [examples + 1]
    cdef bytearray keys, values  # uint64 and double, a pair for each feature
    cdef int append(self, const Features* features) except -1
    cdef tuple arrays(self)


@cython.final
cdef class Weights(Memory):
    cdef Index features  # a feature's key → its row
    cdef Rows rows  # feature × state
    cdef void add_scores(self, const Features* features, double* scores) noexcept nogil
