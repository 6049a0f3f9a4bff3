cimport cython
from libc.stdint cimport uint32_t, uint64_t

from ..tables._keys cimport GrowingIndex, Index
from ..tables._memory cimport Memory
from ..text._words cimport Word, to_lower, to_upper
from ._endings cimport Endings, Odds

cdef enum:
    UNASKED = -1
    # What happens to a word's capitals, as in the reference.
    KEEP = 0
    LOWER = 1
    CAPITALISE = 2


cdef struct Entry:
    # One way that a word was seen.
    void* word  # this and the next are items of `texts`
    void* lemma
    uint64_t word_key, lemma_key  # in lower case
    int state, morph, case
    int edit  # its number in the lemmatiser's `Endings`, or UNASKED
    # Chains of entries, which end in -1: those with one `word_key`, one part of speech, or one state and features.
    int next_of_word, previous_of_word, next_in_part, previous_in_part, next_alike
    float weight


cdef struct Query:
    void* text  # a token as `spelling_of` gives it
    Word lowered
    uint64_t key  # of `lowered`
    int state, morph, part


cdef inline uint64_t narrow_key(int state, int morph) noexcept:
    """Returns the key of a state with features. It is above the number of any part of speech."""
    return <uint64_t>(state + 1) << 32 | <uint32_t>morph


cdef inline uint32_t recased(uint32_t character, Py_ssize_t place, int change) noexcept:
    if change == KEEP:
        return character
    return to_upper(character) if change == CAPITALISE and place == 0 else to_lower(character)


@cython.final
cdef class Entries(Memory):
    cdef tuple texts
    cdef Entry* entries  # [entry_count]
    cdef int entry_count, state_count, name_part
    cdef int* parts  # [state_count]: each state's part of speech, as a number
    cdef int* first_in_part  # [state_count], by a part's number: an entry, or -1
    cdef int* last_in_part
    cdef GrowingIndex first_alike  # `narrow_key` → an entry
    cdef int* casings  # [state_count][CASES]
    cdef Index words  # a `word_key` → its first entry
    cdef Index known_lemmas  # the keys of lemmas, each extended by a part of speech → LISTED | ATTESTED
    cdef Index forms  # the keys of lemmas, each extended by a state and features that it was seen in

    cdef int read_entries(self, tally) except -1
    cdef int link_entries(self) except -1
    cdef int knows(self, uint64_t key, int part) noexcept
    cdef bint has_form(self, uint64_t key, int state, int morph) noexcept
    cdef bint belongs(self, const Entry* entry, const Query* query, bint is_narrow) noexcept
    cdef bint is_new_pair(self, const Entry* entry, const Query* query, bint is_narrow) noexcept
    cdef Entry* next_pair(self, const Entry* last, const Query* query, bint is_narrow) noexcept
    cdef int count_casings(self, const Query* query, int case, bint in_state, int* hits) noexcept
    cdef int casing(self, const Query* query, int case) noexcept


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
