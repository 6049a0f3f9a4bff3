"""The compiled decoder: it hands tokens to a workspace, and builds Python's results. contract.py describes it."""

cimport cython
from cpython.list cimport PyList_New
from cpython.object cimport PyObject
from cpython.tuple cimport PyTuple_GET_ITEM
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from ..lattice._lattice cimport Node
from ..respelling._habits cimport HabitReader
from ..tables._keys cimport Index, claim_slot, empty_index, find_key
from ..tables._memory cimport Memory, data_of, new_array, release, reserve
from ..text._words cimport PyUnicode_GET_LENGTH, Token, chosen_text, is_respelt
from ._parts cimport PartFinder
from ._reader cimport TokenReader

import numpy as np

from ..tables.keys import text_key
from ..tagsets.states import label_groups
from ..text.normalise import as_tokens
from .checks import no_path_error
from .contract import Decoding, Tagging


@cython.final
cdef class Workspace(Memory):
    """A search and the arrays of one call. Not to be shared between threads."""

    def __cinit__(self, model):
        self.search, self.keep, self.scale = model.search(), [], 1 / model.temperature
        self.blank = model.states.blank
        self.continues_span = <const uint8_t*>self.pin(model.states.continues_span, "uint8", self.search.state_count)

    def __dealloc__(self):
        release(&self.token_buffer)
        release(&self.start_buffer)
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
        if self.habits is not None:
            self.habits.make_room(count)
        return 0

    cdef Py_ssize_t set_starts(self, segment_stops, Py_ssize_t token_count) except -1:
        """Fills `starts`, and returns the number of segments. With no stops, there is one."""
        cdef Py_ssize_t index, count = 1 if segment_stops is None else len(segment_stops)
        self.starts = <Py_ssize_t*>reserve(&self.start_buffer, (count + 1) * sizeof(Py_ssize_t))
        self.starts[0] = 0
        for index in range(count):
            self.starts[index + 1] = token_count if segment_stops is None else segment_stops[index]
        return count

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
    """Returns a copy that no other thread can change while the GIL is released."""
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


cdef Py_ssize_t search_all(Workspace work, Py_ssize_t count, Request request) except -1 nogil:
    """Returns how many of the sentences were searched before one had no path."""
    cdef Py_ssize_t sentence
    for sentence in range(count):
        if not work.tag_sentence(work.starts[sentence], work.starts[sentence + 1], request):
            return sentence
    return count


cdef int read_habits(Workspace work, Py_ssize_t count, passage_stops) except -1:
    """Gives the tokens of some sentences their readings. Without `passage_stops`, each sentence is a passage."""
    cdef Py_ssize_t sentence, first = 0
    cdef const Py_ssize_t* starts = work.starts
    stops = None if passage_stops is None else set(passage_stops)
    for sentence in range(1, count + 1):
        if stops is None or starts[sentence] in stops or sentence == count:
            work.habits.read_passage(work.tokens, starts + first, sentence - first)
            first = sentence
    return 0


@cython.final
cdef class CompiledDecoder:
    cdef object model, respeller
    cdef TokenReader reader
    cdef PartFinder part_finder  # or None
    cdef list spares  # workspaces that no call is using

    def __cinit__(self, model, lexicon, bint needs_pos, respeller, vocabulary):
        self.model, self.respeller = model, respeller
        self.part_finder = vocabulary and PartFinder(vocabulary)
        self.reader = TokenReader(model, lexicon, needs_pos, respeller)
        self.spares = [self.new_workspace()]

    cdef Workspace new_workspace(self):
        cdef Workspace work = Workspace(self.model)
        if self.respeller is not None:
            work.habits = HabitReader(self.respeller)
            work.habits.symbol_states = self.reader.symbol_states
        return work

    cdef int give_back(self, Workspace work, Py_ssize_t tokens) except -1:
        if work.keep:
            work.keep.clear()
        if tokens <= MOST_KEPT_ROOM and len(self.spares) < MOST_SPARE_WORKSPACES:
            self.spares.append(work)
        return 0

    cdef Workspace read(self, tuple given, segment_stops, passage_stops, spaces, allowed):
        """Fills a workspace with the tokens, or with their parts. With no `segment_stops` they are one sentence."""
        cdef Workspace work = self.spares.pop() if self.spares else self.new_workspace()
        work.make_room(len(given))
        cdef bint has_marks = self.reader.read(given, work.tokens, work.keep, segment_stops, spaces, allowed)
        cdef Py_ssize_t count = work.set_starts(segment_stops, len(given))
        work.parts = None
        if has_marks and self.part_finder is not None:
            work.parts = parts = self.part_finder.parts(given, work.tokens, work.starts, count)
        if work.parts is not None:
            given = parts[0]
            work.make_room(len(given))
            if segment_stops is not None or spaces is not None or allowed:
                segment_stops, passage_stops = parts.in_words(segment_stops), parts.in_words(passage_stops)
                spaces, allowed = parts.spaces(spaces), parts.at_mains(allowed)
            self.reader.read(given, work.tokens, work.keep, segment_stops, spaces, allowed)
            work.set_starts(segment_stops, len(given))
        if work.habits is not None:
            read_habits(work, count, passage_stops)
        return work

    cdef object decoding(self, Workspace work, tuple given, Py_ssize_t segment, bint has_path):
        """Describes the segment that was searched last. `given` are all the tokens of the call."""
        cdef const Token* token
        cdef Py_ssize_t place, start = work.starts[segment], stop = work.starts[segment + 1]
        cdef list words = [], places = []
        allowed = {}
        for place in range(stop - start):
            token = work.tokens + start + place
            words.append(<object>chosen_text(token))
            if PyUnicode_GET_LENGTH(token.text):
                if token.allowed:
                    allowed[len(places)] = frozenset([token.allowed.states[n] for n in range(token.allowed.count)])
                places.append(place)
        respelt = [place - start for place in range(start, stop) if is_respelt(work.tokens + place)]
        states = [work.states[place] for place in range(start, stop if has_path else start)]
        tokens = list((given if work.parts is None else work.parts.words)[start:stop])
        wholes = None if work.parts is None else work.parts.wholes(given, start, stop)
        return Decoding(tokens, words, places, allowed, work.search.take_lattice(), states, respelt, wholes)

    cdef int search(self, Workspace work, tuple given, Py_ssize_t segments, Request request) except -1:
        cdef Py_ssize_t searched
        if work.starts[segments] < LEAST_WITHOUT_GIL:
            searched = search_all(work, segments, request)
        else:
            with nogil:
                searched = search_all(work, segments, request)
        if searched < segments:
            raise no_path_error(self.decoding(work, given, searched, False))
        return 0

    cdef Workspace search_one(self, tuple given, allowed, spaces, Request request):
        cdef Workspace work = self.read(given, None, None, spaces, allowed)
        self.search(work, given, 1, request)
        return work

    def labeller(self, labels):
        return Labeller(self, labels)

    def decode(self, words, allowed=None, spaces=None):
        cdef tuple given = as_tuple(words)
        cdef Workspace work = self.search_one(given, allowed, spaces, STATES_ONLY)
        decoding = self.decoding(work, given, 0, True)
        self.give_back(work, len(given))
        return decoding

    def decode_passage(self, words, sentence_stops, spaces=None):
        cdef tuple given = as_tuple(words)
        cdef Workspace work = self.read(given, sentence_stops, (), spaces, None)
        cdef Py_ssize_t index
        cdef bint has_path
        decodings = []
        for index in range(len(sentence_stops)):
            has_path = work.tag_sentence(work.starts[index], work.starts[index + 1], STATES_ONLY)
            decodings.append(self.decoding(work, given, index, has_path))
            if not has_path:
                raise no_path_error(decodings[index])
        self.give_back(work, len(given))
        return decodings

    def tag_run(self, words, segment_stops, spaces=None, allowed=None, groups=None, with_words=False, passage_stops=None):
        cdef tuple given = as_tuple(words)
        cdef Request request = Request(True, NULL)
        if groups is not None:
            request.groups = <int*>data_of(groups, "int32", len(self.model.states))
        cdef Workspace work = self.read(given, segment_stops, passage_stops, spaces, allowed)
        self.search(work, given, len(segment_stops), request)
        cdef Py_ssize_t place, count = work.starts[len(segment_stops)]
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
        normalised = [<object>chosen_text(work.tokens + place) for place in range(count)] if with_words else None
        respelt = [place for place in range(count * (work.habits is not None)) if is_respelt(work.tokens + place)]
        tagging = tuple.__new__(Tagging, (states, ends, blanks, confidences, normalised, respelt, work.parts))
        self.give_back(work, count)
        return tagging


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
        cdef Py_ssize_t place, word, count = len(given)
        cdef const int* states = work.states
        cdef const Token* tokens = work.tokens
        cdef list mains = None if work.parts is None else work.parts[1]
        cdef PyObject* label
        cdef PyObject* token
        cdef int number
        cdef list labelled = PyList_New(count)
        for place in range(count):
            word = start + place if mains is None else <Py_ssize_t>mains[start + place]
            number = states[word]
            if self.has_fixed_words:
                number = max(number, find_key(&self.fixed_words, tokens[word].key))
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
        words = range(len(given)) if work.parts is None else work.parts.mains
        labelled = [(label, work.confidences[place]) for place, label in zip(words, self.labelled(given, work, 0))]
        self.decoder.give_back(work, len(given))
        return labelled

    def many(self, sentences):
        cdef list each = [as_tuple(words) for words in sentences], stops = [], tokens = []
        for words in each:
            tokens.extend(words)
            stops.append(len(tokens))
        cdef tuple given = tuple(tokens)
        cdef Workspace work = self.decoder.read(given, stops, None, None, None)
        self.decoder.search(work, given, len(stops), STATES_ONLY)
        cdef Py_ssize_t index
        labelled = [self.labelled(each[index], work, stops[index - 1] if index else 0) for index in range(len(each))]
        self.decoder.give_back(work, len(given))
        return labelled
