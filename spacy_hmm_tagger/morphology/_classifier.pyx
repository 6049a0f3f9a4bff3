"""Chooses each word's label, given its state. classifier.py is the reference."""

cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memset

from ..features._dictionary cimport DICTIONARY_FEATURES, Listing
from ..features._words cimport MAX_FEATURES, Collector, add_feature
from ..tables._keys cimport EMPTY_KEY, Slot, extend_key, find_key, find_keys, make_index, scatter
from ..tables._memory cimport Buffer, data_of, new_array, prefetch, release, reserve
from ..tables._packed cimport Packer, Unpacked, grown, half_in, shrunk
from ..tables._rows cimport Entry, make_rows
from ..text._words cimport (
    PyUnicode_GET_LENGTH,
    Word,
    case_class,
    character_at,
    lowered_key,
    quick_key,
    read_word,
    to_lower,
)

import numpy as np

cdef enum:
    LONGEST_ENDING = 6
    # The kinds of feature.
    OWN_STATE = 0
    OWN_WORD = 1
    NEIGHBOUR_STATE = 2
    NEIGHBOUR_WORD = 3
    NEIGHBOUR_VALUE = 4
    ENDING = 5
    LISTING = 6
    PAIR = 7
    OWN_VALUE = 8
    WORD_AND_VALUE = 9
    BEGINNING = 10
    CASE = 11
    LENGTH = 12
    AFTER_WORD = 13
    STATE_TRIGRAM = 14
    # As in classifier.py.
    CLOSE_NEIGHBOURS = 1 << 0 | 1 << 1 | 1 << 6
    LONGEST_WIDE_ENDING = 3
    LONGEST_BEGINNING = 3
    LONGEST_LENGTH = 12
    OWN_SLOT = 15


cdef inline uint64_t key_of(int kind, uint64_t first, uint64_t second) noexcept nogil:
    return extend_key(extend_key(extend_key(EMPTY_KEY, kind), first), second)


@cython.final
cdef class SentenceWalker:
    """Walks the sentences of a run of words, and looks each word up."""

    cdef MorphClassifier classifier
    cdef tuple words
    cdef const int* states  # [len(words)]
    cdef const uint8_t* ends  # [len(words)]
    cdef Py_ssize_t next_place
    cdef Buffer block
    # The sentence in hand, without its blank words.
    cdef Item* items
    cdef Py_ssize_t* places
    cdef int* holders_of  # for `MorphClassifier.score`

    def __cinit__(self, MorphClassifier classifier, words, states, ends):
        self.classifier, self.words = classifier, tuple(words)
        self.states = <int*>data_of(states, "int32", len(self.words))
        self.ends = <uint8_t*>data_of(ends, "bool", len(self.words))
        cdef Py_ssize_t place
        for place in range(len(self.words)):
            word = self.words[place]
            if not isinstance(word, str) or not 0 <= self.states[place] < classifier.state_count:
                raise ValueError("a word is no string, or its state is out of range")
            if classifier.needs_look_up(self.states[place]):
                prefetch(classifier.cache + scatter(extend_key(quick_key(word), self.states[place]), 64 - CACHE_BITS))
        cdef size_t holder_bytes = classifier.value_count * sizeof(int)
        self.items = <Item*>reserve(&self.block, len(self.words) * (sizeof(Item) + sizeof(Py_ssize_t)) + holder_bytes)
        self.places = <Py_ssize_t*>(self.items + len(self.words))
        self.holders_of = <int*>memset(self.places + len(self.words), 0, holder_bytes)

    def __dealloc__(self):
        release(&self.block)

    cdef Py_ssize_t next_sentence(self) except -1:
        """Returns its length, which is 0 after the last."""
        cdef Py_ssize_t place, count = 0
        for place in range(self.next_place, len(self.words)):
            word, self.next_place = self.words[place], place + 1
            if PyUnicode_GET_LENGTH(<void*>word):
                self.items[count] = self.classifier.remembered_item(word, self.states[place])
                self.places[count] = place
                count += 1
            if count and self.ends[place]:
                break
        return count


@cython.final
cdef class MorphClassifier(Memory):
    def __cinit__(self, classifier, neighbours):
        priors, self.state_count, self.value_count = classifier.priors, len(classifier.states), classifier.label_values.width
        self.rows, self.is_wide = make_index(self, priors.keys), classifier.is_wide
        self.dictionary = classifier.dictionary and classifier.dictionary.compiled
        self.pack_weights(classifier.weights)
        self.label_values = make_rows(self, classifier.label_values, len(classifier.label_values), self.value_count)
        self.choices = make_rows(self, priors.choices, len(priors.keys), self.label_values.height)
        self.expected = make_rows(self, priors.expected, len(priors.keys), self.value_count)
        sizes = np.diff(priors.choices.starts)
        if len(sizes) < self.state_count or sizes.min() < 1 or sizes.max() > MAX_CHOICES:
            raise ValueError("a word has too few or too many labels")
        if len(neighbours) > MAX_NEIGHBOURS:
            raise ValueError("there are too many neighbours")
        self.parts = <const int*>self.pin(classifier.traits[0], "int32", self.state_count)
        self.roles = <const int*>self.pin(classifier.traits[1], "int32", self.state_count)
        self.is_settled = <const uint8_t*>self.pin(priors.is_settled, "uint8", self.state_count)
        self.cache = <CachedItem*>self.allocate(sizeof(CachedItem) << CACHE_BITS)
        for step, first, last, role in neighbours:
            self.neighbours[self.neighbour_count] = Neighbour(step, first, last, role)
            self.neighbour_count += 1

    cdef int pack_weights(self, weights) except -1:
        cdef Unpacked table = Unpacked(weights.rows, len(weights.keys), self.value_count)
        cdef Packer packer = Packer(table.most_units())
        cdef Slot* slot
        cdef size_t place
        self.blocks.append(packer)
        self.weights, self.weight_rows = packer.units, make_index(self, weights.keys)
        for place in range(self.weight_rows.mask + 1):
            slot = self.weight_rows.slots + place
            if slot.row >= 0:
                slot.row = packer.add_scores(table, slot.row)
        return 0

    cdef int find_row(self, void* text, uint64_t word_key, int state) noexcept nogil:
        cdef int longer, row = find_key(&self.rows, word_key)
        if row >= 0:
            return row
        cdef uint64_t key = extend_key(EMPTY_KEY + 1, state)
        cdef Py_ssize_t index, length = PyUnicode_GET_LENGTH(text)
        row = state
        for index in range(length - 1, max(length - LONGEST_ENDING, 0) - 1, -1):
            key = extend_key(key, to_lower(character_at(text, index)))
            longer = find_key(&self.rows, key)
            if longer < 0:
                break
            row = longer
        return row

    cdef Item item(self, void* text, int state) noexcept nogil:
        cdef uint64_t key = lowered_key(text)
        cdef int row = state if self.is_settled[state] else self.find_row(text, extend_key(key, state), state)
        cdef int first = self.choices.starts[row]
        cdef int label = self.choices.entries[first].column if self.choices.starts[row + 1] == first + 1 else OPEN
        cdef Listing listing = Listing(-1, 0)
        cdef Word word
        if self.dictionary is not None:
            read_word(text, &word)
            listing = self.dictionary.look_up(&word)
        return Item(text, key, state, row, label, listing)

    cdef inline bint needs_look_up(self, int state) noexcept:
        return not self.is_settled[state] or self.dictionary is not None

    cdef inline Item remembered_item(self, text, int state) noexcept:
        if not self.needs_look_up(state):
            return self.item(<void*>text, state)
        cdef uint64_t key = extend_key(quick_key(text), state)
        cdef CachedItem* cached = self.cache + scatter(key, 64 - CACHE_BITS)
        cdef Item item
        if cached.key != key:
            item = self.item(<void*>text, state)
            cached[0] = CachedItem(key, item.key, item.row, item.label, item.listing)
        return Item(<void*>text, cached.word_key, state, cached.row, cached.label, cached.listing)

    cdef void add_spelling(self, const Item* item, int slot, int part, Features* features) noexcept nogil:
        cdef uint64_t listed[DICTIONARY_FEATURES]
        cdef uint64_t key = key_of(ENDING, slot, part)
        cdef Py_ssize_t index, length = PyUnicode_GET_LENGTH(item.text)
        for index in range(min(length, <Py_ssize_t>LONGEST_WIDE_ENDING) if self.is_wide else 0):
            key = extend_key(key, to_lower(character_at(item.text, length - 1 - index)))
            add_feature(features, key, 1)
        key = key_of(LISTING, slot, part)
        for index in range(self.dictionary.features(item.listing, listed) if self.dictionary is not None else 0):
            if slot == OWN_SLOT or index == 1 or (index and index % 2 == 0):
                add_feature(features, extend_key(key, listed[index]), 1)

    cdef void add_wide(self, const Item* items, Py_ssize_t count, Py_ssize_t position, Features* features) noexcept nogil:
        cdef const Item* own = items + position
        cdef const Rows* expected = &self.expected
        cdef int index, part = self.parts[own.state]
        cdef int states[5]
        cdef Word word
        cdef uint64_t key = key_of(OWN_VALUE, OWN_SLOT, part), before = items[position - 1].key if position else 0
        for index in range(expected.starts[own.row], expected.starts[own.row + 1]):
            add_feature(features, extend_key(key, expected.entries[index].column), expected.entries[index].value)
        read_word(own.text, &word)
        key = key_of(BEGINNING, OWN_SLOT, part)
        for index in range(min(word.length, <int>LONGEST_BEGINNING)):
            key = extend_key(key, to_lower(word.text[index]))
            add_feature(features, key, 1)
        add_feature(features, key_of(CASE, part, 2 * case_class(&word) + (position == 0)), 1)
        add_feature(features, key_of(LENGTH, part, min(word.length, <int>LONGEST_LENGTH)), 1)
        add_feature(features, key_of(AFTER_WORD, before, to_lower(word.text[0])), 1)
        key = extend_key(key_of(AFTER_WORD, before, part), to_lower(word.text[word.length - 1]))
        add_feature(features, extend_key(key, to_lower(word.text[max(word.length - 2, 0)])), 1)
        for index in range(5):
            states[index] = items[position + index - 2].state if 0 <= position + index - 2 < count else 0
        for index in range(3):
            key = extend_key(key_of(STATE_TRIGRAM, index, states[index]), states[index + 1])
            add_feature(features, extend_key(key, states[index + 2]), 1)

    cdef void fill(self, const Item* items, Py_ssize_t count, Py_ssize_t position, Features* features) noexcept nogil:
        cdef const Item* own = items + position
        cdef const Neighbour* neighbour
        cdef const Item* other
        cdef const Rows* values
        cdef Py_ssize_t at
        cdef int slot, distance, row, entry, part = self.parts[own.state]
        cdef uint64_t key
        features.count = 0
        add_feature(features, extend_key(extend_key(EMPTY_KEY, OWN_STATE), own.state), 1)
        add_feature(features, key_of(OWN_WORD, part, own.key), 1)
        self.add_spelling(own, OWN_SLOT, part, features)
        if self.is_wide:
            self.add_wide(items, count, position, features)
        for slot in range(self.neighbour_count):
            neighbour, other = self.neighbours + slot, NULL
            for distance in range(neighbour.first, neighbour.last + 1):
                at = position + neighbour.step * distance
                if 0 <= at < count and self.roles[items[at].state] & neighbour.role:
                    other = items + at
                    break
            add_feature(features, extend_key(key_of(NEIGHBOUR_STATE, slot, own.state), other.state if other else 0), 1)
            if other == NULL:
                continue
            add_feature(features, extend_key(key_of(NEIGHBOUR_WORD, slot, part), other.key), 1)
            if self.is_wide:
                add_feature(features, extend_key(key_of(PAIR, slot, own.key), other.key), 1)
                if CLOSE_NEIGHBOURS >> slot & 1:
                    self.add_spelling(other, slot, part, features)
            key = extend_key(key_of(NEIGHBOUR_VALUE, slot, part), self.parts[other.state])
            if other < own:
                values, row = &self.label_values, other.label
            else:
                values, row = &self.expected, other.row
            for entry in range(values.starts[row], values.starts[row + 1]):
                add_feature(features, extend_key(key, values.entries[entry].column), values.entries[entry].value)
            if self.is_wide and CLOSE_NEIGHBOURS >> slot & 1:
                key = key_of(WORD_AND_VALUE, slot, own.key)
                for entry in range(values.starts[row], values.starts[row + 1]):
                    add_feature(features, extend_key(key, values.entries[entry].column), values.entries[entry].value)

    cdef int find_weights(self, Features* features, const uint16_t** rows) noexcept nogil:
        """Writes the row of each feature that has one, moves their values to the front, and returns how many do."""
        cdef int[MAX_FEATURES] offsets, waiting
        cdef int index, count = 0
        find_keys(&self.weight_rows, features.keys, features.count, offsets, waiting)
        for index in range(features.count):
            rows[count], features.values[count] = self.weights + offsets[index], features.values[index]
            prefetch(rows[count])
            count += offsets[index] >= 0
        return count

    cdef int score(
        self, const Item* items, Py_ssize_t count, Py_ssize_t position, int* holders_of, double* scores
    ) noexcept nogil:
        """Writes the score of each of a word's choices, up to a constant, and returns how many it has.

        `holders_of` has a zero for each value, and is left so.
        """
        cdef const Entry* choices = self.choices.entries + self.choices.starts[items[position].row]
        cdef int size = self.choices.starts[items[position].row + 1] - self.choices.starts[items[position].row]
        cdef const uint16_t* rows[MAX_FEATURES]
        cdef const Rows* values = &self.label_values
        cdef int choice, other, entry, index, value, holders, row_count
        cdef double total
        cdef Features features
        if size == 1:
            scores[0] = 0
            return 1
        self.fill(items, count, position, &features)
        row_count = self.find_weights(&features, rows)
        # For each value, a bit for each choice that has it. Only the few that set the choices apart need weighing.
        for choice in range(size):
            scores[choice] = choices[choice].value
            for entry in range(values.starts[choices[choice].column], values.starts[choices[choice].column + 1]):
                holders_of[values.entries[entry].column] |= 1 << choice
        for choice in range(size):
            for entry in range(values.starts[choices[choice].column], values.starts[choices[choice].column + 1]):
                value = values.entries[entry].column
                holders, holders_of[value], total = holders_of[value], 0, 0
                if holders == 0 or holders == (1 << size) - 1:
                    continue
                for index in range(row_count):
                    total += features.values[index] * shrunk(half_in(rows[index], value))
                for other in range(size):
                    scores[other] += grown(total) * (holders >> other & 1)
        return size

    cdef void choose_sentence(self, Item* items, Py_ssize_t count, int* holders_of) noexcept nogil:
        """Sets each item's label. `holders_of` is as for `score`."""
        cdef double scores[MAX_CHOICES]
        cdef Py_ssize_t position
        cdef int choice, best
        for position in range(count):
            if items[position].label != OPEN:
                continue
            best = 0
            for choice in range(1, self.score(items, count, position, holders_of, scores)):
                if scores[choice] > scores[best]:
                    best = choice
            items[position].label = self.choices.entries[self.choices.starts[items[position].row] + best].column

    def choose(self, words, states, ends):
        cdef SentenceWalker walker = SentenceWalker(self, words, states, ends)
        cdef int* labels
        result = new_array(len(walker.words), "int32", <void**>&labels)
        memset(labels, -1, len(walker.words) * sizeof(int))
        cdef Py_ssize_t position, count = walker.next_sentence()
        while count:
            self.choose_sentence(walker.items, count, walker.holders_of)
            for position in range(count):
                labels[walker.places[position]] = walker.items[position].label
            count = walker.next_sentence()
        return result

    def examples(self, words, states, ends, gold):
        """Returns the places and rows of the words that are worth learning from, then their features.

        See fitting.py.
        """
        cdef SentenceWalker walker = SentenceWalker(self, words, states, ends)
        cdef const int* labels = <int*>data_of(gold, "int32", len(walker.words))
        cdef Collector collector = Collector()
        cdef Features features
        cdef list places = [], rows = []
        cdef Py_ssize_t position, count = walker.next_sentence()
        cdef Item* item
        cdef int entry
        while count:
            for position in range(count):
                item = walker.items + position
                item.label = labels[walker.places[position]]
                if not -1 <= item.label < self.label_values.height:
                    raise ValueError("a label is out of range")
                if self.choices.starts[item.row + 1] - self.choices.starts[item.row] == 1:
                    continue
                for entry in range(self.choices.starts[item.row], self.choices.starts[item.row + 1]):
                    if self.choices.entries[entry].column == item.label:
                        self.fill(walker.items, count, position, &features)
                        collector.append(&features)
                        places.append(walker.places[position])
                        rows.append(item.row)
            count = walker.next_sentence()
        return places, rows, collector.arrays()
