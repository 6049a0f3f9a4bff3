"""Adds what the context features say to the emissions. context.py is the readable version."""

cimport cython
from libc.math cimport INFINITY

from ._emissions cimport MAX_ALLOWED

import numpy as np

cdef enum:
    VERB = 1
    CLAUSE_EDGE = 2
    QUESTION_MARK = 4
    FINITE_VERB = 8
    BARE_VERB = 16
    AUXILIARY = 32
    FULL_STOP = 64
    # These two are as in verbs.py.
    LEAST_WORDS = 3
    EARLY = 4
    NO_FEATURE = 0
    # The slots after those of the four neighbours.
    LAST_EDGE = 4
    NEXT_EDGE = 5
    LAST_VERB = 6
    LAST_VERB_IN_QUESTION = 7
    SLOTS = 8
    TERMS = 7  # a word fills every slot but one of the last two

cdef double UNIT = 1.0 / 32


@cython.final
cdef class ContextWeights(Memory):
    def __cinit__(self, context, int state_count, double beam):
        self.state_count, self.beam = state_count, beam
        self.feature_count, self.state_features = len(context.roles), context.state_features
        self.column_count = context.weights.shape[2]
        if not 2 <= self.state_features <= self.feature_count or context.columns.max() >= self.column_count:
            raise ValueError("a context feature or a column is out of range")
        cdef Py_ssize_t count = self.feature_count
        self.roles = <const uint8_t*>self.pin(context.roles, "uint8", count)
        # A state that came with further training has no weights, like the boundary.
        states = np.arange(state_count)
        columns = context.columns[:, states * (states < self.state_features)]
        self.columns = <const uint16_t*>self.copy(columns, "uint16", count * state_count)
        self.weights = <const uint8_t*>self.copy(context.weights, "uint8", SLOTS * count * self.column_count)
        self.pruning = <const uint8_t*>self.copy(context.pruning, "uint8", 2 * count * self.column_count)

    cdef inline const uint8_t* row(self, int slot, int feature) noexcept nogil:
        return self.weights + (<Py_ssize_t>slot * self.feature_count + feature) * self.column_count

    cdef inline const uint16_t* places(self, const Column* column) noexcept nogil:
        """For each state, where in a row the word's weight is."""
        return self.columns + <Py_ssize_t>column.feature * self.state_count

    cdef inline void prune(self, Column* column, int before, int after, Candidate* room) noexcept nogil:
        """Drops the unlikely candidates. If several are left, they move to `room`.

        `before` and `after` are the neighbours' context features.
        """
        cdef const uint8_t* left = self.pruning + <Py_ssize_t>before * self.column_count
        cdef const uint8_t* right = self.pruning + <Py_ssize_t>(self.feature_count + after) * self.column_count
        cdef const uint16_t* places = self.places(column)
        cdef const Candidate* candidates = column.candidates
        cdef const Candidate* best = candidates
        cdef double scores[MAX_ALLOWED]
        cdef double score, top = -INFINITY, second = -INFINITY
        cdef Py_ssize_t index, place, kept = 0, count = column.count
        for index in range(count):
            place = places[candidates[index].state]
            scores[index] = score = candidates[index].emission + UNIT * (left[place] + right[place])
            best = candidates + index if score > top else best
            second, top = max(second, min(top, score)), max(top, score)
        cdef double least = -INFINITY if column.is_near_constraint else top - self.beam
        if second < least:
            column.candidates, column.count = best, 1
            return
        for index in range(count):
            room[kept] = candidates[index]
            kept += not scores[index] < least
        column.candidates, column.count = room, kept

    cdef inline void rescore(self, Column* column, const uint8_t** rows) noexcept nogil:
        """Adds their weights in `rows` to the candidates, which `prune` has moved out of the model's tables."""
        cdef Candidate* candidates = <Candidate*>column.candidates
        cdef const uint16_t* places = self.places(column)
        cdef Py_ssize_t index, term, place
        cdef int total
        for index in range(column.count):
            place, total = places[candidates[index].state], -128 * TERMS
            for term in range(TERMS):
                total += rows[term][place]
            candidates[index].emission = <float>(candidates[index].emission + UNIT * total)

    cdef Candidate* apply(self, Column* segment, Py_ssize_t count, Candidate* room) noexcept nogil:
        """Gives each word with a choice new candidates, which are written to `room`. Returns what is left of that."""
        cdef const uint8_t* rows[TERMS]
        cdef const uint8_t* roles = self.roles
        cdef Column* column
        cdef Py_ssize_t position
        cdef int feature, after = NO_FEATURE, edge = NO_FEATURE, verb = NO_FEATURE
        cdef int verb_slot = LAST_VERB_IN_QUESTION if roles[segment[count - 1].feature] & QUESTION_MARK else LAST_VERB
        for position in range(count - 1, -1, -1):
            column = segment + position
            feature, column.next_edge = column.feature, edge
            if column.count > 1:
                self.prune(column, segment[position - 1].feature if position else NO_FEATURE, after, room)
                room += column.count
            after, edge = feature, feature if roles[feature] & (VERB | CLAUSE_EDGE) else edge
        edge = NO_FEATURE
        for position in range(count):
            column = segment + position
            if column.count > 1:
                rows[0] = self.row(0, segment[position - 2].feature if position >= 2 else NO_FEATURE)
                rows[1] = self.row(1, segment[position - 1].feature if position >= 1 else NO_FEATURE)
                rows[2] = self.row(2, segment[position + 1].feature if position + 1 < count else NO_FEATURE)
                rows[3] = self.row(3, segment[position + 2].feature if position + 2 < count else NO_FEATURE)
                rows[4], rows[5] = self.row(LAST_EDGE, edge), self.row(NEXT_EDGE, column.next_edge)
                rows[6] = self.row(verb_slot, verb)
                self.rescore(column, rows)
            feature = column.feature
            verb = feature if roles[feature] & VERB else verb
            edge = feature if roles[feature] & (VERB | CLAUSE_EDGE) else edge
        return room

    cdef inline int role_of(self, int state) noexcept nogil:
        return self.roles[state if state < self.state_features else 1]

    cdef bint favour_missing_verb(
        self, Column* segment, const int* states, Py_ssize_t count, double bonus
    ) noexcept nogil:
        """verbs.py explains it. `states` are those of the best path. Returns whether any emission has changed."""
        cdef int index, last = self.roles[segment[count - 1].feature]
        cdef int role = FINITE_VERB, enough = FINITE_VERB | BARE_VERB
        cdef Py_ssize_t place, after = 0, first = 0
        cdef Candidate* candidates
        cdef bint has_changed = False
        if count < LEAST_WORDS or not last & FULL_STOP:
            return False
        for place in range(min(count, <Py_ssize_t>EARLY) if last & QUESTION_MARK else 0):
            if self.roles[segment[place].feature] & AUXILIARY and self.role_of(states[place]) & FINITE_VERB:
                role, enough, after, first = BARE_VERB, BARE_VERB, place + 1, place + 2
                break
        for place in range(after, count):
            if self.role_of(states[place]) & enough:
                return False
        for place in range(first, count):
            # Only a word with a choice has candidates of its own, which may be changed.
            candidates = <Candidate*>segment[place].candidates
            for index in range(segment[place].count if segment[place].count > 1 else 0):
                if self.role_of(candidates[index].state) & role:
                    candidates[index].emission, has_changed = <float>(candidates[index].emission + bonus), True
        return has_changed
