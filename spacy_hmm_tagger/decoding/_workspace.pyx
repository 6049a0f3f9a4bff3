"""Searches one sentence of `Token`s. This and `TokenReader` are the whole compiled path."""

cimport cython

from ..lattice._lattice cimport Node
from ..tables._memory cimport release, reserve
from ..text._words cimport PyUnicode_GET_LENGTH


@cython.final
cdef class Workspace(Memory):
    """A search and the arrays of one call. Not to be shared between threads."""

    def __cinit__(self, model):
        self.search, self.keep, self.scale = model.search(), [], 1 / model.temperature
        self.blank = model.states.blank
        self.continues_span = <const uint8_t*>self.pin(model.states.continues_span, "uint8", self.search.state_count)

    def __dealloc__(self):
        release(&self.token_buffer)
        release(&self.state_buffer)
        release(&self.end_buffer)
        release(&self.confidence_buffer)
        release(&self.visible_buffer)
        release(&self.posterior_buffer)

    cdef int make_room(self, Py_ssize_t count) except -1:
        self.tokens = <Token*>reserve(&self.token_buffer, count * sizeof(Token))
        self.states = <int*>reserve(&self.state_buffer, count * sizeof(int))
        self.ends = <uint8_t*>reserve(&self.end_buffer, count)
        self.confidences = <double*>reserve(&self.confidence_buffer, count * sizeof(double))
        return 0

    cdef int tag_sentence(self, Py_ssize_t start, Py_ssize_t stop, Request request) except -1 nogil:
        """Tags tokens[start:stop]. Returns whether any path is possible."""
        cdef Token* visible = self.tokens + start
        cdef Py_ssize_t place, count = 0
        for place in range(start, stop):
            count += PyUnicode_GET_LENGTH(self.tokens[place].text) > 0
        if count < stop - start:
            visible, count = <Token*>reserve(&self.visible_buffer, (count + 1) * sizeof(Token)), 0
            for place in range(start, stop):
                visible[count] = self.tokens[place]
                count += PyUnicode_GET_LENGTH(self.tokens[place].text) > 0
        if not self.search.find(visible, count, self.states + start):
            return False
        if request.wants_ends:
            self.search.mark_sentence_ends(self.ends + start, count)
        if request.groups:
            self.add_confidences(start, count, request.groups)
        if count < stop - start:
            self.spread_over_blanks(start, stop, count)
        return True

    cdef int add_confidences(self, Py_ssize_t start, Py_ssize_t count, const int* groups) except -1 nogil:
        self.search.complete_lattice()
        cdef const Py_ssize_t* starts = self.search.lattice.starts
        cdef const Node* nodes = self.search.lattice.nodes
        cdef double* posteriors = <double*>reserve(&self.posterior_buffer, starts[count] * sizeof(double))
        cdef Py_ssize_t position, index
        cdef double total
        cdef int group
        self.search.lattice.forward_backward(self.scale, posteriors, &total)
        for position in range(count):
            group, total = groups[self.states[start + position]], 0
            for index in range(starts[position], starts[position + 1]):
                total += posteriors[index] * (groups[nodes[index].state] == group)
            self.confidences[start + position] = min(total, 1.0)
        return 0

    cdef void spread_over_blanks(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t found) noexcept nogil:
        """Moves the results of the `found` visible tokens to their places, as `with_blanks` in contract.py does."""
        cdef Py_ssize_t place, source = start + found
        cdef int state = self.blank
        for place in range(stop - 1, start - 1, -1):
            if PyUnicode_GET_LENGTH(self.tokens[place].text):
                source -= 1
                state = self.states[source]
                self.ends[place], self.confidences[place] = self.ends[source], self.confidences[source]
            else:
                if not self.continues_span[state]:
                    state = self.tokens[place].allowed.states[0] if self.tokens[place].allowed else self.blank
                self.ends[place], self.confidences[place] = False, 1
            self.states[place] = state
