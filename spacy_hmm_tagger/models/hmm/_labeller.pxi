cdef extern from "Python.h":
    bint PyUnicode_CheckExact(void* item)
    bint PyUnicode_IS_COMPACT_ASCII(void* text)
    void PyObject_GC_UnTrack(void* item)

cdef enum:
    # Below this many words, handing the GIL over costs more than it gives.
    LEAST_WITHOUT_GIL = 200


@cython.final
cdef class Labeller(Memory):
    """Safe to share between threads: a call works in a lattice of its own."""

    cdef Tables tables
    cdef tuple labels  # by state, then by word, then for blank tokens
    cdef Index fixed_words, rewritten
    cdef bint paired, has_fixed_words, labels_are_strings
    cdef int blank
    cdef object as_tokens, normalise
    cdef HMMLattice spare

    def __cinit__(self, Tables tables not None, labels, blank, as_tokens, normalise, rewritten):
        if len(labels.by_state) != tables.states:
            raise ValueError("there must be one label a state")
        self.tables, self.as_tokens, self.normalise = tables, as_tokens, normalise
        self.labels = (*labels.by_state, *labels.by_word.values(), labels.by_word.get("", labels.by_state[blank]))
        self.blank, self.paired, self.has_fixed_words = len(self.labels) - 1, labels.paired, bool(labels.by_word)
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

    cdef int decode(self, HMMLattice lattice, void** words, Py_ssize_t count, int* numbers) except -1 nogil:
        """Writes the number of each word's label."""
        lattice.build(words, count, NULL, NULL)
        cdef const int* path = lattice.find_path()
        cdef const uint64_t* keys = <uint64_t*>lattice.key_buffer.data
        cdef Py_ssize_t position, place = 0
        cdef int fixed
        for position in range(count):
            if lattice.length < count and PyUnicode_GET_LENGTH(words[position]) == 0:
                numbers[position] = self.blank
                continue
            fixed = find_key(&self.fixed_words, keys[position]) if self.has_fixed_words else -1
            numbers[position] = (
                self.tables.states + fixed if fixed >= 0 else lattice.nodes[lattice.starts[place] + path[place]].state
            )
            place += 1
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
        cdef Py_ssize_t count = len(tokens)
        if count >= LEAST_WITHOUT_GIL:
            return self.label_all([tokens], [normalised])[0]
        cdef int numbers[LEAST_WITHOUT_GIL]
        cdef HMMLattice lattice = self.spare
        self.spare = None
        if lattice is None:
            lattice = HMMLattice(self.tables)
        self.decode(lattice, items(normalised), count, numbers)
        self.spare = lattice
        return self.result(tokens, numbers)

    def many(self, sentences):
        cdef list tokens = [self.tokens(words) for words in sentences]
        return self.label_all(tokens, [self.normalised(words) for words in tokens])

    cdef list label_all(self, list tokens, list normalised):
        cdef Py_ssize_t index, count = len(tokens)
        cdef Memory scratch = Memory()
        cdef Py_ssize_t* starts = <Py_ssize_t*>scratch.allocate((count + 1) * sizeof(Py_ssize_t))
        cdef void*** sentences = <void***>scratch.allocate(count * sizeof(void**))
        for index in range(count):
            sentences[index] = items(<tuple>normalised[index])
            starts[index + 1] = starts[index] + len(<tuple>normalised[index])
        cdef int* numbers = <int*>scratch.allocate(starts[count] * sizeof(int))
        cdef HMMLattice lattice = HMMLattice(self.tables)
        with nogil:
            for index in range(count):
                self.decode(lattice, sentences[index], starts[index + 1] - starts[index], numbers + starts[index])
        return [self.result(tokens[index], numbers + starts[index]) for index in range(count)]
