cdef extern from "Python.h":
    bint PyUnicode_CheckExact(void* item)
    bint PyUnicode_IS_COMPACT_ASCII(void* text)
    void PyObject_GC_UnTrack(void* item)
    int PyGC_Disable()
    int PyGC_Enable()

cdef enum:
    # Below this many words, handing the GIL over costs more than it gives.
    LEAST_WITHOUT_GIL = 200
    # A finder that has grown past this many words is not kept for the next call.
    MOST_KEPT_ROOM = 5000


cdef struct Job:
    void** words
    Py_ssize_t count, start


cdef inline uint64_t word_key(void* text) noexcept nogil:
    cdef Word word
    cdef const uint8_t* data
    cdef uint64_t key = EMPTY_KEY
    cdef Py_ssize_t index
    if PyUnicode_KIND(text) != 1:
        read_word(text, &word)
        return extend_text(key, word.text, word.length)
    data = <const uint8_t*>PyUnicode_DATA(text)
    for index in range(min(PyUnicode_GET_LENGTH(text), <Py_ssize_t>MAX_WORD)):
        key = extend_key(key, data[index])
    return key


cdef class Finder:
    """A method's way to the best path. Not to be shared between threads."""

    cdef int states

    cdef int find(self, void** words, Py_ssize_t count, int* states) except -1 nogil:
        """Writes a state for each word that is not blank, and returns how many."""
        return 0


@cython.final
cdef class Labeller(Memory):
    """Safe to share between threads: a call works with a finder of its own."""

    cdef tuple labels  # by state, then by word, then for blank tokens
    cdef Index fixed_words, rewritten
    cdef bint paired, labels_are_strings
    cdef int states, blank, longest_fixed
    cdef object new_finder, as_tokens, normalise
    cdef Finder spare

    def __cinit__(self, new_finder, labels, blank, as_tokens, normalise, rewritten):
        self.spare = new_finder()
        self.states = self.spare.states
        if len(labels.by_state) != self.states:
            raise ValueError("there must be one label a state")
        self.new_finder, self.as_tokens, self.normalise = new_finder, as_tokens, normalise
        self.labels = (*labels.by_state, *labels.by_word.values(), labels.by_word.get("", labels.by_state[blank]))
        self.blank, self.paired = len(self.labels) - 1, labels.paired
        self.longest_fixed = max(map(len, labels.by_word), default=0)
        self.labels_are_strings = all([type(label) is str for label in self.labels])
        self.fixed_words, self.rewritten = self.index(text_keys(labels.by_word)), self.index(text_keys(rewritten))

    cdef tuple tokens(self, words):
        return tuple(words) if type(words) is list or type(words) is tuple else tuple(self.as_tokens(words))

    cdef bint is_normal(self, tuple tokens) noexcept:
        """Whether normalising is sure to change nothing."""
        cdef void** words = items(tokens)
        cdef const uint8_t* text
        cdef Py_ssize_t position, index, length
        cdef bint is_odd = False
        for position in range(PyTuple_GET_SIZE(tokens)):
            if not PyUnicode_CheckExact(words[position]) or not PyUnicode_IS_COMPACT_ASCII(words[position]):
                return False
            text, length = <const uint8_t*>PyUnicode_DATA(words[position]), PyUnicode_GET_LENGTH(words[position])
            if length > MAX_WORD or (text[0] < c'0' and find_key(&self.rewritten, word_key(words[position])) >= 0):
                return False
            for index in range(length):
                is_odd |= <uint8_t>(text[index] - 33) > 93
        return not is_odd

    cdef tuple normalised(self, tuple tokens):
        if self.is_normal(tokens):
            return tokens
        cdef tuple words = tuple(self.normalise(tokens))
        if len(words) != len(tokens) or not all([isinstance(word, str) for word in words]):
            raise TypeError("normalising must give one string a token")
        return words

    cdef int decode(self, Finder finder, void** words, Py_ssize_t count, int* numbers) except -1 nogil:
        """Writes the number of each word's label."""
        cdef Py_ssize_t position, length, found = finder.find(words, count, numbers)
        cdef int fixed
        if found == count and not self.longest_fixed:
            return 0
        for position in range(count - 1, -1, -1):
            length = PyUnicode_GET_LENGTH(words[position])
            if length == 0:
                numbers[position] = self.blank
                continue
            found -= 1
            fixed = find_key(&self.fixed_words, word_key(words[position])) if length <= self.longest_fixed else -1
            numbers[position] = self.states + fixed if fixed >= 0 else numbers[found]
        return 0

    cdef list result(self, tuple tokens, const int* numbers):
        cdef Py_ssize_t position
        cdef list labelled = PyList_New(PyTuple_GET_SIZE(tokens))
        for position in range(PyTuple_GET_SIZE(tokens)):
            item = <object>PyTuple_GET_ITEM(self.labels, numbers[position])
            if self.paired:
                token, label, item = <object>PyTuple_GET_ITEM(tokens, position), item, PyTuple_New(2)
                Py_INCREF(token)
                PyTuple_SET_ITEM(item, 0, token)
                Py_INCREF(label)
                PyTuple_SET_ITEM(item, 1, label)
                if self.labels_are_strings and type(token) is str:
                    # Two strings can be part of no cycle; this spares the collector a visit to every pair.
                    PyObject_GC_UnTrack(<void*>item)
            Py_INCREF(item)
            PyList_SET_ITEM(labelled, position, item)
        return labelled

    def one(self, words):
        cdef tuple tokens = self.tokens(words)
        cdef tuple normalised = self.normalised(tokens)
        if len(tokens) >= LEAST_WITHOUT_GIL:
            return self.label_all([tokens], [normalised])[0]
        cdef int numbers[LEAST_WITHOUT_GIL]
        cdef Finder finder = self.take_finder()
        self.decode(finder, items(normalised), len(tokens), numbers)
        self.spare = finder
        return self.result(tokens, numbers)

    def many(self, sentences):
        if len(sentences) == 1:
            return [self.one(sentences[0])]
        cdef list tokens = [self.tokens(words) for words in sentences]
        return self.label_all(tokens, [self.normalised(words) for words in tokens])

    cdef Finder take_finder(self):
        cdef Finder finder = self.spare
        self.spare = None
        return self.new_finder() if finder is None else finder

    cdef list label_all(self, list tokens, list normalised):
        cdef Py_ssize_t index, total = 0, longest = 0, count = len(tokens)
        cdef bytearray job_block = bytearray(count * sizeof(Job))
        cdef Job* jobs = <Job*><char*>job_block
        cdef tuple words
        for index in range(count):
            words = normalised[index]
            jobs[index] = Job(items(words), len(words), total)
            total, longest = total + len(words), max(longest, len(words))
        cdef bytearray number_block = bytearray(total * sizeof(int))
        cdef int* numbers = <int*><char*>number_block
        cdef Finder finder = self.take_finder()
        with nogil:
            for index in range(count):
                self.decode(finder, jobs[index].words, jobs[index].count, numbers + jobs[index].start)
        if longest <= MOST_KEPT_ROOM:
            self.spare = finder
        # No garbage is made here, and no other thread runs, so the collector need not look in every few hundred pairs.
        cdef bint was_collecting = PyGC_Disable()
        try:
            return [self.result(tokens[index], numbers + jobs[index].start) for index in range(count)]
        finally:
            if was_collecting:
                PyGC_Enable()
