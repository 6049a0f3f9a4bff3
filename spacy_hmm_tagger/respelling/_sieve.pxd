cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ..features._dictionary cimport Dictionary
from ..tables._keys cimport Index
from ..tables._memory cimport Memory
from ..text._words cimport Token


@cython.final
cdef class Sieve(Memory):
    cdef Index words  # a word's key → its summary
    cdef Index plainly_unaccented  # the few of those that have enough evidence, which stay in the processor's cache
    cdef Dictionary dictionary  # or None
    cdef uint8_t* traits  # of each character of the Basic Multilingual Plane that has been met; else 0
    cdef object is_unusual_letter
    cdef bint has_case, uses_capitals, uses_accents, lacks_numbers

    cdef int learn_traits(self, uint32_t character) except -1
    cdef inline int traits_of(self, void* text) except -1
    cdef inline int summary(self, uint64_t key) noexcept
    cdef bint is_listed(self, void* text) noexcept
    cdef bint may_need_capital(self, const Token* tokens, Py_ssize_t count) except -1
    cdef bint may_lack_accents(self, const Token* tokens, Py_ssize_t count) except -1
    cdef bint may_change(self, const Token* tokens, Py_ssize_t count) except -1
