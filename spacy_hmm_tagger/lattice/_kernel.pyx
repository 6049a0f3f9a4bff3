"""The compiled decoders. reference.py is the readable version, with the formulas.

Steps are laid out [oldest][middle][current]; in a first-order lattice the middle has size 1. So a cell
(oldest, middle) leads to the cell (middle, current), whatever the order.
"""

from libc.math cimport INFINITY, exp, log

import numpy as np


cdef struct Shape:
    Py_ssize_t oldest, middle, current


cdef inline Py_ssize_t width(const Py_ssize_t* starts, Py_ssize_t position) noexcept nogil:
    return 1 if position < 0 else starts[position + 1] - starts[position]


cdef inline Shape shape_at(const Py_ssize_t* starts, int order, Py_ssize_t position) noexcept nogil:
    cdef Shape shape
    shape.oldest = width(starts, position - order)
    shape.middle = width(starts, position - 1) if order == 2 else 1
    shape.current = width(starts, position)
    return shape


cdef double log_sum(const double* values, Py_ssize_t count, Py_ssize_t stride) noexcept nogil:
    cdef double top = values[0], total = 0
    cdef Py_ssize_t index
    for index in range(1, count):
        top = max(top, values[index * stride])
    if count == 1 or top == -INFINITY:
        return top
    for index in range(count):
        total += exp(values[index * stride] - top)
    return top + log(total)


cdef Py_ssize_t make_scratch(Lattice lattice, Py_ssize_t* all_cells) except -1 nogil:
    """Sizes the buffers for this sentence. Returns the most cells that any word has."""
    cdef Py_ssize_t position, most_steps = 1, most_cells = 1
    cdef Shape shape
    all_cells[0] = 0
    for position in range(lattice.length):
        shape = shape_at(lattice.starts, lattice.order, position)
        all_cells[0] += shape.middle * shape.current
        most_cells = max(most_cells, shape.middle * shape.current)
        most_steps = max(most_steps, shape.oldest * shape.middle * shape.current)
    reserve(&lattice.step_buffer, most_steps * sizeof(double))
    reserve(&lattice.cell_buffer, 2 * most_cells * sizeof(double))
    return most_cells


cdef class Lattice:
    """A subclass adds each word's candidates and fills in the steps. Not to be shared between threads."""

    def __dealloc__(self):
        release(&self.start_buffer)
        release(&self.candidate_buffer)
        release(&self.step_buffer)
        release(&self.cell_buffer)
        release(&self.backpointer_buffer)

    cdef int clear(self, Py_ssize_t most_words) except -1 nogil:
        reserve(&self.start_buffer, (most_words + 1) * sizeof(Py_ssize_t))
        self.starts = <Py_ssize_t*>self.start_buffer.data
        self.starts[0] = self.length = 0
        return 0

    cdef Candidate* room(self, Py_ssize_t count) except NULL nogil:
        """Where the next word may write up to `count` candidates."""
        reserve(&self.candidate_buffer, (self.starts[self.length] + count) * sizeof(Candidate))
        self.nodes = <Candidate*>self.candidate_buffer.data
        return self.nodes + self.starts[self.length]

    cdef void fill_steps(self, Py_ssize_t position, double* steps) noexcept nogil:
        pass

    cdef int viterbi(self, int* path, double* score) except -1 nogil:
        """Writes the best path as an index into each word's candidates, and its score unless that is NULL."""
        cdef Py_ssize_t all_cells, position, a, b, c, winner, cells = 1, cell = 0
        cdef Py_ssize_t most_cells = make_scratch(self, &all_cells)
        reserve(&self.backpointer_buffer, all_cells * sizeof(uint16_t))
        cdef uint16_t* backpointer = <uint16_t*>self.backpointer_buffer.data
        cdef double* steps = <double*>self.step_buffer.data
        cdef double* best = <double*>self.cell_buffer.data
        cdef double* following = best + most_cells
        cdef double top, extended
        cdef Shape shape
        best[0] = 0
        for position in range(self.length):
            shape = shape_at(self.starts, self.order, position)
            cells = shape.middle * shape.current
            if score == NULL and cells * shape.oldest == 1:
                # Every path takes this step, so it cannot change which is best.
                backpointer[0] = 0
                backpointer += 1
                continue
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
        if score != NULL:
            score[0] = best[cell]
        for position in range(self.length - 1, -1, -1):
            shape = shape_at(self.starts, self.order, position)
            backpointer -= shape.middle * shape.current
            b = <unsigned int>cell // <unsigned int>shape.current
            path[position] = cell - b * shape.current
            cell = backpointer[cell] * shape.middle + b
        return 0

    cdef int best_states(self, int* states) except -1 nogil:
        """Returns how many it wrote."""
        cdef Py_ssize_t position
        self.viterbi(states, NULL)
        for position in range(self.length):
            states[position] = self.nodes[self.starts[position] + states[position]].state
        return self.length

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
        cdef Shape shape = shape_at(self.starts, self.order, position)
        steps = np.empty((shape.oldest, shape.middle, shape.current))
        cdef double[:, :, ::1] view = steps
        self.fill_steps(position, &view[0, 0, 0])
        return steps if self.order == 2 else steps[:, 0]

    def best_path(self):
        cdef Buffer buffer = Buffer(NULL, 0)
        cdef int* path
        cdef double score
        cdef Py_ssize_t position
        try:
            reserve(&buffer, self.length * sizeof(int))
            path = <int*>buffer.data
            self.viterbi(path, &score)
            return [self.nodes[self.starts[position] + path[position]].state for position in range(self.length)], score
        finally:
            release(&buffer)

    def posteriors(self, double scale):
        if self.length == 0:
            return np.zeros(0), 0.0
        cdef Py_ssize_t all_cells, position, a, b, c, cells = 1
        cdef Py_ssize_t most_cells = make_scratch(self, &all_cells)
        result = np.zeros(self.starts[self.length])
        cdef double[::1] posterior = result, forward_cells = np.zeros(all_cells + 1)
        cdef double* forward = &forward_cells[0]
        cdef double* steps = <double*>self.step_buffer.data
        cdef double* backward = <double*>self.cell_buffer.data
        cdef double* earlier = backward + most_cells
        cdef double* row
        cdef double log_total
        cdef Shape shape
        for position in range(self.length):
            shape = shape_at(self.starts, self.order, position)
            self.fill_steps(position, steps)
            for a in range(cells):
                for c in range(a * shape.current, (a + 1) * shape.current):
                    steps[c] = forward[a] + scale * steps[c]
            forward += cells
            cells = shape.middle * shape.current
            for c in range(cells):
                forward[c] = log_sum(steps + c, shape.oldest, cells)
        log_total = log_sum(forward, cells, 1)
        if log_total == -INFINITY:
            return np.zeros(0), log_total
        for c in range(cells):
            backward[c] = 0
        for position in range(self.length - 1, -1, -1):
            shape = shape_at(self.starts, self.order, position)
            self.fill_steps(position, steps)
            for b in range(shape.middle):
                for c in range(shape.current):
                    posterior[self.starts[position] + c] += exp(
                        forward[b * shape.current + c] + backward[b * shape.current + c] - log_total
                    )
                for a in range(shape.oldest):
                    row = steps + (a * shape.middle + b) * shape.current
                    for c in range(shape.current):
                        row[c] = scale * row[c] + backward[b * shape.current + c]
                    earlier[a * shape.middle + b] = log_sum(row, shape.current, 1)
            forward -= shape.oldest * shape.middle
            backward, earlier = earlier, backward
        return result, log_total


cdef class ChainLattice(Lattice):
    def __cinit__(self, const double[:, ::1] emission not None, const double[:, ::1] transition not None, double beam):
        cdef Py_ssize_t states = emission.shape[1]
        if not 2 <= states <= 65535 or transition.shape[0] != states or transition.shape[1] != states:
            raise ValueError("emission and transition must cover the same states")
        self.order, self.transition, self.beam = 1, transition, beam
        self.load(&emission[0, 0], emission.shape[0])

    cdef int load(self, const double* emission, Py_ssize_t length) except -1 nogil:
        cdef Py_ssize_t position, state, count, states = self.transition.shape[0]
        cdef Candidate* nodes
        cdef double top, score
        self.clear(length)
        for position in range(length):
            nodes, count, top = self.room(states), 0, -INFINITY
            for state in range(1, states):
                top = max(top, emission[position * states + state])
            for state in range(1, states):
                score = emission[position * states + state]
                nodes[count] = Candidate(score, state, 0, 0)
                count += (score > -INFINITY) & (score >= top - self.beam)
            if count == 0:
                nodes[0], count = Candidate(-INFINITY, 1, 0, 0), 1
            self.starts[position + 1] = self.starts[position] + count
            self.length += 1
        return 0

    cdef void fill_steps(self, Py_ssize_t position, double* steps) noexcept nogil:
        cdef Shape shape = shape_at(self.starts, 1, position)
        cdef const Candidate* current = self.nodes + self.starts[position]
        cdef const double* transition
        cdef Py_ssize_t a, c
        for a in range(shape.oldest):
            transition = &self.transition[self.nodes[self.starts[position - 1] + a].state if position else 0, 0]
            if position < self.length - 1:
                for c in range(shape.current):
                    steps[c] = transition[current[c].state] + current[c].emission
            else:
                for c in range(shape.current):
                    steps[c] = transition[current[c].state] + (
                        current[c].emission + self.transition[current[c].state, 0]
                    )
            steps += shape.current
