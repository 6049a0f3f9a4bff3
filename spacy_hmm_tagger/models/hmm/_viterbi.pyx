"""Viterbi decoding with a beam (Viterbi, "Error bounds for convolutional codes", 1967).

    best(b, c) = max over a of best(a, b) + step(a, b, c)

for the states a, b and c of three words in a row. Only the steps out of cells that are still within the beam are scored.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset

from ...tables._memory cimport release, reserve
from ._emissions cimport Candidate
from ._lattice cimport MAYBE, NO, YES
from ._transitions cimport BOUNDARY, NO_CONTEXT, ending_score, history_of, step_score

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
