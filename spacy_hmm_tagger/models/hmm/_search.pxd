cimport cython
from libc.stdint cimport uint32_t, uint64_t, uint8_t

from ...tables._memory cimport Buffer
from ...text._words cimport Token
from .._search cimport Search
from ._context cimport ContextWeights, Described, LexicalWeights
from ._emissions cimport Candidate, Emissions, WordEntry
from ._transitions cimport Transitions
from ._viterbi cimport Column, HMMLattice, Viterbi

cdef enum:
    GUESS_BITS = 15
    MOST_KEPT_GUESSES = 6


cdef struct Guess:
    # The candidates that were last worked out for an unknown or constrained word.
    uint64_t key  # of the word, its tables and its constraint
    int count  # 0 in an empty slot
    int row  # of its `WordEntry`
    Candidate candidates[MOST_KEPT_GUESSES]


@cython.final
cdef class HMMSearch(Search):
    cdef Transitions tables
    cdef Emissions cased, caseless  # the second may be None
    cdef ContextWeights context  # may be None
    cdef LexicalWeights lexical  # may be None
    cdef Viterbi viterbi
    cdef HMMLattice hmm_lattice  # the same object as `lattice`
    cdef double end_threshold, end_caution, lone_word_context, verb_bonus  # these five are as in `Settings`
    cdef int headline_words
    cdef double known_beam
    cdef object minor_state_array
    cdef const uint8_t* is_minor_state  # [state_count]
    cdef Guess* guesses  # [2 ** GUESS_BITS], by the top bits of the key
    cdef Described* described  # [2 ** DESCRIBED_BITS] likewise, if there are lexical weights
    # Of the input so far: how many candidates are the lattice's own, and how many the known words have.
    cdef Py_ssize_t own_count, candidate_count
    cdef bint has_constraint, has_readings
    cdef Buffer row_buffer, score_buffer, attribute_buffer
    cdef Buffer reading_buffer  # with lexical weights, the attributes of each reading of each word

    cdef inline int case_of(self, const Token* token, int row) noexcept nogil
    cdef bint is_minor(self, const Token* token, int row) noexcept nogil
    cdef bint lacks_case(self, const Token* tokens, const int* rows, Py_ssize_t count) noexcept nogil
    cdef const WordEntry* guess_column(
        self, Emissions emissions, const Token* token, int row, bint is_opener, Column* column
    ) except NULL nogil
    cdef inline uint32_t* attributes_by_reading(self, Py_ssize_t position) noexcept nogil
    cdef const WordEntry* merge_readings(
        self, Emissions emissions, const Token* token, bint is_opener, Column* column
    ) except NULL nogil
    cdef int soften_context(self, Column* column) except -1 nogil
    cdef int look_words_up(self, const Token* tokens, Py_ssize_t count) except -1 nogil
    cdef int fill_segment(
        self, Emissions emissions, const Token* tokens, const int* rows, Py_ssize_t start, Py_ssize_t stop, double* last
    ) except -1 nogil
    cdef void settle_guesses(self) noexcept nogil
    cdef int add_context(self, const Token* tokens) except -1 nogil
    cdef void prefetch_contexts(self) noexcept nogil
    cdef int fill_columns(self, const Token* tokens, Py_ssize_t count) except -1 nogil
    cdef bint favour_missing_verbs(self, const int* states) noexcept nogil
    cdef void note_readings(self, const Token* tokens, Py_ssize_t count) noexcept nogil
    cdef int best_states(self, Py_ssize_t count, int* states) except -1 nogil
