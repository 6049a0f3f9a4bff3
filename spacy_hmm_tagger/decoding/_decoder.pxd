cimport cython
from libc.stdint cimport uint8_t

from ..models._search cimport Search
from ..respelling._habits cimport HabitReader
from ..tables._memory cimport Buffer, Memory
from ..text._words cimport Token


cdef struct Request:
    # What to work out besides the states.
    bint wants_ends
    const int* groups  # [state_count], from `label_groups`; NULL if confidences are not wanted


@cython.final
cdef class Workspace(Memory):
    cdef Search search
    cdef HabitReader habits  # None if the model has no respeller
    cdef int blank  # the state of a blank token
    cdef const uint8_t* continues_span  # [state_count]: whether the state's label is I-
    cdef double scale  # what scores are multiplied by before they become probabilities
    cdef object parts  # those of the call's tokens, which `tokens` then holds; or None if all stay whole
    cdef Py_ssize_t* starts  # of each segment in `tokens`, and where the last stops
    cdef list keep  # the objects that `tokens` point to
    # One item a token, for all the sentences of a call in a row.
    cdef Token* tokens
    cdef int* states
    cdef uint8_t* ends
    cdef double* confidences
    cdef Buffer token_buffer, start_buffer, state_buffer, end_buffer, confidence_buffer, visible_buffer, posterior_buffer

    cdef int make_room(self, Py_ssize_t count) except -1
    cdef Py_ssize_t set_starts(self, segment_stops, Py_ssize_t token_count) except -1
    cdef int tag_sentence(self, Py_ssize_t start, Py_ssize_t stop, Request request) except -1 nogil
    cdef int add_confidences(self, Py_ssize_t start, Py_ssize_t count, const int* groups) except -1 nogil
    cdef void spread_over_blanks(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t found) noexcept nogil
