"""A linear model over keyed features. weights.py is the reference."""

cimport cython

from ..tables._keys cimport find_keys, make_index
from ..tables._memory cimport data_of, prefetch
from ..tables._rows cimport Entry, make_rows
from ..text._words cimport Word
from ._words cimport MAX_FEATURES, Lexicon, read_string

import numpy as np


@cython.final
cdef class Weights(Memory):
    def __cinit__(self, weights):
        self.features = make_index(self, weights.keys)
        self.rows = make_rows(self, weights.rows, len(weights.keys), weights.rows.width)

    cdef void add_scores(self, const Features* features, double* scores) noexcept nogil:
        # One pass for each level of indirection, so that the cache misses overlap.
        cdef int[MAX_FEATURES] rows, waiting
        cdef int index
        cdef const Entry* entry
        cdef const Entry* end
        cdef double value
        find_keys(&self.features, features.keys, features.count, rows, waiting)
        for index in range(features.count):
            prefetch(self.rows.starts + rows[index])
        for index in range(features.count):
            prefetch(self.rows.entries + self.rows.starts[rows[index]])
        for index in range(features.count):
            value = features.values[index]
            entry = self.rows.entries + self.rows.starts[rows[index]]
            end = self.rows.entries + self.rows.starts[rows[index] + 1]
            while entry < end:
                scores[entry.column] += value * entry.value
                entry += 1

    def word_scores(self, Lexicon lexicon not None, words):
        """Word × state."""
        words = tuple(words)
        result = np.zeros((len(words), self.rows.width))
        cdef double* scores = <double*>data_of(result, "float64", -1)
        cdef Features features
        cdef Word word
        cdef Py_ssize_t index
        for index in range(len(words)):
            read_string(words[index], &word)
            features.count = 0
            lexicon.add_word_features(&word, &features)
            self.add_scores(&features, scores + index * self.rows.width)
        return result
