"""Adds what the cues say to the emissions. cues.py is the readable version."""

cimport cython
from libc.math cimport INFINITY

from ._emissions cimport MAX_ALLOWED

cdef enum:
    VERB = 1
    CLAUSE_EDGE = 2
    QUESTION_MARK = 4
    NO_CUE = 0
    # The slots after those of the four neighbours.
    LAST_EDGE = 4
    NEXT_EDGE = 5
    LAST_VERB = 6
    LAST_VERB_IN_QUESTION = 7
    SLOTS = 8
    TERMS = 7  # a word fills every slot but one of the last two

cdef double UNIT = 1.0 / 32


@cython.final
cdef class Cues(Memory):
    def __cinit__(self, cues, double beam):
        self.beam = beam
        self.cue_count, self.state_cues, self.column_count = len(cues.roles), cues.state_cues, cues.weights.shape[2]
        if not 2 <= self.state_cues <= self.cue_count or cues.columns.max() >= self.column_count:
            raise ValueError("a cue or a column is out of range")
        cdef Py_ssize_t count = self.cue_count
        self.roles = <const uint8_t*>self.pin(cues.roles, "uint8", count)
        self.columns = <const uint16_t*>self.pin(cues.columns, "uint16", count * self.state_cues)
        self.weights = <const uint8_t*>self.pin(cues.weights, "uint8", SLOTS * count * self.column_count)
        self.screen = <const uint8_t*>self.pin(cues.screen, "uint8", 2 * count * self.column_count)

    cdef inline const uint8_t* row(self, int slot, int cue) noexcept nogil:
        return self.weights + (<Py_ssize_t>slot * self.cue_count + cue) * self.column_count

    cdef inline int place(self, const Column* column, int state) noexcept nogil:
        """Where in a row the weight for the word in that state is."""
        return self.columns[<Py_ssize_t>column.cue * self.state_cues + state * (state < self.state_cues)]

    cdef inline void screen_word(self, Column* column, int before, int after, Candidate* room) noexcept nogil:
        """Moves the candidates that pass the screen to `room`. `before` and `after` are the neighbours' cues."""
        cdef const uint8_t* left = self.screen + <Py_ssize_t>before * self.column_count
        cdef const uint8_t* right = self.screen + <Py_ssize_t>(self.cue_count + after) * self.column_count
        cdef const Candidate* candidates = column.candidates
        cdef double scores[MAX_ALLOWED]
        cdef double top = -INFINITY
        cdef int index, place, kept = 0, count = column.count
        for index in range(count):
            place = self.place(column, candidates[index].state)
            scores[index] = candidates[index].emission + UNIT * (left[place] + right[place])
            top = max(top, scores[index])
        cdef double least = -INFINITY if column.is_near_constraint else top - self.beam
        for index in range(count):
            room[kept] = candidates[index]
            kept += not scores[index] < least
        column.candidates, column.count = room, kept

    cdef inline void rescore(self, Column* column, const uint8_t** rows) noexcept nogil:
        """Adds their weights in `rows` to the candidates, which the screen has moved out of the model's tables."""
        cdef Candidate* candidates = <Candidate*>column.candidates
        cdef int index, term, place, total
        for index in range(column.count):
            place, total = self.place(column, candidates[index].state), -128 * TERMS
            for term in range(TERMS):
                total += rows[term][place]
            candidates[index].emission = <float>(candidates[index].emission + UNIT * total)

    cdef Candidate* apply(self, Column* stretch, Py_ssize_t count, Candidate* room) noexcept nogil:
        """Gives each word with a choice new candidates, which are written to `room`. Returns what is left of that."""
        cdef const uint8_t* rows[TERMS]
        cdef Column* column
        cdef Py_ssize_t position
        cdef int role, after = NO_CUE, edge = NO_CUE, verb = NO_CUE
        cdef int verb_slot = LAST_VERB_IN_QUESTION if self.roles[stretch[count - 1].cue] & QUESTION_MARK else LAST_VERB
        for position in range(count - 1, -1, -1):
            column = stretch + position
            if column.count > 1:
                self.screen_word(column, stretch[position - 1].cue if position else NO_CUE, after, room)
                room += column.count
            after, column.next_edge = column.cue, edge
            edge = column.cue if self.roles[column.cue] & (VERB | CLAUSE_EDGE) else edge
        edge = NO_CUE
        for position in range(count):
            column = stretch + position
            if column.count > 1:
                rows[0] = self.row(0, stretch[position - 2].cue if position >= 2 else NO_CUE)
                rows[1] = self.row(1, stretch[position - 1].cue if position >= 1 else NO_CUE)
                rows[2] = self.row(2, stretch[position + 1].cue if position + 1 < count else NO_CUE)
                rows[3] = self.row(3, stretch[position + 2].cue if position + 2 < count else NO_CUE)
                rows[4], rows[5] = self.row(LAST_EDGE, edge), self.row(NEXT_EDGE, column.next_edge)
                rows[6] = self.row(verb_slot, verb)
                self.rescore(column, rows)
            role = self.roles[column.cue]
            verb = column.cue if role & VERB else verb
            edge = column.cue if role & (VERB | CLAUSE_EDGE) else edge
        return room
