"""The two products that training spends its time in. design.py is the reference."""

cimport cython
from libc.stdint cimport int64_t, uint16_t

from ..tables._memory cimport Memory, data_of, prefetch

import numpy as np

cdef extern from *:
    """
    static inline void add_multiple(
        double* __restrict sums, const double* __restrict terms, double factor, Py_ssize_t count
    ) {
        for (Py_ssize_t index = 0; index < count; index++) sums[index] += factor * terms[index];
    }
    """
    # Written in C for `restrict`, which lets the compiler use vector instructions.
    void add_multiple(double* sums, const double* terms, double factor, Py_ssize_t count) nogil


@cython.final
cdef class Design(Memory):
    """Built in memory by the trainer, and never read from a file."""

    cdef const int64_t* starts  # [examples + 1]: each example's range of `features` and `values`
    cdef const int* features  # [occurrences]
    cdef const float* values  # [occurrences]
    cdef const int* pair_starts  # [distinct features + 1]: each feature's range of `states`, and of the weights
    cdef const uint16_t* states  # [pairs]
    cdef Py_ssize_t examples, occurrences, pairs, width

    def __cinit__(self, design):
        self.examples, self.occurrences = len(design), len(design.features)
        self.pairs, self.width = len(design.pairs.columns), design.states
        self.starts = <const int64_t*>self.pin(design.starts, "int64", self.examples + 1)
        self.features = <const int*>self.pin(design.features, "int32", self.occurrences)
        self.values = <const float*>self.pin(design.values, "float32", self.occurrences)
        self.pair_starts = <const int*>self.pin(design.pairs.starts, "int32", -1)
        self.states = <const uint16_t*>self.pin(design.pairs.columns, "uint16", self.pairs)

    cdef int check_range(self, Py_ssize_t start, Py_ssize_t stop) except -1:
        if not 0 <= start <= stop <= self.examples:
            raise ValueError("the range does not fit the design")
        return 0

    cdef inline void look_ahead(self, Py_ssize_t index, const double* parameters) noexcept nogil:
        """Features come in no order, so their weights are fetched early: first where they are, then the weights."""
        cdef int pair
        if index + 24 < self.occurrences:
            prefetch(self.pair_starts + self.features[index + 24])
            pair = self.pair_starts[self.features[index + 10]]
            prefetch(parameters + pair)
            prefetch(self.states + pair)

    def scores(self, weights, Py_ssize_t start, Py_ssize_t stop):
        self.check_range(start, stop)
        result = np.zeros((stop - start, self.width))
        cdef double* row = <double*>data_of(result, "float64", -1)
        cdef const double* weight = <double*>data_of(weights, "float64", self.pairs)
        cdef const uint16_t* states = self.states
        cdef Py_ssize_t example, index, pair, first, count, width = self.width
        cdef double value
        with nogil:
            for example in range(start, stop):
                for index in range(self.starts[example], self.starts[example + 1]):
                    self.look_ahead(index, weight)
                    value, first = self.values[index], self.pair_starts[self.features[index]]
                    count = self.pair_starts[self.features[index] + 1] - first
                    if count == width:
                        add_multiple(row, weight + first, value, width)
                    else:
                        for pair in range(first, first + count):
                            row[states[pair]] += value * weight[pair]
                row += width
        return result

    def add_gradient(self, gradient, by_score, Py_ssize_t start):
        cdef Py_ssize_t example, index, pair, first, count, width = self.width, stop = start + len(by_score)
        self.check_range(start, stop)
        cdef const double* row = <double*>data_of(by_score, "float64", (stop - start) * width)
        cdef double* slope = <double*>data_of(gradient, "float64", self.pairs)
        cdef const uint16_t* states = self.states
        cdef double value
        with nogil:
            for example in range(start, stop):
                for index in range(self.starts[example], self.starts[example + 1]):
                    self.look_ahead(index, slope)
                    value, first = self.values[index], self.pair_starts[self.features[index]]
                    count = self.pair_starts[self.features[index] + 1] - first
                    if count == width:
                        add_multiple(slope + first, row, value, width)
                    else:
                        for pair in range(first, first + count):
                            slope[pair] += value * row[states[pair]]
                row += width
