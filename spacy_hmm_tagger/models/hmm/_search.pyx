"""Viterbi with a beam over the HMM's columns. Only the steps out of the cells that are still alive are scored."""

cimport cython
from libc.math cimport INFINITY

from ...tables._memory cimport release, reserve
from ._emissions cimport Candidate
from ._lattice cimport MAYBE, NO, YES
from ._transitions cimport BOUNDARY, ending_score, history_row, history_score, pair_score

cdef double IMPOSSIBLE = -1e300


@cython.final
cdef class Search:
    def __cinit__(self, Transitions tables not None, double beam):
        self.tables, self.beam = tables, beam

    def __dealloc__(self):
        release(&self.cell_buffer)
        release(&self.link_buffer)
        release(&self.arrival_buffer)

    cdef inline int score_arrivals(self, const Column* column, double* top) noexcept nogil:
        """Fills `arrivals`, writes the best score among them, and returns the number of groups."""
        cdef const Candidate* current = column.candidates
        cdef const Cell* cell = self.cells
        cdef const Cell* end = cell + self.cell_count
        cdef Arrival* row = self.arrivals
        cdef int c, b, b_context, history, choice, groups = 0, count = column.count
        cdef double score, best = -INFINITY
        while cell < end:
            b, b_context, choice = cell.b, cell.b_context, self.links[cell.link].choice
            history = history_row(self.tables, cell.a, b_context)
            for c in range(count):
                score = cell.score + history_score(self.tables, cell.a, b, history, current[c].state)
                row[c] = Arrival(score, cell.link, b)
            cell += 1
            while cell < end and cell.b == b and self.links[cell.link].choice == choice:
                history = history_row(self.tables, cell.a, b_context)
                for c in range(count):
                    score = cell.score + history_score(self.tables, cell.a, b, history, current[c].state)
                    row[c].link = cell.link if score > row[c].score else row[c].link
                    row[c].score = max(row[c].score, score)
                cell += 1
            if count == 1 and groups == 0 and cell == end and not self.tables.forbids_steps:
                # Every path now takes one pair of states, so that pair's score cannot change which is best.
                top[0] = row.score
                return 1
            for c in range(count):
                row[c].score += current[c].emission + pair_score(
                    self.tables, b, b_context, column.word_class, current[c].state, current[c].context
                )
                best = max(best, row[c].score)
            row += count
            groups += 1
        top[0] = best
        return groups

    cdef inline double add_endings(self, const Column* column, int groups) noexcept nogil:
        """Has every arrival end its sentence, and returns the best score."""
        cdef Arrival* arrival = self.arrivals
        cdef double best = -INFINITY
        cdef int _group, c
        for _group in range(groups):
            for c in range(column.count):
                arrival.score += column.end_weight + ending_score(
                    self.tables, arrival.b, column.candidates[c].state, column.candidates[c].context
                )
                best = max(best, arrival.score)
                arrival += 1
        return best

    cdef inline void keep_arrivals(self, const Column* column, int groups, double least, bint ends) noexcept nogil:
        """Adds a cell for each arrival that scores at least `least`."""
        cdef const Candidate* candidate
        cdef const Arrival* arrival
        cdef Cell* cell = self.cells + self.cell_count
        cdef int c, _group, is_kept, link = self.link_count
        least = max(least, IMPOSSIBLE)
        for c in range(column.count):
            candidate, arrival = column.candidates + c, self.arrivals + c
            for _group in range(groups):
                # Which arrivals survive is hard to predict, so each is written and only the kept ones are passed.
                self.links[link] = Link(arrival.link, c, ends)
                if ends:
                    cell[0] = Cell(arrival.score, link, BOUNDARY, BOUNDARY, -1)
                else:
                    cell[0] = Cell(arrival.score, link, arrival.b, candidate.state, candidate.context)
                is_kept = arrival.score >= least
                cell += is_kept
                link += is_kept
                arrival += column.count
        self.cell_count, self.link_count = <int>(cell - self.cells), link

    cdef int run(self, HMMLattice lattice) except -1 nogil:
        """Sets the lattice's path and sentence ends. Returns whether any path is possible."""
        cdef Py_ssize_t position, most_cells, length = lattice.word_count
        cdef const Column* column
        cdef Cell* cell
        cdef double top, beam
        cdef int groups
        self.cells = <Cell*>reserve(&self.cell_buffer, sizeof(Cell))
        self.links = <Link*>reserve(&self.link_buffer, sizeof(Link))
        self.cells[0], self.links[0] = Cell(0, 0, BOUNDARY, BOUNDARY, -1), Link(0, 0, True)
        self.cell_count = self.link_count = 1
        for position in range(length):
            column = lattice.columns + position
            most_cells = 2 * self.cell_count * column.count + 1
            self.links = <Link*>reserve(&self.link_buffer, (self.link_count + most_cells) * sizeof(Link))
            if self.cell_count == 1 and column.count == 1 and column.ends != MAYBE and not self.tables.forbids_steps:
                # Every path takes this step, so its score cannot change which is best.
                cell = self.cells
                self.links[self.link_count] = Link(cell.link, 0, column.ends)
                cell[0] = Cell(0, self.link_count, cell.b, column.candidates.state, column.candidates.context)
                self.link_count += 1
                continue
            self.cells = <Cell*>reserve(&self.cell_buffer, most_cells * sizeof(Cell))
            self.arrivals = <Arrival*>reserve(&self.arrival_buffer, most_cells * sizeof(Arrival))
            groups = self.score_arrivals(column, &top)
            # A constraint can force an unlikely state, which may need an unlikely state before it.
            beam = INFINITY if position + 1 < length and column[1].is_constrained else self.beam
            self.cell_count = 0
            if column.ends != YES:
                self.keep_arrivals(column, groups, top - beam, False)
            if column.ends != NO:
                top = self.add_endings(column, groups)
                self.keep_arrivals(column, groups, top - beam, True)
        return self.trace_back(lattice)

    cdef int trace_back(self, HMMLattice lattice) except -1 nogil:
        cdef Py_ssize_t position
        cdef const Link* link = self.links
        cdef const Link* other
        cdef const Link* before
        cdef double top = -INFINITY
        cdef int index, rank, best_rank = 0
        lattice.path = <int*>reserve(&lattice.path_buffer, lattice.word_count * sizeof(int))
        for index in range(self.cell_count):
            # Ties go to the first candidate of the word before the last, as in the reference.
            other = self.links + self.cells[index].link
            before = self.links + other.previous
            rank = before.ends << 8 | before.choice
            if self.cells[index].score > top or (self.cells[index].score == top and rank < best_rank):
                top, best_rank, link = self.cells[index].score, rank, other
        for position in range(lattice.word_count - 1, -1, -1):
            lattice.path[position] = link.choice
            if self.cell_count:
                lattice.columns[position].ends = link.ends
            link = self.links + link.previous
        return self.cell_count > 0
