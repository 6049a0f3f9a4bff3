"""The HMM's lattice, once the search has settled where sentences end. reference.py is the readable version."""

cimport cython

from ...lattice._lattice cimport Node
from ...tables._memory cimport release
from ._emissions cimport MAX_ALLOWED
from ._transitions cimport BOUNDARY, NO_CONTEXT, History, ending_score, history_of, step_score

cdef Candidate START_CANDIDATE = Candidate(0, NO_CONTEXT, BOUNDARY)
cdef Column START
START.candidates, START.count, START.ends = &START_CANDIDATE, 1, YES


@cython.final
cdef class HMMLattice(Lattice):
    """The search fills in the columns and the path. Tagging needs no more, so nodes are added only on request."""

    def __cinit__(self, Transitions tables not None, tuple owners):
        self.order, self.tables, self.owners = 2, tables, owners
        self.clear(0)

    def __dealloc__(self):
        release(&self.column_buffer)
        release(&self.own_candidates)
        release(&self.weighted_candidates)

    cdef int add_nodes(self) except -1 nogil:
        cdef int* path = self.path
        cdef const Column* column
        cdef Py_ssize_t position, index
        cdef Node* nodes
        cdef int state
        self.clear(self.word_count)
        self.path = path
        for position in range(self.word_count):
            column = self.columns + position
            nodes = self.room(column.count)
            for index in range(column.count):
                state = column.candidates[index].state
                nodes[index] = Node(<double>column.candidates[index].emission - self.tables.prior[state], state)
            self.starts[position + 1] = self.starts[position] + column.count
            self.length += 1
        return 0

    cdef void fill_steps(self, Py_ssize_t position, double* steps) noexcept nogil:
        cdef const Column* oldest = self.columns + position - 2 if position >= 2 else &START
        cdef const Column* middle = self.columns + position - 1 if position >= 1 else &START
        cdef const Column* column = self.columns + position
        cdef const Candidate* current = column.candidates
        cdef const Candidate* previous
        cdef double own[MAX_ALLOWED]  # the part of each step that does not depend on a
        cdef History history
        cdef double* row
        cdef int a, b, c, first
        for b in range(middle.count):
            previous = middle.candidates + b
            if middle.ends == YES:
                previous = &START_CANDIDATE
            for c in range(column.count):
                own[c] = current[c].emission
                if column.ends == YES:
                    own[c] += ending_score(self.tables, previous.state, current[c].state, current[c].context)
            for a in range(oldest.count):
                first = BOUNDARY if oldest.ends == YES or middle.ends == YES else oldest.candidates[a].state
                history = history_of(self.tables, first, previous.state, previous.context)
                row = steps + (a * middle.count + b) * column.count
                for c in range(column.count):
                    row[c] = own[c] + step_score(
                        self.tables, &history, column.word_class, current[c].state, current[c].context
                    )

    def sentence_ends(self):
        return [self.columns[position].ends == YES for position in range(self.length)]
