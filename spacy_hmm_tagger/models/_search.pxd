from libc.stdint cimport uint8_t

from ..lattice._lattice cimport Lattice
from ..tables._memory cimport Memory
from ..text._words cimport Allowed, Token


cdef class StateSet(Memory):
    cdef Allowed allowed


cdef class Search:
    cdef int state_count  # the boundary included
    cdef Lattice lattice  # of the sentence that was searched last

    cdef int find(self, const Token* tokens, Py_ssize_t count, int* states) except -1 nogil
    cdef int complete_lattice(self) except -1 nogil
    cdef void mark_sentence_ends(self, uint8_t* ends, Py_ssize_t count) noexcept nogil
    cdef Lattice take_lattice(self)
