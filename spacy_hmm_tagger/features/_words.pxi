cdef int read_string(text, Word* word) except -1:
    if not isinstance(text, str):
        raise TypeError("words must be strings")
    read_word(<void*>text, word)
    return 0


cdef inline uint64_t kind_key(char kind) noexcept nogil:
    return extend_key(EMPTY_KEY, kind)


cdef inline void add(Features* features, uint64_t key, double value) noexcept nogil:
    if features.count < MAX_FEATURES:
        features.keys[features.count], features.values[features.count] = key, value
        features.count += 1


cdef void word_shape(const Word* word, Word* shape) noexcept nogil:
    cdef uint32_t kind
    cdef int index
    shape.length = 0
    for index in range(word.length):
        kind = word.text[index]
        if kind < 128:
            kind = 88 if kind - 65 < 26u else 120 if kind - 97 < 26u else 48 if kind - 48 < 10u else kind
        elif Py_UNICODE_ISUPPER(kind):
            kind = c'X'
        elif Py_UNICODE_ISALPHA(kind):
            kind = c'x'
        elif Py_UNICODE_ISDIGIT(kind):
            kind = c'0'
        if shape.length == 0 or shape.text[shape.length - 1] != kind:
            shape.text[shape.length] = kind
            shape.length += 1


cdef void add_spelling(const Word* word, const Word* lowered, int case, Features* features) noexcept nogil:
    cdef Word shape
    cdef int index, earlier, length
    cdef const uint32_t* end = lowered.text + word.length
    word_shape(word, &shape)
    add(features, kind_key(c'b'), 1)
    add(features, extend_text(kind_key(c'h'), shape.text, shape.length), 1)
    add(features, extend_key(extend_key(kind_key(c'l'), c'0' + case), min(word.length, 10)), 1)
    for index in range(shape.length):
        for earlier in range(index):
            if shape.text[earlier] == shape.text[index]:
                break
        else:
            add(features, extend_key(kind_key(c'c'), shape.text[index]), 1)
    for length in range(1, min(word.length, 5) + 1):
        add(features, extend_text(kind_key(c's'), end - length, length), 1)
        if length <= 4:
            add(features, extend_text(kind_key(c'p'), lowered.text, length), 1)
        if length <= 3 and (case == CAPITALISED or case == UPPER):
            add(features, extend_text(kind_key(c'S'), end - length, length), 1)


cdef void add_relative(const Table* counts, uint64_t relation, int row, Features* features) noexcept nogil:
    cdef double total = 0
    cdef int entry
    if row < 0:
        add(features, relation, 1)
    for entry in range(counts.rows[row].start, counts.rows[row + 1].start):
        total += counts.entries[entry].value
    for entry in range(counts.rows[row].start, counts.rows[row + 1].start):
        if counts.entries[entry].value >= 0.1 * total:
            add(features, extend_key(relation, counts.entries[entry].column), counts.entries[entry].value / total)


cdef inline int find_either(const Index* words, uint64_t key, uint64_t lowered_key) noexcept nogil:
    cdef int row = find_key(words, key)
    return row if row >= 0 or key == lowered_key else find_key(words, lowered_key)


@cython.final
cdef class Lexicon(Memory):
    def __cinit__(self, lexicon):
        self.words = self.index(lexicon.keys)
        self.counts = self.table(lexicon.counts, len(lexicon.keys), lexicon.counts.width)
        endings = tuple(lexicon.endings)
        self.ending_count = len(endings)
        self.endings = <Word*>self.allocate(len(endings) * sizeof(Word))
        for index in range(self.ending_count):
            read_string(endings[index], self.endings + <int>index)

    cdef void add_word_features(self, const Word* word, Features* features) noexcept nogil:
        cdef Word lowered
        cdef int index, row, cut, first_joint = 0, last_joint = 0, length = word.length, case = case_class(word)
        cdef uint64_t prefixes[MAX_WORD + 1]
        cdef uint64_t lowered_prefixes[MAX_WORD + 1]
        cdef uint64_t casings[3]
        cdef uint64_t key, lowered_key
        cdef uint32_t character, capital
        cdef const Word* ending
        cdef bint has_stem = False
        lower_word(word, &lowered)
        add_spelling(word, &lowered, case, features)

        prefixes[0] = lowered_prefixes[0] = casings[1] = casings[2] = EMPTY_KEY
        for index in range(length):
            character = word.text[index]
            capital = character - 32 * (character - 97 < 26u) if character < 128 else Py_UNICODE_TOUPPER(character)
            prefixes[index + 1] = extend_key(prefixes[index], character)
            lowered_prefixes[index + 1] = extend_key(lowered_prefixes[index], lowered.text[index])
            casings[1] = extend_key(casings[1], lowered.text[index] if index else capital)
            casings[2] = extend_key(casings[2], capital)
            if (character == c'-' or character == c' ' or character == c'/') and 0 < index < length - 1:
                first_joint, last_joint = first_joint or index, index
        casings[0] = lowered_prefixes[length]
        for index in range(3):
            if casings[index] != prefixes[length]:
                key = extend_key(extend_key(kind_key(c'C'), c'0' + case), c'0' + index)
                add_relative(&self.counts, key, find_key(&self.words, casings[index]), features)

        if first_joint:
            row = find_either(&self.words, prefixes[first_joint], lowered_prefixes[first_joint])
            add_relative(&self.counts, kind_key(c'F'), row, features)
            key = extend_text(EMPTY_KEY, word.text + last_joint + 1, length - last_joint - 1)
            lowered_key = extend_text(EMPTY_KEY, lowered.text + last_joint + 1, length - last_joint - 1)
            add_relative(&self.counts, kind_key(c'L'), find_either(&self.words, key, lowered_key), features)

        for cut in range(1, min(8, length - 2) + 1):
            if cut > 4 and has_stem:
                break
            row = find_either(&self.words, prefixes[length - cut], lowered_prefixes[length - cut])
            if row >= 0:
                key = extend_text(kind_key(c'R'), lowered.text + length - cut, cut if cut <= 4 else 0)
                add_relative(&self.counts, key, row, features)
                if not has_stem:
                    add_relative(&self.counts, kind_key(c'T'), row, features)
                has_stem = True

        for index in range(self.ending_count):
            ending = self.endings + index
            key = extend_text(prefixes[length], ending.text, ending.length)
            lowered_key = extend_text(lowered_prefixes[length], ending.text, ending.length)
            row = find_either(&self.words, key, lowered_key)
            if row >= 0:
                add_relative(&self.counts, extend_text(kind_key(c'E'), ending.text, ending.length), row, features)

    def word_examples(self, words):
        """(starts, keys, values) of the words' features."""
        cdef Collector collector = Collector()
        cdef Features features
        cdef Word word
        for text in words:
            read_string(text, &word)
            features.count = 0
            self.add_word_features(&word, &features)
            collector.append(&features)
        return collector.arrays()


@cython.final
cdef class Collector:
    cdef list starts
    cdef bytearray keys, values

    def __cinit__(self):
        self.starts, self.keys, self.values = [0], bytearray(), bytearray()

    cdef append(self, const Features* features):
        self.keys += (<char*>features.keys)[:8 * features.count]
        self.values += (<char*>features.values)[:8 * features.count]
        self.starts.append(len(self.keys) // 8)

    cdef arrays(self):
        return np.array(self.starts, np.int64), np.frombuffer(self.keys, np.uint64), np.frombuffer(self.values)
