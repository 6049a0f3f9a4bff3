"""The tables that score a state given its neighbours. transitions.py estimates and explains them."""

cimport cython

from ...features._words cimport Lexicon
from ...tables._keys cimport make_index
from ...tables._rows cimport make_table

import numpy as np


@cython.final
cdef class Transitions(Memory):
    def __cinit__(self, source, Lexicon same_words=None):
        """`same_words` has the keys of the contexts in their order, so that its index can serve for them too."""
        cdef Py_ssize_t states = len(source.prior), contexts = len(source.contexts.columns)
        if states < 2:
            raise ValueError("the model has no states")
        self.prior = <const float*>self.pin(source.prior, "float32", states)
        self.bigram = make_table(self, source.bigram, states, states)
        self.state_count = <int>states
        self.trigram = make_table(self, source.trigram, len(source.bigram.columns), states)
        self.class_before = make_table(self, source.class_before, CLASSES * states, states)
        if same_words is not None and same_words.counts.height == len(source.context_keys):
            self.context_words = same_words.words
            self.blocks.append(same_words)
        else:
            self.context_words = make_index(self, source.context_keys)
        self.contexts = make_table(self, source.contexts, len(source.context_keys), states)
        self.before = make_table(self, source.before, contexts, states)
        self.after = make_table(self, source.after, contexts, states)
        histories, after_pair = source.filled_after_pair()
        self.histories = make_table(self, histories, contexts, states)
        self.after_pair = make_table(self, after_pair, len(histories.columns), states)
        self.forbids_steps = np.isinf(source.bigram.values).any()
        self.common_trigrams = <float*>self.allocate(COMMON * COMMON * COMMON * sizeof(float))
        self.common_pairs = <double*>self.allocate(CLASSES * COMMON * COMMON * sizeof(double))
        cdef int a, b, c, word_class, common = min(self.state_count, <int>COMMON)
        for b in range(common):
            for a in range(common):
                if find_entry(&self.bigram, self.bigram.rows + a, b) >= 0:
                    for c in range(common):
                        self.common_trigrams[(b * COMMON + a) * COMMON + c] = <float>sparse_trigram(self, a, b, c)
            for word_class in range(CLASSES):
                for c in range(common):
                    self.common_pairs[(word_class * COMMON + b) * COMMON + c] = sparse_pair(self, word_class, b, c)
