@cython.final
cdef class Context:
    def __cinit__(self, Lexicon lexicon not None, recipe):
        cdef Template* target
        self.lexicon = lexicon
        templates, self.rare_count, self.trusted_count = recipe
        for template in templates:
            if self.template_count == MAX_TEMPLATES:
                raise ValueError("there are too many feature templates")
            target = self.templates + self.template_count
            for attribute, offset in template:
                if target.count == MAX_TERMS or not 0 <= attribute < ATTRIBUTES:
                    raise ValueError("a feature template is malformed")
                target.attributes[target.count], target.offsets[target.count] = attribute, offset
                target.count += 1
            self.template_count += 1

    cdef void describe(self, void** words, Py_ssize_t length, Described* described) noexcept nogil:
        cdef const Table* counts = &self.lexicon.counts
        cdef Word word, lowered, shape
        cdef uint64_t* keys
        cdef const uint32_t* end
        cdef Py_ssize_t position
        cdef int row, entry
        cdef double total
        for position in range(length):
            described[position].text = words[position]
            read_word(words[position], &word)
            lower_word(&word, &lowered)
            word_shape(&word, &shape)
            keys, end, total = described[position].attributes, lowered.text + word.length, 0
            keys[0] = extend_text(EMPTY_KEY, word.text, word.length)
            keys[1] = extend_text(EMPTY_KEY, lowered.text, word.length)
            keys[2] = extend_text(EMPTY_KEY, shape.text, shape.length)
            keys[3] = extend_text(EMPTY_KEY, end - min(word.length, 3), min(word.length, 3))
            keys[4] = keys[5] = EMPTY_KEY
            row = find_key(&self.lexicon.words, keys[0])
            for entry in range(counts.rows[row].start, counts.rows[row + 1].start):
                total += counts.entries[entry].value
            if total >= self.trusted_count:
                for entry in range(counts.rows[row].start, counts.rows[row + 1].start):
                    if counts.entries[entry].value >= 0.05 * total:
                        keys[4] = extend_key(keys[4], counts.entries[entry].column)
            else:
                keys[4] = extend_key(keys[2], extend_text(EMPTY_KEY, end - min(word.length, 2), min(word.length, 2)))
            described[position].is_rare = total <= self.rare_count

    cdef bytearray described(self, tuple words, pos):
        """Valid for as long as `words` lives."""
        cdef bytearray block = bytearray(len(words) * sizeof(Described))
        cdef Described* described = <Described*><char*>block
        cdef Py_ssize_t position
        if not all([isinstance(word, str) for word in words]):
            raise TypeError("words must be strings")
        self.describe(items(words), len(words), described)
        for position in range(len(words) if pos else 0):
            described[position].attributes[5] = text_key(pos[position])
        return block

    cdef void fill(
        self, const Described* described, Py_ssize_t length, Py_ssize_t position, Features* features
    ) noexcept nogil:
        cdef const Template* template
        cdef Py_ssize_t at
        cdef int number, term
        cdef uint64_t key
        cdef Word word
        features.count = 0
        for number in range(self.template_count):
            template, key = self.templates + number, extend_key(kind_key(c't'), number)
            for term in range(template.count):
                at = position + template.offsets[term]
                key = extend_key(key, described[at].attributes[template.attributes[term]] if 0 <= at < length else 0)
            add(features, key, 1)
        if described[position].is_rare:
            read_word(described[position].text, &word)
            self.lexicon.add_word_features(&word, features)

    cdef void add_scores(
        self, Weights weights, const Described* described, Py_ssize_t length, Py_ssize_t position, double* scores
    ) noexcept nogil:
        cdef Features features
        self.fill(described, length, position, &features)
        weights.add_scores(&features, scores)

    def examples(self, sentences):
        """(starts, keys, values) of the tokens' features, for sentences of (words, pos)."""
        cdef Collector collector = Collector()
        cdef Features features
        cdef Py_ssize_t position
        for sentence, pos in sentences:
            words = tuple(sentence)
            block = self.described(words, pos)
            for position in range(len(words)):
                self.fill(<Described*><char*>block, len(words), position, &features)
                collector.append(&features)
        return collector.arrays()

    def scores(self, Weights weights not None, sentence, pos):
        """Word × state."""
        cdef tuple words = tuple(sentence)
        cdef bytearray block = self.described(words, pos)
        result = np.zeros((len(words), weights.rows.width))
        cdef double[:, ::1] scores = result
        cdef Py_ssize_t position
        for position in range(len(words)):
            self.add_scores(weights, <Described*><char*>block, len(words), position, &scores[position, 0])
        return result
