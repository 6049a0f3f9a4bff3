"""The compiled decoder: it hands tokens to a workspace, and builds Python's results. contract.py describes it."""

cimport cython
from cpython.list cimport PyList_New
from cpython.object cimport PyObject
from cpython.tuple cimport PyTuple_GET_ITEM
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from ..tables._keys cimport Index, claim_slot, empty_index, find_key
from ..tables._memory cimport Memory, data_of, new_array
from ..text._words cimport PyUnicode_GET_LENGTH, Token
from ._reader cimport TokenReader
from ._workspace cimport Request, Workspace

import numpy as np

from ..tables.keys import text_key
from ..tagsets.states import label_groups
from ..text.normalise import as_tokens
from .checks import no_path_error
from .contract import Decoding, Tagging

cdef extern from "Python.h":
    # With bare pointers, Cython does not count references of its own for each token.
    PyObject* PyTuple_New(Py_ssize_t size) except NULL
    void PyTuple_SET_ITEM(PyObject* pair, Py_ssize_t place, PyObject* item)
    void PyList_SET_ITEM(list items, Py_ssize_t place, PyObject* item)
    void Py_INCREF(PyObject* item)
    bint PyUnicode_CheckExact(PyObject* item)
    void PyObject_GC_UnTrack(PyObject* item)

cdef enum:
    # Below this many tokens, handing the GIL over costs more than it gives.
    LEAST_WITHOUT_GIL = 200
    # A workspace that has grown past this many tokens is not kept for the next call.
    MOST_KEPT_ROOM = 100_000
    MOST_SPARE_WORKSPACES = 4

cdef Request STATES_ONLY = Request(False, NULL)


cdef inline tuple as_tuple(words):
    """A copy that no other thread can change while the GIL is released."""
    return tuple(words) if type(words) is list or type(words) is tuple else tuple(as_tokens(words))


cdef inline PyObject* new_pair(PyObject* first, PyObject* second, bint holds_no_cycle) except NULL:
    cdef PyObject* pair = PyTuple_New(2)
    Py_INCREF(first)
    PyTuple_SET_ITEM(pair, 0, first)
    Py_INCREF(second)
    PyTuple_SET_ITEM(pair, 1, second)
    if holds_no_cycle:
        # This spares the collector a visit to every pair.
        PyObject_GC_UnTrack(pair)
    return pair


cdef Py_ssize_t search_all(Workspace work, const Py_ssize_t* starts, Py_ssize_t count, Request request) except -1 nogil:
    """Returns how many of the sentences were searched before one had no path."""
    cdef Py_ssize_t sentence
    for sentence in range(count):
        if not work.tag_sentence(starts[sentence], starts[sentence + 1], request):
            return sentence
    return count


@cython.final
cdef class CompiledDecoder:
    cdef object model
    cdef TokenReader reader
    cdef list spares  # workspaces that no call is using

    def __cinit__(self, model, lexicon, bint needs_pos, respeller):
        self.model, self.spares = model, [Workspace(model)]
        self.reader = TokenReader(model, lexicon, needs_pos, respeller)

    cdef Workspace borrow(self, Py_ssize_t tokens):
        cdef Workspace work = self.spares.pop() if self.spares else Workspace(self.model)
        work.make_room(tokens)
        return work

    cdef int give_back(self, Workspace work, Py_ssize_t tokens) except -1:
        if work.keep:
            work.keep.clear()
        if tokens <= MOST_KEPT_ROOM and len(self.spares) < MOST_SPARE_WORKSPACES:
            self.spares.append(work)
        return 0

    cdef object decoding(self, Workspace work, tuple given, Py_ssize_t start, list states):
        """Of the sentence that was searched last, which is `given` and begins at `start` in the workspace."""
        cdef const Token* token
        cdef Py_ssize_t place
        cdef list words = [], places = []
        allowed = {}
        for place in range(len(given)):
            token = work.tokens + start + place
            words.append(<object>token.text)
            if PyUnicode_GET_LENGTH(token.text):
                if token.allowed:
                    allowed[len(places)] = frozenset([token.allowed.states[n] for n in range(token.allowed.count)])
                places.append(place)
        respelt = [place for place in range(len(given)) if work.tokens[start + place].is_respelt]
        return Decoding(list(given), words, places, allowed, work.search.take_lattice(), states, respelt)

    cdef Py_ssize_t search(self, Workspace work, const Py_ssize_t* starts, Py_ssize_t count, Request request) except -1:
        if starts[count] < LEAST_WITHOUT_GIL:
            return search_all(work, starts, count, request)
        with nogil:
            count = search_all(work, starts, count, request)
        return count

    cdef Workspace search_one(self, tuple given, allowed, spaces, Request request):
        cdef Py_ssize_t[2] starts = [0, len(given)]
        cdef Workspace work = self.borrow(len(given))
        self.reader.read(given, work.tokens, work.keep, None, spaces, allowed)
        if not self.search(work, starts, 1, request):
            raise no_path_error(self.decoding(work, given, 0, []))
        return work

    cdef Workspace search_run(self, tuple given, offsets, spaces, allowed, Request request):
        cdef Py_ssize_t index, count = len(offsets)
        cdef Workspace work = self.borrow(len(given))
        self.reader.read(given, work.tokens, work.keep, offsets, spaces, allowed)
        cdef bytearray start_block = bytearray((count + 1) * sizeof(Py_ssize_t))
        cdef Py_ssize_t* starts = <Py_ssize_t*><char*>start_block
        starts[0] = 0
        for index in range(count):
            starts[index + 1] = offsets[index]
        index = self.search(work, starts, count, request)
        if index < count:
            raise no_path_error(self.decoding(work, given[starts[index]:starts[index + 1]], starts[index], []))
        return work

    def labeller(self, labels):
        return Labeller(self, labels)

    def decode(self, words, allowed=None, spaces=None):
        cdef tuple given = as_tuple(words)
        cdef Workspace work = self.search_one(given, allowed, spaces, STATES_ONLY)
        cdef Py_ssize_t place
        decoding = self.decoding(work, given, 0, [work.states[place] for place in range(len(given))])
        self.give_back(work, len(given))
        return decoding

    def tag_run(self, words, offsets, spaces=None, allowed=None, groups=None, with_words=False):
        cdef tuple given = as_tuple(words)
        cdef Py_ssize_t place, count = len(given)
        cdef Request request = Request(True, NULL)
        if groups is not None:
            request.groups = <int*>data_of(groups, "int32", len(self.model.states))
        cdef Workspace work
        if len(offsets) == 1 and offsets[0] == count:
            work = self.search_one(given, allowed, spaces, request)
        else:
            work = self.search_run(given, offsets, spaces, allowed, request)
        cdef void* data
        states = new_array(count, "int32", &data)
        memcpy(data, work.states, count * sizeof(int))
        ends = new_array(count, "bool", &data)
        memcpy(data, work.ends, count)
        blanks, confidences = new_array(count, "bool", &data), None
        for place in range(count):
            (<uint8_t*>data)[place] = PyUnicode_GET_LENGTH(work.tokens[place].text) == 0
        if groups is not None:
            confidences = np.empty(count)
            memcpy(data_of(confidences, "float64", count), work.confidences, count * sizeof(double))
        normalised = [<object>work.tokens[place].text for place in range(count)] if with_words else None
        respelt = [place for place in range(count) if work.tokens[place].is_respelt]
        self.give_back(work, count)
        return tuple.__new__(Tagging, (states, ends, blanks, confidences, normalised, respelt))


@cython.final
cdef class Labeller(Memory):
    cdef CompiledDecoder decoder
    cdef tuple labels  # by state, then by word
    cdef int state_count
    cdef Index fixed_words  # a word's key → its place in `labels`
    cdef const int* groups  # [state_count], from `label_groups`
    cdef bint has_fixed_words, paired, labels_are_strings

    def __cinit__(self, CompiledDecoder decoder not None, labels):
        self.decoder, self.state_count, self.paired = decoder, len(decoder.model.states), labels.paired
        self.groups = <const int*>self.pin(label_groups(labels.by_state), "int32", self.state_count)
        self.labels = (*labels.by_state, *labels.by_word.values())
        self.labels_are_strings = all([type(label) is str for label in self.labels])
        self.has_fixed_words = bool(labels.by_word)
        # Every token is looked up here, and a table that is nearly empty answers at the first slot.
        self.fixed_words = empty_index(self, 4 * len(labels.by_word))
        for place, word in enumerate(labels.by_word, self.state_count):
            claim_slot(&self.fixed_words, text_key(word)).row = place

    cdef list labelled(self, tuple given, Workspace work, Py_ssize_t start):
        cdef Py_ssize_t place, count = len(given)
        cdef const int* states = work.states + start
        cdef const Token* tokens = work.tokens + start
        cdef PyObject* label
        cdef PyObject* token
        cdef int number
        cdef list labelled = PyList_New(count)
        for place in range(count):
            number = states[place]
            if self.has_fixed_words:
                number = max(number, find_key(&self.fixed_words, tokens[place].key))
            label, token = PyTuple_GET_ITEM(self.labels, number), PyTuple_GET_ITEM(given, place)
            if self.paired:
                label = new_pair(token, label, self.labels_are_strings and PyUnicode_CheckExact(token))
            else:
                Py_INCREF(label)
            PyList_SET_ITEM(labelled, place, label)
        return labelled

    def one(self, words, allowed=None):
        cdef tuple given = as_tuple(words)
        cdef Workspace work = self.decoder.search_one(given, allowed, None, STATES_ONLY)
        labelled = self.labelled(given, work, 0)
        self.decoder.give_back(work, len(given))
        return labelled

    def with_confidence(self, words, allowed=None):
        cdef tuple given = as_tuple(words)
        cdef Workspace work = self.decoder.search_one(given, allowed, None, Request(False, self.groups))
        cdef Py_ssize_t place
        labelled = [(label, work.confidences[place]) for place, label in enumerate(self.labelled(given, work, 0))]
        self.decoder.give_back(work, len(given))
        return labelled

    def many(self, sentences):
        cdef list given = [as_tuple(words) for words in sentences]
        cdef Py_ssize_t index, count = len(given)
        cdef bytearray start_block = bytearray((count + 1) * sizeof(Py_ssize_t))
        cdef Py_ssize_t* starts = <Py_ssize_t*><char*>start_block
        starts[0] = 0
        for index in range(count):
            starts[index + 1] = starts[index] + len(given[index])
        cdef Workspace work = self.decoder.borrow(starts[count])
        for index in range(count):
            self.decoder.reader.read(given[index], work.tokens + starts[index], work.keep, None, None, None)
        index = self.decoder.search(work, starts, count, STATES_ONLY)
        if index < count:
            raise no_path_error(self.decoder.decoding(work, given[index], starts[index], []))
        labelled = [self.labelled(given[index], work, starts[index]) for index in range(count)]
        self.decoder.give_back(work, starts[count])
        return labelled
