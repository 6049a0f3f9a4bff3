cimport cython
from libc.stdint cimport uint64_t

from ..text._words cimport Token
from ._words cimport Features, KnownWords, Weights

cdef enum:
    # A token's attributes, as in context.py.
    WORD = 0
    LOWERED = 1
    SHAPE = 2
    SUFFIX = 3
    TAGS = 4
    POS = 5
    ATTRIBUTES = 6
    MAX_TEMPLATES = 64
    MAX_TERMS = 4


cdef struct Description:
    # What the templates can ask about one token.
    uint64_t attributes[ATTRIBUTES]  # keys
    void* text  # the normalised word
    bint is_rare  # if so, its spelling and relatives are features too


cdef struct Template:
    # One feature: the joint value of `count` attributes, each of the token at its offset from this one.
    int count
    int attributes[MAX_TERMS]
    int offsets[MAX_TERMS]


@cython.final
cdef class Context:
    cdef KnownWords known_words
    cdef Template templates[MAX_TEMPLATES]
    cdef int template_count
    cdef double rare_count, trusted_count  # as in `Recipe`

    cdef void describe(self, const Token* token, Description* description) noexcept nogil
    cdef bytearray describe_all(self, tuple words, tuple pos)
    cdef void fill(
        self, const Description* sentence, Py_ssize_t length, Py_ssize_t position, Features* features
    ) noexcept nogil
    cdef void add_scores(
        self, Weights weights, const Description* sentence, Py_ssize_t length, Py_ssize_t position, double* scores
    ) noexcept nogil
