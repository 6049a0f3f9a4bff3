cimport cython

from ...tables._keys cimport Index
from ...tables._memory cimport Memory
from ...tables._rows cimport Table, cell, find_entry

cdef enum:
    BOUNDARY = 0
    CLASSES = 16
    # The commonest states also have their word-free scores in plain arrays.
    COMMON = 64


@cython.final
cdef class Transitions(Memory):
    # transitions.py says what each table holds. The states are a, b and c, in a row.
    cdef int state_count
    cdef const float* prior  # [state_count]
    cdef Index context_words  # a lower-cased word's key → its row in `contexts`
    cdef Table bigram, trigram, class_before, contexts, before, after
    # Few entries of `before` have a row in `after_pair`. Here it holds only those rows, which keeps it in the cache,
    # and `histories` has only those entries of `before`.
    cdef Table histories, after_pair
    cdef float* common_trigrams  # [b][a][c]
    cdef double* common_pairs  # [class of c's word][b][c]: bigram + class_before
    cdef bint forbids_steps  # whether a bigram is impossible, as between some IOB labels


cdef inline double sparse_pair(Transitions tables, int word_class, int b, int c) noexcept nogil:
    cdef int class_row = word_class * tables.state_count + c
    cdef double by_class = cell(&tables.class_before, tables.class_before.rows + class_row, b)
    return by_class + cell(&tables.bigram, tables.bigram.rows + b, c)


cdef inline double sparse_trigram(Transitions tables, int a, int b, int c) noexcept nogil:
    return cell(&tables.trigram, tables.trigram.rows + find_entry(&tables.bigram, tables.bigram.rows + a, b), c)


cdef inline double pair_score(
    Transitions tables, int b, int b_context, int word_class, int c, int c_context
) noexcept nogil:
    """The terms of a step that do not depend on a."""
    cdef double score
    if (b | c) < COMMON:
        score = tables.common_pairs[(word_class * COMMON + b) * COMMON + c]
    else:
        score = sparse_pair(tables, word_class, b, c)
    score += cell(&tables.after, tables.after.rows + b_context, c)
    return score + cell(&tables.before, tables.before.rows + c_context, b)


cdef inline int history_row(Transitions tables, int a, int b_context) noexcept nogil:
    """The row of `after_pair` for b's word and state after a."""
    return find_entry(&tables.histories, tables.histories.rows + b_context, a)


cdef inline double history_score(Transitions tables, int a, int b, int row, int c) noexcept nogil:
    """The terms of a step that depend on a. `row` is from `history_row`."""
    cdef double score = cell(&tables.after_pair, tables.after_pair.rows + row, c)
    if (a | b | c) < COMMON:
        return score + tables.common_trigrams[(b * COMMON + a) * COMMON + c]
    return score + sparse_trigram(tables, a, b, c)


cdef inline double ending_score(Transitions tables, int b, int c, int c_context) noexcept nogil:
    """log P(the sentence ends | b, c, c's word)."""
    cdef double score = tables.prior[BOUNDARY]
    score += cell(&tables.bigram, tables.bigram.rows + c, BOUNDARY)
    score += cell(&tables.after, tables.after.rows + c_context, BOUNDARY)
    return score + history_score(tables, b, c, history_row(tables, b, c_context), BOUNDARY)
