cimport cython
from libc.stdint cimport uint8_t, uint32_t

from ..features._dictionary cimport Dictionary
from ..tables._keys cimport GrowingIndex, Index
from ..tables._memory cimport Buffer, Memory
from ..text._words cimport Allowed, Reading, Readings, Token


cdef struct Priors:
    # These three are as in habits.py and respeller.py.
    int no_accents, no_accents_here, stray_accent, no_capitals, no_capitals_here, lower_case_word
    int all_capitals, some_capitals, beam


cdef struct Doubt:
    int evidence, excess


cdef struct Word:
    int first, count  # of its spellings, which are `Reading`s whose scores are log counts
    Doubt accents, case
    int symbol


cdef struct Span:
    # What some tokens in a row show of their writer.
    int traits, accent_evidence, case_evidence


@cython.final
cdef class Sieve(Memory):
    cdef object respeller
    cdef Index words  # a word's key → its summary
    cdef Index unaccented  # the bare words that stand for others in the corpus
    cdef uint8_t* traits  # of each character of the Basic Multilingual Plane that has been met; else 0
    cdef bint has_case, uses_capitals, uses_accents

    cdef int learn_traits(self, uint32_t character) except -1
    cdef inline int traits_of(self, void* text) except -1
    cdef inline bint is_in_doubt(self, const Token* token, int traits, int of_sentence) noexcept


@cython.final
cdef class HabitReader:
    cdef Sieve sieve
    cdef Priors priors
    cdef object respeller, weights
    cdef Dictionary dictionary  # or None
    cdef const Allowed** symbol_states  # [-1 .. kinds - 1], which its owner sets; NULL for -1
    cdef GrowingIndex rows  # the key of a word that has been met → its place in `word_buffer`
    cdef list kept  # the objects that the words point to
    cdef Py_ssize_t spelling_count
    cdef Buffer word_buffer, spelling_buffer, trait_buffer, row_buffer, span_buffer, readings_buffer
    cdef Readings* free  # the next unused item of `readings_buffer`

    cdef int make_room(self, Py_ssize_t count) except -1
    cdef tuple new_word(self, str word, bint among_accents)
    cdef int learn(self, const Token* token, int traits, int setting) except -1
    cdef int survey(self, Token* tokens, Py_ssize_t count, int* traits, int* rows, Span* span) except -1
    cdef void weigh(self, Token* token, const Word* word, int accent_odds, int case_odds) noexcept
    cdef void weigh_sentence(
        self, Token* tokens, Py_ssize_t count, const int* traits, const int* rows, Span sentence, Span passage
    ) noexcept
    cdef int read_passage(self, Token* tokens, const Py_ssize_t* starts, Py_ssize_t sentences) except -1
