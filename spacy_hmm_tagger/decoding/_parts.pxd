cimport cython

from ..text._words cimport Token


@cython.final
cdef class PartFinder:
    cdef object count_of, abbreviations
    cdef dict openers, closers  # only those that the model knows

    cdef inline double count(self, str word) except -1
    cdef bint stays_whole(self, str whole, str inside, double ratio) except -1
    cdef bint is_abbreviation(self, str word, bint is_last) except -1
    cdef str opener(self, str word)
    cdef Py_ssize_t closer_length(self, str word, bint is_last) except -1
    cdef Py_ssize_t clitic_cut(self, str word) except -1
    cdef tuple cut(self, str word, bint cuts_marks, bint is_last)
    cdef object parts(self, tuple given, const Token* tokens, const Py_ssize_t* starts, Py_ssize_t sentences)
