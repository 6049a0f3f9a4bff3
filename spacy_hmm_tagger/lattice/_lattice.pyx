"""Viterbi and forward-backward, compiled. reference.py is the readable version, with the formulas."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint16_t
from libc.string cimport memset

from ..tables._memory cimport data_of, release, reserve

import numpy as np

cdef enum:
    # Forward-backward keeps up to this many steps for its way back. A larger lattice has them scored again.
    MOST_KEPT_STEPS = 1 << 20

# A term this far below the largest, as a log, is lost in rounding when they are summed.
cdef double NEGLIGIBLE = -40


cdef inline Py_ssize_t width(const Py_ssize_t* starts, Py_ssize_t position) noexcept nogil:
    return 1 if position < 0 else starts[position + 1] - starts[position]


cdef class Lattice:
    """A subclass adds each word's nodes and fills in the steps. Not to be shared between threads."""

    def __dealloc__(self):
        release(&self.start_buffer)
        release(&self.node_buffer)
        release(&self.path_buffer)
        release(&self.step_buffer)
        release(&self.cell_buffer)
        release(&self.trail_buffer)

    cdef int clear(self, Py_ssize_t most_words) except -1 nogil:
        self.starts = <Py_ssize_t*>reserve(&self.start_buffer, (most_words + 1) * sizeof(Py_ssize_t))
        self.starts[0] = self.length = 0
        self.path = NULL
        return 0

    cdef Node* room(self, Py_ssize_t count) except NULL nogil:
        """Returns where the next word may write up to `count` nodes."""
        self.nodes = <Node*>reserve(&self.node_buffer, (self.starts[self.length] + count) * sizeof(Node))
        return self.nodes + self.starts[self.length]

    cdef Shape shape_at(self, Py_ssize_t position) noexcept nogil:
        if self.order == 1:
            return Shape(width(self.starts, position - 1), 1, width(self.starts, position))
        return Shape(width(self.starts, position - 2), width(self.starts, position - 1), width(self.starts, position))

    cdef Py_ssize_t count_cells(self, Py_ssize_t* most_cells, Py_ssize_t* most_steps, Py_ssize_t* steps) noexcept nogil:
        """Returns how many cells there are, and writes the most cells and steps of any word, and all the steps."""
        cdef Py_ssize_t position, cells = 0
        cdef Shape shape
        most_cells[0], most_steps[0], steps[0] = 1, 1, 0
        for position in range(self.length):
            shape = self.shape_at(position)
            cells += shape.middle * shape.current
            steps[0] += shape.oldest * shape.middle * shape.current
            most_cells[0] = max(most_cells[0], shape.middle * shape.current)
            most_steps[0] = max(most_steps[0], shape.oldest * shape.middle * shape.current)
        return cells

    cdef void fill_steps(self, Py_ssize_t position, double* steps) noexcept nogil:
        pass

    cdef int viterbi(self) except -1 nogil:
        """Sets `path`. Returns whether it is possible at all."""
        cdef Py_ssize_t most_cells, most_steps, all_steps, position, a, b, c, winner, cell, cells = 1
        cdef Py_ssize_t all_cells = self.count_cells(&most_cells, &most_steps, &all_steps)
        cdef uint16_t* backpointer = <uint16_t*>reserve(&self.trail_buffer, all_cells * sizeof(uint16_t))
        cdef double* steps = <double*>reserve(&self.step_buffer, most_steps * sizeof(double))
        cdef double* best = <double*>reserve(&self.cell_buffer, 2 * most_cells * sizeof(double))
        cdef double* following = best + most_cells
        cdef double top, extended
        cdef Shape shape
        self.path = <int*>reserve(&self.path_buffer, self.length * sizeof(int))
        best[0] = 0
        for position in range(self.length):
            shape = self.shape_at(position)
            cells = shape.middle * shape.current
            self.fill_steps(position, steps)
            for b in range(shape.middle):
                for c in range(shape.current):
                    cell = b * shape.current + c
                    top, winner = best[b] + steps[cell], 0
                    for a in range(1, shape.oldest):
                        extended = best[a * shape.middle + b] + steps[a * cells + cell]
                        winner = a if extended > top else winner
                        top = extended if extended > top else top
                    following[cell], backpointer[cell] = top, <uint16_t>winner
            backpointer += cells
            best, following = following, best
        cell = 0
        for c in range(1, cells):
            if best[c] > best[cell]:
                cell = c
        top = best[cell]
        for position in range(self.length - 1, -1, -1):
            shape = self.shape_at(position)
            backpointer -= shape.middle * shape.current
            b = <unsigned int>cell // <unsigned int>shape.current
            self.path[position] = <int>(cell - b * shape.current)
            cell = backpointer[cell] * shape.middle + b
        return top > -INFINITY

    cdef void advance(
        self, Py_ssize_t position, double scale, const double* before, double* after, double* shares
    ) noexcept nogil:
        """Takes one step of the forward algorithm, in logs.

        It also writes each step's share of the cell that it leads to.
        """
        cdef Shape shape = self.shape_at(position)
        cdef Py_ssize_t a, b, c, cell, cells = shape.middle * shape.current
        cdef double top, total, term
        self.fill_steps(position, shares)
        for b in range(shape.middle):
            for c in range(shape.current):
                cell = b * shape.current + c
                if shape.oldest == 1:
                    after[cell], shares[cell] = before[b] + scale * shares[cell], 1
                    continue
                top, total = -INFINITY, 0
                for a in range(shape.oldest):
                    shares[a * cells + cell] = before[a * shape.middle + b] + scale * shares[a * cells + cell]
                    top = max(top, shares[a * cells + cell])
                for a in range(shape.oldest):
                    # In a cell that no path reaches, the term is NaN and the share 0.
                    term = shares[a * cells + cell] - top
                    term = exp(term) if term > NEGLIGIBLE else 0
                    shares[a * cells + cell] = term
                    total += term
                after[cell] = top + log(total) if total else -INFINITY
                total = 1 / total if total else 0
                for a in range(shape.oldest):
                    shares[a * cells + cell] *= total

    cdef int forward_backward(self, double scale, double* posteriors, double* log_total) except -1 nogil:
        """Writes the log of all paths' total weight, and each node's probability unless `posteriors` is NULL.

        On the way back, each cell hands its probability to the cells before it, by their steps' shares. That needs no
        logarithms and cannot underflow.
        """
        cdef Py_ssize_t most_cells, most_steps, all_steps, position, a, b, c, cells = 1
        cdef Py_ssize_t all_cells = self.count_cells(&most_cells, &most_steps, &all_steps)
        cdef bint keeps_steps = posteriors != NULL and all_steps <= MOST_KEPT_STEPS
        cdef Py_ssize_t step_room = all_steps if keeps_steps else most_steps
        cdef double* shares = <double*>reserve(&self.step_buffer, step_room * sizeof(double))
        cdef double* forward = <double*>reserve(&self.trail_buffer, (all_cells + 1) * sizeof(double))
        cdef double* here = <double*>reserve(&self.cell_buffer, 2 * most_cells * sizeof(double))
        cdef double* earlier = here + most_cells
        cdef const double* row
        cdef double total
        cdef Shape shape
        forward[0] = 0
        for position in range(self.length):
            shape = self.shape_at(position)
            self.advance(position, scale, forward, forward + cells, shares)
            forward += cells
            cells = shape.middle * shape.current
            shares += shape.oldest * cells * keeps_steps
        log_total[0] = -INFINITY
        for c in range(cells):
            log_total[0] = log_add(log_total[0], forward[c])
        if posteriors == NULL or log_total[0] == -INFINITY:
            return 0

        memset(posteriors, 0, self.starts[self.length] * sizeof(double))
        for c in range(cells):
            here[c] = exp(forward[c] - log_total[0])
        for position in range(self.length - 1, -1, -1):
            shape = self.shape_at(position)
            if keeps_steps:
                shares -= shape.oldest * shape.middle * shape.current
            else:
                self.advance(position, scale, forward - shape.oldest * shape.middle, forward, shares)
            for b in range(shape.middle):
                for c in range(shape.current):
                    posteriors[self.starts[position] + c] += here[b * shape.current + c]
                for a in range(shape.oldest):
                    row, total = shares + (a * shape.middle + b) * shape.current, 0
                    for c in range(shape.current):
                        total += row[c] * here[b * shape.current + c]
                    earlier[a * shape.middle + b] = total
            forward -= shape.oldest * shape.middle
            here, earlier = earlier, here
        return 0

    def __len__(self):
        return self.length

    def _span(self, Py_ssize_t position):
        if not 0 <= position < self.length:
            raise IndexError(position)
        return range(self.starts[position], self.starts[position + 1])

    def candidates(self, position):
        return [self.nodes[<Py_ssize_t>index].state for index in self._span(position)]

    def emissions(self, position):
        return [self.nodes[<Py_ssize_t>index].emission for index in self._span(position)]

    def steps(self, position):
        self._span(position)
        cdef Shape shape = self.shape_at(position)
        steps = np.empty((shape.oldest, shape.middle, shape.current))
        self.fill_steps(position, <double*>data_of(steps, "float64", -1))
        return steps if self.order == 2 else steps[:, 0]

    def sentence_ends(self):
        return [position == self.length - 1 for position in range(self.length)]

    def best_choices(self):
        if self.path == NULL:
            self.viterbi()
        return [self.path[position] for position in range(self.length)]

    def best_path(self):
        cdef Py_ssize_t most_cells, most_steps, all_steps, position, a, b
        cdef double score = 0
        cdef Shape shape
        if self.path == NULL:
            self.viterbi()
        self.count_cells(&most_cells, &most_steps, &all_steps)
        cdef double* steps = <double*>reserve(&self.step_buffer, most_steps * sizeof(double))
        for position in range(self.length):
            shape = self.shape_at(position)
            self.fill_steps(position, steps)
            a = self.path[position - self.order] if position >= self.order else 0
            b = self.path[position - 1] if position and self.order == 2 else 0
            score += steps[(a * shape.middle + b) * shape.current + self.path[position]]
        return [self.nodes[self.starts[position] + self.path[position]].state for position in range(self.length)], score

    def posteriors(self, double scale):
        cdef double log_total
        if self.length == 0:
            return np.zeros(0), 0.0
        result = np.empty(self.starts[self.length])
        self.forward_backward(scale, <double*>data_of(result, "float64", -1), &log_total)
        return result if log_total > -INFINITY else np.zeros(0), log_total


@cython.final
cdef class ChainLattice(Lattice):
    def __cinit__(self, emission, transition, double beam):
        self.order, self.states, self.beam = 1, emission.shape[1], beam
        if not 2 <= self.states <= 65535:
            raise ValueError("the number of states is out of range")
        self.transition_array = transition
        self.transition = <double*>data_of(transition, "float64", self.states * self.states)
        self.load(<double*>data_of(emission, "float64", len(emission) * self.states), len(emission))

    cdef int load(self, const double* emission, Py_ssize_t length) except -1 nogil:
        """Takes a new sentence's scores, word × state."""
        cdef Py_ssize_t position, count
        cdef int state
        cdef Node* nodes
        cdef double top, score
        self.clear(length)
        for position in range(length):
            nodes, count, top = self.room(self.states), 0, -INFINITY
            for state in range(1, self.states):
                top = max(top, emission[state])
            for state in range(1, self.states):
                score = emission[state]
                nodes[count] = Node(score, state)
                count += (score > -INFINITY) & (score >= top - self.beam)
            if count == 0:
                nodes[0], count = Node(-INFINITY, 1), 1
            self.starts[position + 1] = self.starts[position] + count
            self.length += 1
            emission += self.states
        return 0

    cdef void fill_steps(self, Py_ssize_t position, double* steps) noexcept nogil:
        cdef Shape shape = self.shape_at(position)
        cdef const Node* current = self.nodes + self.starts[position]
        cdef const double* moves = self.transition
        cdef Py_ssize_t a, c
        cdef double ending
        for a in range(shape.oldest):
            if position:
                moves = self.transition + self.nodes[self.starts[position - 1] + a].state * self.states
            if position < self.length - 1:
                for c in range(shape.current):
                    steps[c] = moves[current[c].state] + current[c].emission
            else:
                for c in range(shape.current):
                    ending = self.transition[current[c].state * self.states]
                    steps[c] = moves[current[c].state] + (current[c].emission + ending)
            steps += shape.current
