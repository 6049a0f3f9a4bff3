"""A word's spelling and relatives as features, and their weights. words.py and weights.py are the references."""

cimport cython
from libc.stdint cimport uint32_t

from ..tables._keys cimport find_key, find_keys, make_index, prefetch_key
from ..tables._memory cimport data_of, prefetch
from ..tables._rows cimport Entry, make_rows, row_sum
from ..text._words cimport (
    CAPITALISED,
    MAX_WORD,
    UPPER,
    Py_UNICODE_ISALPHA,
    Py_UNICODE_ISDIGIT,
    Py_UNICODE_ISUPPER,
    Word,
    case_class,
    extend_text,
    is_between,
    lower_word,
    read_word,
    string_key,
    to_upper,
)
from ._dictionary cimport DICTIONARY_FEATURES

import numpy as np

# The kinds of feature and the limits, as words.py names and explains them.
cdef char BIAS = c'b'
cdef char SHAPE = c'h'
cdef char CASE_AND_LENGTH = c'l'
cdef char CONTAINS = c'c'
cdef char SUFFIX = c's'
cdef char PREFIX = c'p'
cdef char CAPITALISED_SUFFIX = c'S'
cdef char OTHER_CASING = c'C'
cdef char FIRST_PART = c'F'
cdef char LAST_PART = c'L'
cdef char WITHOUT_ENDING = c'R'
cdef char LONGEST_STEM = c'T'
cdef char WITH_ENDING = c'E'

cdef enum:
    LONGEST_LENGTH = 10
    LONGEST_SUFFIX = 5
    LONGEST_PREFIX = 4
    LONGEST_CAPITALISED_SUFFIX = 3
    LONGEST_CUT = 8
    LONGEST_NAMED_CUT = 4
    MAX_ENDINGS = 6
    MOST_RELATIVES = 3 + 2 + LONGEST_CUT + MAX_ENDINGS  # other casings, parts, stems and longer words

cdef enum:
    # When a relative gives features.
    ALWAYS
    IF_KNOWN
    IF_STEM  # the same; and the first stem that is known is also the longest one
    IF_FIRST_STEM  # if it is known, and no longer stem is

cdef double LEAST_SHARE = 0.1


cdef int read_string(text, Word* word) except -1:
    if not isinstance(text, str):
        raise TypeError("words must be strings")
    read_word(<void*>text, word)
    return 0


cdef inline uint32_t character_kind(uint32_t character) noexcept nogil:
    if is_between(character, c'a', c'z'):
        return c'x'
    if Py_UNICODE_ISUPPER(character):
        return c'X'
    if Py_UNICODE_ISALPHA(character):
        return c'x'
    return <uint32_t>c'0' if Py_UNICODE_ISDIGIT(character) else character


cdef void word_shape(const Word* word, Word* shape) noexcept nogil:
    cdef uint32_t kind
    cdef int index
    shape.length = 0
    for index in range(word.length):
        kind = character_kind(word.text[index])
        if shape.length == 0 or shape.text[shape.length - 1] != kind:
            shape.text[shape.length] = kind
            shape.length += 1


cdef void add_spelling(const Word* word, const Word* lowered, Features* features) noexcept nogil:
    cdef Word shape
    cdef int index, earlier, length, case = case_class(word)
    cdef const uint32_t* end = lowered.text + word.length
    word_shape(word, &shape)
    add_feature(features, kind_key(BIAS), 1)
    add_feature(features, extend_text(kind_key(SHAPE), shape.text, shape.length), 1)
    length = min(word.length, <int>LONGEST_LENGTH)
    add_feature(features, extend_key(extend_key(kind_key(CASE_AND_LENGTH), c'0' + case), length), 1)
    for index in range(shape.length):
        for earlier in range(index):
            if shape.text[earlier] == shape.text[index]:
                break
        else:
            add_feature(features, extend_key(kind_key(CONTAINS), shape.text[index]), 1)
    for length in range(1, min(word.length, <int>LONGEST_SUFFIX) + 1):
        add_feature(features, extend_text(kind_key(SUFFIX), end - length, length), 1)
        if length <= LONGEST_PREFIX:
            add_feature(features, extend_text(kind_key(PREFIX), lowered.text, length), 1)
        if length <= LONGEST_CAPITALISED_SUFFIX and (case == CAPITALISED or case == UPPER):
            add_feature(features, extend_text(kind_key(CAPITALISED_SUFFIX), end - length, length), 1)


cdef inline int find_either(const Index* words, uint64_t key, uint64_t lowered_key) noexcept nogil:
    cdef int row = find_key(words, key)
    return row if row >= 0 or key == lowered_key else find_key(words, lowered_key)


@cython.final
cdef class KnownWords(Memory):
    def __cinit__(self, known_words):
        self.words = make_index(self, known_words.keys)
        self.counts = make_rows(self, known_words.counts, len(known_words.keys), known_words.counts.width)
        self.dictionary = known_words.dictionary and known_words.dictionary.compiled
        endings = tuple(known_words.endings)
        if len(endings) > MAX_ENDINGS:
            raise ValueError("there are too many word endings")
        self.ending_count = len(endings)
        self.endings = <Word*>self.allocate(len(endings) * sizeof(Word))
        for index in range(self.ending_count):
            read_string(endings[index], self.endings + <int>index)

    def count_of(self, str word not None):
        return row_sum(&self.counts, find_key(&self.words, string_key(<void*>word)))

    cdef void add_relative(self, uint64_t relation, int row, Features* features) noexcept nogil:
        cdef const Entry* entries = self.counts.entries
        cdef double total = row_sum(&self.counts, row)
        cdef int entry
        if row < 0:
            add_feature(features, relation, 1)
        for entry in range(self.counts.starts[row], self.counts.starts[row + 1]):
            if entries[entry].value >= LEAST_SHARE * total:
                add_feature(features, extend_key(relation, entries[entry].column), entries[entry].value / total)

    cdef int list_relatives(self, const Word* word, const Word* lowered, Relative* relatives) noexcept nogil:
        """Lists the words that this one may be related to, and returns how many."""
        cdef int index, cut, first_joint = 0, last_joint = 0, length = word.length
        cdef uint64_t prefixes[MAX_WORD + 1]  # the key of the first n characters
        cdef uint64_t lowered_prefixes[MAX_WORD + 1]
        cdef uint64_t casings[3]  # the keys of the word in lower case, Capitalised and in CAPITALS
        cdef uint64_t relation, key, lowered_key
        cdef uint32_t character
        cdef const Word* ending
        cdef Relative* relative = relatives
        prefixes[0] = lowered_prefixes[0] = casings[1] = casings[2] = EMPTY_KEY
        for index in range(length):
            character = word.text[index]
            prefixes[index + 1] = extend_key(prefixes[index], character)
            lowered_prefixes[index + 1] = extend_key(lowered_prefixes[index], lowered.text[index])
            casings[1] = extend_key(casings[1], lowered.text[index] if index else to_upper(character))
            casings[2] = extend_key(casings[2], to_upper(character))
            if (character == c'-' or character == c' ' or character == c'/') and 0 < index < length - 1:
                first_joint, last_joint = first_joint or index, index

        casings[0], relation = lowered_prefixes[length], extend_key(kind_key(OTHER_CASING), c'0' + case_class(word))
        for index in range(3):
            relative[0] = Relative(extend_key(relation, c'0' + index), casings[index], casings[index], ALWAYS, -1)
            relative += casings[index] != prefixes[length]
        if first_joint:
            key, lowered_key = prefixes[first_joint], lowered_prefixes[first_joint]
            relative[0] = Relative(kind_key(FIRST_PART), key, lowered_key, ALWAYS, -1)
            key = extend_text(EMPTY_KEY, word.text + last_joint + 1, length - last_joint - 1)
            lowered_key = extend_text(EMPTY_KEY, lowered.text + last_joint + 1, length - last_joint - 1)
            relative[1] = Relative(kind_key(LAST_PART), key, lowered_key, ALWAYS, -1)
            relative += 2
        relation = kind_key(WITHOUT_ENDING)
        for cut in range(1, min(<int>LONGEST_CUT, length - 2) + 1):
            relative[0] = Relative(relation, prefixes[length - cut], lowered_prefixes[length - cut], IF_FIRST_STEM, -1)
            if cut <= LONGEST_NAMED_CUT:
                relative.relation, relative.counts = extend_text(relation, lowered.text + length - cut, cut), IF_STEM
            relative += 1
        for index in range(self.ending_count):
            ending = self.endings + index
            relation = extend_text(kind_key(WITH_ENDING), ending.text, ending.length)
            key = extend_text(prefixes[length], ending.text, ending.length)
            lowered_key = extend_text(lowered_prefixes[length], ending.text, ending.length)
            relative[0] = Relative(relation, key, lowered_key, IF_KNOWN, -1)
            relative += 1
        return <int>(relative - relatives)

    cdef void add_word_features(self, const Word* word, Features* features) noexcept nogil:
        cdef Word lowered
        cdef Relative relatives[MOST_RELATIVES]
        cdef Relative* relative
        cdef bint has_stem = False
        cdef uint64_t listed[DICTIONARY_FEATURES]
        lower_word(word, &lowered)
        cdef int index, count = self.list_relatives(word, &lowered, relatives)
        # Few relatives are in the cache. With one pass for each level of indirection, the misses overlap.
        for index in range(count):
            prefetch_key(&self.words, relatives[index].key)
            prefetch_key(&self.words, relatives[index].lowered_key)
        add_spelling(word, &lowered, features)
        for index in range(count):
            relatives[index].row = find_either(&self.words, relatives[index].key, relatives[index].lowered_key)
            prefetch(self.counts.starts + relatives[index].row)
        for index in range(count):
            prefetch(self.counts.entries + self.counts.starts[relatives[index].row])
        for index in range(count):
            relative = relatives + index
            if (relative.row < 0 and relative.counts != ALWAYS) or (has_stem and relative.counts == IF_FIRST_STEM):
                continue
            self.add_relative(relative.relation, relative.row, features)
            if not has_stem and (relative.counts == IF_STEM or relative.counts == IF_FIRST_STEM):
                self.add_relative(kind_key(LONGEST_STEM), relative.row, features)
                has_stem = True
        if self.dictionary is not None:
            for index in range(self.dictionary.features(self.dictionary.look_up(word), listed)):
                add_feature(features, listed[index], 1)

    def word_examples(self, words):
        """Returns the (starts, keys, values) of the words' features."""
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
    """Gathers the features of many examples into flat arrays."""

    def __cinit__(self):
        self.starts, self.keys, self.values = [0], bytearray(), bytearray()

    cdef int append(self, const Features* features) except -1:
        self.keys += (<char*>features.keys)[:sizeof(uint64_t) * features.count]
        self.values += (<char*>features.values)[:sizeof(double) * features.count]
        self.starts.append(len(self.keys) // sizeof(uint64_t))
        return 0

    cdef tuple arrays(self):
        values = np.frombuffer(self.values).astype(np.float32)
        return np.array(self.starts, np.int64), np.frombuffer(self.keys, np.uint64), values


@cython.final
cdef class Weights(Memory):
    def __cinit__(self, weights):
        self.features = make_index(self, weights.keys)
        self.rows = make_rows(self, weights.rows, len(weights.keys), weights.rows.width)

    cdef void add_scores(self, const Features* features, double* scores) noexcept nogil:
        # One pass for each level of indirection, so that the cache misses overlap.
        cdef int[MAX_FEATURES] rows, waiting
        cdef int index
        cdef const Entry* entry
        cdef const Entry* end
        cdef double value
        find_keys(&self.features, features.keys, features.count, rows, waiting)
        for index in range(features.count):
            prefetch(self.rows.starts + rows[index])
        for index in range(features.count):
            prefetch(self.rows.entries + self.rows.starts[rows[index]])
        for index in range(features.count):
            value = features.values[index]
            entry = self.rows.entries + self.rows.starts[rows[index]]
            end = self.rows.entries + self.rows.starts[rows[index] + 1]
            while entry < end:
                scores[entry.column] += value * entry.value
                entry += 1

    def word_scores(self, KnownWords known_words not None, words):
        """Returns a table of word × state."""
        words = tuple(words)
        result = np.zeros((len(words), self.rows.width))
        cdef double* scores = <double*>data_of(result, "float64", -1)
        cdef Features features
        cdef Word word
        cdef Py_ssize_t index
        for index in range(len(words)):
            read_string(words[index], &word)
            features.count = 0
            known_words.add_word_features(&word, &features)
            self.add_scores(&features, scores + index * self.rows.width)
        return result
