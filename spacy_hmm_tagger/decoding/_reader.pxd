cimport cython

from ..tables._keys cimport Index
from ..tables._memory cimport Memory
from ..text._words cimport Allowed, Readings, Token


cdef struct Listing:
    # Words of a user's lexicon.
    Index words  # a word's key → its row
    const Allowed** allowed  # [-1 .. rows - 1]; NULL for row -1, and for a word that is given no tags
    bint is_empty


@cython.final
cdef class TokenReader(Memory):
    cdef object normalise_word, direct_quotes  # the model's
    cdef int state_count
    cdef bint is_iob, needs_pos
    cdef Index rewritten  # the plain ASCII tokens that normalising changes
    cdef Listing by_spelling, in_any_case, by_normal_form
    cdef object folded  # the lexicon's
    cdef dict state_sets  # a frozenset of states → its StateSet
    cdef dict marks  # a short token → its normal form
    cdef Readings* as_typed  # what marks a word of the lexicon for the `HabitReader`; NULL if there is no respeller
    cdef const Allowed** symbol_states  # for the `HabitReader`

    cdef Listing listing(self, entries, states) except *
    cdef const Allowed* allowed(self, states, list keep) except NULL
    cdef inline int read_plain(self, void* text, Token* token) except -1
    cdef int read(self, tuple given, Token* tokens, list keep, segment_stops, spaces, allowed) except -1
    cdef int read_sentence(
        self, tuple typed, Py_ssize_t start, Py_ssize_t stop, Token* tokens, list keep, spaces
    ) except -1
