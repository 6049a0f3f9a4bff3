cimport cython
from libc.math cimport floor
from libc.stdint cimport uint16_t, uint8_t

from ...features._words cimport KnownWords, Weights
from ...tables._memory cimport Memory
from ...text._words cimport Token, Word
from ._transitions cimport Transitions

cdef enum:
    MAX_CANDIDATES = 12
    MAX_ALLOWED = 32
    # Added to a word's case to give its class.
    RARE = 4
    CASELESS = 8


cdef struct Candidate:
    float emission  # log P(state | word)
    int context  # of (lower-cased word, state) in the transitions, or NO_CONTEXT
    uint16_t state
    uint16_t reading  # which of its token's readings gave it


cdef struct WordEntry:
    # What the model holds on a known word, or on the unknown words of one class.
    int start  # its first candidate
    uint8_t count  # of candidates; 0 for a class
    uint8_t word_class
    uint16_t cluster  # the one that it shows its neighbours, if the model has context weights
    float closing  # log P(the sentence ends | word)
    float opening  # log P(the word opens a sentence) / P(any word does)


cdef inline double on_grid(double score) noexcept nogil:
    return floor(score * 1024 + 0.5) / 1024


cdef inline int likeliest_state(const Candidate* candidates, int count) noexcept nogil:
    cdef int index, best = 0
    for index in range(1, count):
        best = index if candidates[index].emission > candidates[best].emission else best
    return candidates[best].state


@cython.final
cdef class Emissions(Memory):
    cdef Transitions transitions
    cdef KnownWords known_words
    cdef Weights weights  # the guesser's
    cdef const float* biases  # [state_count]: where the guesser's scores start
    cdef const float* symbol_biases  # the same for a word with no letter or digit
    cdef WordEntry* words  # [word_count + CLASSES]: the known words's rows, then the classes
    cdef Candidate* candidates  # each word's are in state order
    cdef int word_count, state_count
    cdef int highest_cluster
    cdef int class_offset  # CASELESS in the tables for text in one case, else 0
    cdef int most_guesses  # this and the next three are as in `Settings`
    cdef double guess_count, guess_beam, opener_weight
    cdef int verb_state  # as in `Settings`
    cdef double least_for_verb  # the log of its `verb_count`

    cdef WordEntry* class_entry(self, const Token* token) noexcept nogil
    cdef void guess(self, const Word* word, const float* biases, double* scores) noexcept nogil
    cdef void mix_in_counts(self, int row, double guess_count, double* scores) noexcept nogil
    cdef int choose_freely(self, const Token* token, int row, bint is_opener, double* scores, Candidate* chosen) noexcept nogil
    cdef int prefer(self, const Token* token, int row, bint is_opener, double* scores, Candidate* chosen) noexcept nogil
    cdef int choose(self, const Token* token, int row, bint is_opener, double* scores, Candidate* chosen) noexcept nogil
