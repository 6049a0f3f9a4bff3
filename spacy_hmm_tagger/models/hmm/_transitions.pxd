cimport cython
from libc.stdint cimport uint16_t, uint32_t

from ...tables._keys cimport Index
from ...tables._memory cimport Memory
from ...tables._packed cimport LOW_COLUMNS, grown, link_in, low_half, low_link, read_link, shrunk

cdef enum:
    BOUNDARY = 0
    CLASSES = 16
    NO_WORD = CLASSES  # the class that the end of a sentence has
    # The commonest states also have their word-free scores in plain arrays.
    COMMON = LOW_COLUMNS
    # A context is an offset in `units`. It has three links there, and the rows that they lead to come next.
    BEFORE = 0
    AFTER = 2
    AFTER_PAIRS = 4  # a row of links: a → the row of `after_pair`
    CONTEXT_UNITS = 6
    NO_CONTEXT = 0  # its links are the zeros of the empty row


@cython.final
cdef class Transitions(Memory):
    # transitions.py says what each table holds. The states are a, b and c, in a row.
    cdef int state_count, context_word_count
    cdef const float* prior  # [state_count]
    cdef Index context_words  # a lower-cased word's key → its row in `contexts`
    cdef const uint16_t* units  # all the packed rows; the next four arrays hold offsets of rows in it
    cdef uint32_t* bigram  # [b]
    cdef uint32_t* trigram  # [a]: links from b to a row
    cdef uint32_t* class_before  # [class of c's word][c]
    cdef uint32_t* contexts  # [-1 .. context_word_count - 1]: links from a state to a context
    cdef uint16_t* common_trigrams  # [b][a][c], as 16-bit floats
    cdef double* common_pairs  # [class of c's word][c][b]: bigram + class_before
    cdef bint forbids_steps  # whether a bigram is impossible, as between some IOB labels

    cdef int pack(self, source) except -1
    cdef int fill_common(self) except -1


cdef struct History:
    # What the steps out of two words have in common.
    int a, b
    const uint16_t* after  # the row of b's context
    const uint16_t* after_pair  # the row of b's context after a


cdef uint32_t sparse_link(const uint16_t* row, int column) noexcept nogil
cdef double sparse_step(Transitions tables, const History* history, int word_class, int c, int c_context) noexcept nogil


cdef inline int context_of(Transitions tables, int word_row, int state) noexcept nogil:
    return link_in(tables.units + tables.contexts[word_row], state)


cdef inline const uint16_t* context_row(Transitions tables, size_t context, int which) noexcept nogil:
    return tables.units + read_link(tables.units + context + which)


cdef inline const uint16_t* after_pair_row(Transitions tables, int a, int b_context) noexcept nogil:
    cdef const uint16_t* links = context_row(tables, b_context, AFTER_PAIRS)
    return tables.units + (low_link(links, a) if a < COMMON else sparse_link(links, a))


cdef inline History history_of(Transitions tables, int a, int b, int b_context) noexcept nogil:
    return History(a, b, context_row(tables, b_context, AFTER), after_pair_row(tables, a, b_context))


cdef inline double step_score(
    Transitions tables, const History* history, int word_class, int c, int c_context
) noexcept nogil:
    """Returns all of a step's score but log P(c | c's word)."""
    if (history.a | history.b | c) >= COMMON:
        return sparse_step(tables, history, word_class, c, c_context)
    cdef unsigned int a = history.a, b = history.b
    return tables.common_pairs[(<unsigned int>word_class * COMMON + c) * COMMON + b] + grown(
        shrunk(tables.common_trigrams[(b * COMMON + a) * COMMON + c])
        + shrunk(low_half(history.after, c))
        + shrunk(low_half(history.after_pair, c))
        + shrunk(low_half(context_row(tables, c_context, BEFORE), b))
    )


cdef inline double ending_score(Transitions tables, int b, int c, int c_context) noexcept nogil:
    """Returns log P(the sentence ends | b, c, c's word)."""
    cdef History history = history_of(tables, b, c, c_context)
    return tables.prior[BOUNDARY] + step_score(tables, &history, NO_WORD, BOUNDARY, NO_CONTEXT)
