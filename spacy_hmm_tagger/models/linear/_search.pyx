"""From words to states for the linear methods. model.py and memm.py are the readable versions."""

cimport cython
from libc.math cimport INFINITY, exp, log
from libc.string cimport memset

from ...features._context cimport Context, Description
from ...features._words cimport Weights
from ...lattice._lattice cimport ChainLattice, Lattice
from ...tables._memory cimport Buffer, data_of, release, reserve
from ...text._words cimport Allowed, Token
from .._search cimport Search

import numpy as np

cdef void constrain(double* scores, int state_count, const Allowed* allowed) noexcept nogil:
    cdef int state, index = 0
    for state in range(state_count):
        if index < allowed.count and allowed.states[index] == state:
            index += 1
        else:
            scores[state] = -INFINITY


@cython.final
cdef class LinearSearch(Search):
    cdef Context context
    cdef Weights weights
    cdef ChainLattice chain
    cdef object local_step_array
    cdef const double* local_steps  # a MEMM's exp(transition), [tag][previous]; NULL for the other methods
    cdef Buffer description_buffer, score_buffer

    def __cinit__(self, Context context not None, Weights weights not None, transition, double beam, local_steps):
        self.context, self.weights, self.state_count = context, weights, weights.rows.width
        self.lattice = self.chain = ChainLattice(np.zeros((0, self.state_count)), transition, beam)
        if local_steps is not None:
            self.local_step_array = local_steps
            self.local_steps = <double*>data_of(local_steps, "float64", self.state_count * self.state_count)

    def __dealloc__(self):
        release(&self.description_buffer)
        release(&self.score_buffer)

    cdef void normalise_locally(self, double* scores, double* previous_scores, double* totals) noexcept nogil:
        """Charges this word's normalisers to the previous word's states, or to itself if it is the first."""
        cdef double weight, top = scores[0]
        cdef const double* steps
        cdef int state, previous
        for state in range(self.state_count):
            top, totals[state] = max(top, scores[state]), 1e-300
        for state in range(self.state_count):
            scores[state] -= top
            weight, steps = exp(scores[state]), self.local_steps + state * self.state_count
            for previous in range(self.state_count):
                totals[previous] += weight * steps[previous]
        for state in range(self.state_count):
            if previous_scores:
                previous_scores[state] -= log(totals[state])
            else:
                scores[state] -= log(totals[0])

    cdef int find(self, const Token* tokens, Py_ssize_t count, int* states) except -1 nogil:
        cdef Description* sentence = <Description*>reserve(&self.description_buffer, count * sizeof(Description))
        cdef Py_ssize_t position, width = self.state_count
        cdef double* scores = <double*>reserve(&self.score_buffer, (count + 1) * width * sizeof(double))
        cdef double* row
        for position in range(count):
            self.context.describe(tokens + position, sentence + position)
        memset(scores, 0, count * width * sizeof(double))
        for position in range(count):
            row = scores + position * width
            self.context.add_scores(self.weights, sentence, count, position, row)
            if self.local_steps:
                self.normalise_locally(row, row - width if position else NULL, scores + count * width)
        for position in range(count):
            if tokens[position].allowed:
                constrain(scores + position * width, self.state_count, tokens[position].allowed)
        self.chain.load(scores, count)
        cdef bint is_possible = self.chain.viterbi()
        for position in range(count):
            states[position] = self.chain.nodes[self.chain.starts[position] + self.chain.path[position]].state
        return is_possible

    cdef Lattice take_lattice(self):
        cdef ChainLattice taken = self.chain
        self.lattice = self.chain = ChainLattice(np.zeros((0, self.state_count)), taken.transition_array, taken.beam)
        return taken
