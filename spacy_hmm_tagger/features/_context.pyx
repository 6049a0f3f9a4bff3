"""The features of a token in its sentence. context.py is the reference."""

cimport cython

from ..tables._keys cimport EMPTY_KEY, extend_key, find_key
from ..tables._memory cimport data_of
from ..tables._rows cimport Rows
from ..text._words cimport Word, extend_text, lower_word, read_word, string_key
from ._words cimport Collector, add_feature, kind_key, word_shape

import numpy as np

cdef char TEMPLATE = c't'
cdef double LEAST_SHARE = 0.05


cdef inline uint64_t ending_key(const Word* word, int length) noexcept nogil:
    length = min(word.length, length)
    return extend_text(EMPTY_KEY, word.text + word.length - length, length)


@cython.final
cdef class Context:
    def __cinit__(self, KnownWords known_words not None, recipe):
        cdef Template* target
        self.known_words = known_words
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

    cdef void describe(self, const Token* token, Description* description) noexcept nogil:
        cdef const Rows* counts = &self.known_words.counts
        cdef Word word, lowered, shape
        cdef uint64_t* keys = description.attributes
        cdef int entry, row = find_key(&self.known_words.words, token.key)
        cdef double total = 0
        read_word(token.text, &word)
        lower_word(&word, &lowered)
        word_shape(&word, &shape)
        keys[WORD] = token.key
        keys[LOWERED] = extend_text(EMPTY_KEY, lowered.text, word.length)
        keys[SHAPE] = extend_text(EMPTY_KEY, shape.text, shape.length)
        keys[SUFFIX] = ending_key(&lowered, 3)
        keys[POS] = string_key(token.pos) if token.pos else EMPTY_KEY
        for entry in range(counts.starts[row], counts.starts[row + 1]):
            total += counts.entries[entry].value
        if total >= self.trusted_count:
            keys[TAGS] = EMPTY_KEY
            for entry in range(counts.starts[row], counts.starts[row + 1]):
                if counts.entries[entry].value >= LEAST_SHARE * total:
                    keys[TAGS] = extend_key(keys[TAGS], counts.entries[entry].column)
        else:
            keys[TAGS] = extend_key(keys[SHAPE], ending_key(&lowered, 2))
        description.text, description.is_rare = token.text, total <= self.rare_count

    cdef bytearray describe_all(self, tuple words, tuple pos):
        """Gives a `Description` a word, valid for as long as `words` lives. `pos` may be empty."""
        cdef bytearray block = bytearray(len(words) * sizeof(Description))
        cdef Py_ssize_t position
        cdef Token token
        if not all([isinstance(text, str) for text in words + pos]) or len(pos) not in (0, len(words)):
            raise TypeError("words and their POS tags must be strings")
        for position in range(len(words)):
            word, tag = words[position], pos[position] if pos else ""
            token = Token(<void*>word, string_key(<void*>word), NULL, <void*>tag, NULL)
            self.describe(&token, <Description*><char*>block + position)
        return block

    cdef void fill(
        self, const Description* sentence, Py_ssize_t length, Py_ssize_t position, Features* features
    ) noexcept nogil:
        cdef const Template* template
        cdef Py_ssize_t at
        cdef int number, term
        cdef uint64_t key
        cdef Word word
        features.count = 0
        for number in range(self.template_count):
            template, key = self.templates + number, extend_key(kind_key(TEMPLATE), number)
            for term in range(template.count):
                at = position + template.offsets[term]
                key = extend_key(key, sentence[at].attributes[template.attributes[term]] if 0 <= at < length else 0)
            add_feature(features, key, 1)
        if sentence[position].is_rare:
            read_word(sentence[position].text, &word)
            self.known_words.add_word_features(&word, features)

    cdef void add_scores(
        self, Weights weights, const Description* sentence, Py_ssize_t length, Py_ssize_t position, double* scores
    ) noexcept nogil:
        cdef Features features
        self.fill(sentence, length, position, &features)
        weights.add_scores(&features, scores)

    def examples(self, sentences):
        """Returns the (starts, keys, values) of the tokens' features, for sentences of (words, pos)."""
        cdef Collector collector = Collector()
        cdef Features features
        cdef Py_ssize_t position
        for sentence, pos in sentences:
            words = tuple(sentence)
            block = self.describe_all(words, tuple(pos or ()))
            for position in range(len(words)):
                self.fill(<Description*><char*>block, len(words), position, &features)
                collector.append(&features)
        return collector.arrays()

    def scores(self, Weights weights not None, sentence, pos):
        """Returns a table of word × state."""
        cdef tuple words = tuple(sentence)
        cdef bytearray block = self.describe_all(words, tuple(pos or ()))
        cdef Py_ssize_t position, width = weights.rows.width
        result = np.zeros((len(words), width))
        cdef double* scores = <double*>data_of(result, "float64", -1)
        for position in range(len(words)):
            self.add_scores(weights, <Description*><char*>block, len(words), position, scores + position * width)
        return result
