"""Viterbi decoding with a beam (Viterbi, "Error bounds for convolutional codes", 1967).

    best(b, c) = max over a of best(a, b) + step(a, b, c)

for the states a, b and c of three words in a row. Only the steps out of cells that are still within the beam are scored.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset

from ...lattice._lattice cimport Node
from ...tables._memory cimport release, reserve
from ._emissions cimport MAX_ALLOWED, Candidate
from ._transitions cimport BOUNDARY, NO_CONTEXT, History, ending_score, history_of, step_score

cdef Candidate START_CANDIDATE = Candidate(0, NO_CONTEXT, BOUNDARY, 0)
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


cdef double IMPOSSIBLE = -1e300


@cython.final
cdef class Viterbi:
    def __cinit__(self, Transitions tables not None, double beam):
        self.tables, self.beam = tables, beam

    def __dealloc__(self):
        release(&self.link_buffer)

    cdef inline double score_arrivals(self, const Column* column) noexcept nogil:
        """Fills `arrivals`, and returns the best score among them. An arrival's group is its candidate's place."""
        cdef const Candidate* current
        cdef const Cell* cell
        cdef Cell* arrival = NULL
        cdef Cell* free = self.arrivals
        cdef Py_ssize_t index, cell_count = self.cell_count
        cdef int choice, group
        cdef double score, best = -INFINITY
        for index in range(cell_count):
            cell = self.cells + index
            self.histories[index] = history_of(self.tables, cell.a, cell.b, cell.b_context)
        for choice in range(column.count):
            current, group = column.candidates + choice, -1
            for index in range(cell_count):
                cell = self.cells + index
                score = cell.score + current.emission + step_score(
                    self.tables, self.histories + index, column.word_class, current.state, current.context
                )
                best = max(best, score)
                if cell.group != group:
                    arrival, free, group = free, free + 1, cell.group
                    arrival[0] = Cell(score, cell.link, choice, cell.b, current.state, current.context)
                elif score > arrival.score:
                    arrival.score, arrival.link = score, cell.link
        self.arrival_count = free - self.arrivals
        return best

    cdef inline double add_endings(self, const Column* column) noexcept nogil:
        """Has every arrival end its sentence, and returns the best score."""
        cdef Cell* arrival
        cdef double best = -INFINITY
        cdef Py_ssize_t index
        for index in range(self.arrival_count):
            arrival = self.arrivals + index
            arrival.score += column.end_weight + ending_score(self.tables, arrival.a, arrival.b, arrival.b_context)
            arrival.a, arrival.b, arrival.b_context = BOUNDARY, BOUNDARY, NO_CONTEXT
            arrival.group += MAX_ALLOWED
            best = max(best, arrival.score)
        return best

    cdef inline void keep_arrivals(self, Column* column, double least, bint ends) noexcept nogil:
        """Adds a cell for each arrival that scores at least `least`."""
        cdef const Cell* arrival
        cdef Cell* cell = self.cells + self.cell_count
        cdef Py_ssize_t index, is_kept, link = self.link_count
        least = max(least, IMPOSSIBLE)
        for index in range(self.arrival_count):
            # Which arrivals survive is hard to predict, so each is written and only the kept ones are passed.
            arrival = self.arrivals + index
            self.links[link] = Link(arrival.link, column, <unsigned int>arrival.group % MAX_ALLOWED, ends)
            cell[0] = arrival[0]
            cell.link, is_kept = link, arrival.score >= least
            cell += is_kept
            link += is_kept
        self.cell_count, self.link_count = cell - self.cells, link

    cdef int run(self, HMMLattice lattice) except -1 nogil:
        """Sets the lattice's path and sentence ends. Returns whether any path is possible."""
        cdef Column* column = lattice.columns
        cdef Column* end = column + lattice.word_count
        cdef Cell* only = self.cells
        cdef double top, beam
        self.links = <Link*>reserve(&self.link_buffer, sizeof(Link))
        self.cells[0], self.links[0] = Cell(0, 0, 0, BOUNDARY, BOUNDARY, NO_CONTEXT), Link(0, NULL, 0, True)
        self.cell_count = self.link_count = 1
        while True:
            if self.cell_count == 1 and not self.tables.forbids_steps:
                # Every path takes these steps, so their scores cannot change which is best.
                while column < end and column.count == 1 and column.ends != MAYBE:
                    only.a, only.b, only.b_context = only.b, column.candidates.state, column.candidates.context
                    column += 1
            if column == end:
                return self.trace_back(lattice)
            top = self.score_arrivals(column)
            self.links = <Link*>reserve(&self.link_buffer, (self.link_count + 2 * self.arrival_count + 1) * sizeof(Link))
            # A constraint can force an unlikely state, which may need an unlikely state before it.
            beam = INFINITY if column + 1 < end and column[1].is_constrained else self.beam
            self.cell_count = 0
            if column.ends != YES:
                self.keep_arrivals(column, top - beam, False)
            if column.ends != NO:
                self.keep_arrivals(column, self.add_endings(column) - beam, True)
            column += 1

    cdef int trace_back(self, HMMLattice lattice) except -1 nogil:
        cdef const Link* link = self.links
        cdef const Link* other
        cdef const Link* before
        cdef double top = -INFINITY
        cdef Py_ssize_t index
        cdef int rank, best_rank = 0
        lattice.path = <int*>reserve(&lattice.path_buffer, lattice.word_count * sizeof(int))
        memset(lattice.path, 0, lattice.word_count * sizeof(int))
        for index in range(self.cell_count):
            # Ties go to the first candidate of the word before the last, as in the reference.
            other = self.links + self.cells[index].link
            before = self.links + other.previous
            rank = before.ends << 8 | before.choice
            if self.cells[index].score > top or (self.cells[index].score == top and rank < best_rank):
                top, best_rank, link = self.cells[index].score, rank, other
        while link.column:
            lattice.path[link.column - lattice.columns], link.column.ends = link.choice, link.ends
            link = self.links + link.previous
        return self.cell_count > 0
