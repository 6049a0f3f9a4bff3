"""The first-order lattice. `ChainLattice` in reference.py is the readable version."""

cimport cython
from libc.math cimport INFINITY

from ..tables._memory cimport data_of
from ._lattice cimport Node, Shape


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
