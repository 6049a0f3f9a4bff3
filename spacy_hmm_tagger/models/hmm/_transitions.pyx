"""The tables that score a state given its neighbours. transitions.py estimates and explains them."""

cimport cython

from ...features._words cimport KnownWords
from ...tables._keys cimport make_index
from ...tables._packed cimport BIT_UNITS, Packer, Unpacked, half_in, score_in, write_link

import numpy as np


cdef inline double sparse_pair(Transitions tables, int word_class, int b, int c) noexcept nogil:
    cdef double by_class = score_in(tables.units + tables.class_before[word_class * tables.state_count + c], b)
    return by_class + score_in(tables.units + tables.bigram[b], c)


cdef inline const uint16_t* trigram_row(Transitions tables, int a, int b) noexcept nogil:
    return tables.units + link_in(tables.units + tables.trigram[a], b)


# The next two are for the rarer states. They are not inline, which keeps the search's inner loops small.

cdef uint32_t sparse_link(const uint16_t* row, int column) noexcept nogil:
    return link_in(row, column)


cdef double sparse_step(Transitions tables, const History* history, int word_class, int c, int c_context) noexcept nogil:
    return (
        sparse_pair(tables, word_class, history.b, c)
        + score_in(trigram_row(tables, history.a, history.b), c)
        + score_in(history.after, c)
        + score_in(history.after_pair, c)
        + score_in(context_row(tables, c_context, BEFORE), history.b)
    )


@cython.final
cdef class Transitions(Memory):
    def __cinit__(self, source, KnownWords same_words=None):
        """`same_words` has the keys of the contexts in their order, so that its index can serve for them too."""
        self.state_count, self.context_word_count = len(source.prior), len(source.context_keys)
        if self.state_count < 2:
            raise ValueError("the model has no states")
        self.prior = <const float*>self.pin(source.prior, "float32", self.state_count)
        if same_words is not None and same_words.counts.height == self.context_word_count:
            self.context_words = same_words.words
            self.blocks.append(same_words)
        else:
            self.context_words = make_index(self, source.context_keys)
        self.forbids_steps = np.isinf(source.bigram.values).any()
        self.pack(source)
        self.fill_common()

    cdef int pack(self, source) except -1:
        """All that the search needs of a word lies together. For most words that is a line or two of the cache."""
        cdef Py_ssize_t row, entry, states = self.state_count, words = self.context_word_count
        cdef Unpacked table, bigram = Unpacked(source.bigram, states, states)
        cdef Unpacked trigram = Unpacked(source.trigram, bigram.source.entries, states)
        cdef Unpacked class_before = Unpacked(source.class_before, CLASSES * states, states)
        cdef Unpacked contexts = Unpacked(source.contexts, words, states)
        cdef Unpacked before = Unpacked(source.before, contexts.source.entries, states)
        cdef Unpacked after = Unpacked(source.after, contexts.source.entries, states)
        cdef Unpacked after_pair = Unpacked(source.after_pair, before.source.entries, states)
        cdef Py_ssize_t most_units = CONTEXT_UNITS * contexts.source.entries
        # Two of the tables give both scores and links.
        for table in (bigram, bigram, trigram, class_before, contexts, before, before, after, after_pair):
            most_units += table.most_units()
        cdef Packer packer = Packer(most_units)
        cdef uint16_t* link
        cdef uint32_t context
        self.blocks.append(packer)
        self.units = packer.units
        self.bigram = <uint32_t*>self.allocate(states * sizeof(uint32_t))
        self.trigram = <uint32_t*>self.allocate(states * sizeof(uint32_t))
        self.class_before = <uint32_t*>self.allocate((CLASSES + 1) * states * sizeof(uint32_t))
        self.contexts = <uint32_t*>self.allocate((1 + words) * sizeof(uint32_t)) + 1
        for row in range(states):
            self.bigram[row] = packer.add_scores(bigram, row)
            self.trigram[row] = packer.add_linked_scores(bigram, row, trigram)
        for row in range(CLASSES * states):
            self.class_before[row] = packer.add_scores(class_before, row)
        for row in range(words):
            if contexts.is_empty(row):
                continue
            self.contexts[row] = packer.add_links(contexts, row)
            link = packer.units + self.contexts[row] + BIT_UNITS
            for entry in range(contexts.source.starts[row], contexts.source.starts[row + 1]):
                context, link = packer.add_units(CONTEXT_UNITS), link + 2
                write_link(link, context)
                write_link(packer.units + context + BEFORE, packer.add_scores(before, entry))
                write_link(packer.units + context + AFTER, packer.add_scores(after, entry))
                write_link(packer.units + context + AFTER_PAIRS, packer.add_linked_scores(before, entry, after_pair))
        return 0

    cdef int fill_common(self) except -1:
        cdef int a, b, c, word_class, common = min(self.state_count, <int>COMMON)
        cdef const uint16_t* trigrams
        self.common_trigrams = <uint16_t*>self.allocate(COMMON * COMMON * COMMON * sizeof(uint16_t))
        self.common_pairs = <double*>self.allocate((CLASSES + 1) * COMMON * COMMON * sizeof(double))
        for b in range(common):
            for a in range(common):
                trigrams = trigram_row(self, a, b)
                for c in range(common):
                    self.common_trigrams[(b * COMMON + a) * COMMON + c] = half_in(trigrams, c)
            for word_class in range(CLASSES + 1):
                for c in range(common):
                    self.common_pairs[(word_class * COMMON + c) * COMMON + b] = sparse_pair(self, word_class, b, c)
        return 0
