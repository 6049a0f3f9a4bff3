cimport cython

from ..tables._keys cimport GrowingIndex
from ._endings cimport Endings, Odds
from ._entries cimport Entries, Entry, Query


@cython.final
cdef class CorpusIndex:
    cdef Entries corpus
    cdef Endings endings
    cdef GrowingIndex trees  # the key of a part of speech, or of a state with features → a root in `endings`
    cdef GrowingIndex edit_numbers  # an edit's key → its number there

    cdef int ask(self, Query* query, str text, int state, int morph) except -1
    cdef int tree(self, const Query* query, bint is_narrow) except -1
    cdef int edit_of(self, Entry* entry) except -1
    cdef int find_edit(self, const Entry* entry) except -1
    cdef bint is_own_lemma(self, const Query* query) except -1
    cdef inline int likeness(self, const Entry* entry, const Query* query) except -2
    cdef int fitting_edits(self, const Query* query, Odds* odds) except -1
    cdef str only_lemma(self, str text, int state)
    cpdef seen(self, str text, int state, int morph)
    cpdef bint is_uninflected(self, int state, int morph) except -1
    cpdef str recased(self, str text, int state)
