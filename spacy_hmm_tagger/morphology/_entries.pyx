"""What the corpus and the word list say of lemmas, indexed for the lemmatiser. corpus_index.py is the reference."""

cimport cython

from ..tables._keys cimport Slot, claim_slot, empty_index, extend_key, find_key
from ..text._words cimport PyUnicode_GET_LENGTH, case_class, character_at, lowered_key, read_word, string_key
from ._endings cimport UNCHANGED

from . import corpus_index as reference

cdef enum:
    CASES = 4

cdef int CASING_SAMPLE = reference.CASING_SAMPLE
cdef int LISTED = reference.LISTED
cdef int ATTESTED = reference.ATTESTED
cdef double LEAST_WEIGHT = reference.LEAST_WEIGHT


cdef bint starts_like_lemma(const Entry* entry, int change) noexcept:
    cdef Py_ssize_t place, length = min(PyUnicode_GET_LENGTH(entry.word), 2)
    for place in range(min(length, PyUnicode_GET_LENGTH(entry.lemma))):
        if recased(character_at(entry.word, place), place, change) != character_at(entry.lemma, place):
            return False
    return length == min(PyUnicode_GET_LENGTH(entry.lemma), 2)


@cython.final
cdef class Entries(Memory):
    def __cinit__(self, tally, states, word_list):
        cdef Py_ssize_t index
        cdef const Entry* entry
        cdef Slot* slot
        cdef int part
        cdef str lemma
        names = reference.parts_of(states)
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self.state_count, self.name_part = len(names), numbers.get("PROPN", -1)
        self.parts = <int*>self.pin([numbers[name] for name in names], "int32", self.state_count)
        self.first_in_part = <int*>self.pin([-1] * self.state_count, "int32", self.state_count)
        self.last_in_part = <int*>self.pin([-1] * self.state_count, "int32", self.state_count)
        self.casings = <int*>self.pin([UNASKED] * (self.state_count * CASES), "int32", -1)
        self.read_entries(tally)
        self.link_entries()
        self.known_lemmas = empty_index(self, self.entry_count + sum(map(len, word_list.values())))
        for name in numbers.keys() & word_list.keys():
            part = numbers[name]
            for lemma in word_list[name]:
                claim_slot(&self.known_lemmas, extend_key(string_key(<void*>lemma), part)).row = LISTED
        self.forms = empty_index(self, self.entry_count)
        for index in range(self.entry_count):
            entry = self.entries + index
            claim_slot(&self.forms, extend_key(extend_key(entry.lemma_key, entry.state), entry.morph + 1)).row = 0
            if entry.weight >= LEAST_WEIGHT:
                slot = claim_slot(&self.known_lemmas, extend_key(entry.lemma_key, self.parts[entry.state]))
                slot.row = max(slot.row, 0) | ATTESTED

    cdef int read_entries(self, tally) except -1:
        cdef Memory scratch = Memory()
        cdef Py_ssize_t row, count = len(tally.word)
        cdef const int* words = <int*>scratch.pin(tally.word, "int32", count)
        cdef const int* states = <int*>scratch.pin(tally.state, "int32", count)
        cdef const int* morphs = <int*>scratch.pin(tally.morph, "int32", count)
        cdef const int* lemmas = <int*>scratch.pin(tally.lemma, "int32", count)
        cdef const float* weights = <float*>scratch.pin(tally.weight, "float32", count)
        cdef Entry* entry
        cdef Word word
        cdef str text, lemma
        self.texts, self.entries = tuple(tally.texts), <Entry*>self.allocate(count * sizeof(Entry))
        for row in range(count):
            if lemmas[row] < 0:
                continue
            if not (words[row] >= 0 and max(words[row], lemmas[row]) < len(self.texts)):
                raise ValueError("a word or lemma is out of range")
            if not 0 <= states[row] < self.state_count:
                raise ValueError("a state is out of range")
            entry, text, lemma = self.entries + self.entry_count, self.texts[words[row]], self.texts[lemmas[row]]
            entry.word, entry.lemma = <void*>text, <void*>lemma
            entry.word_key, entry.lemma_key = lowered_key(entry.word), lowered_key(entry.lemma)
            entry.state, entry.morph, entry.weight = states[row], morphs[row], weights[row]
            read_word(entry.word, &word)
            entry.case, entry.edit = case_class(&word), UNCHANGED if entry.word_key == entry.lemma_key else UNASKED
            self.entry_count += 1
        return 0

    cdef int link_entries(self) except -1:
        cdef Entry* entry
        cdef Slot* slot
        cdef int row, part
        self.words, self.first_alike = empty_index(self, self.entry_count), GrowingIndex()
        for row in range(self.entry_count - 1, -1, -1):
            entry = self.entries + row
            slot, part = claim_slot(&self.words, entry.word_key), self.parts[entry.state]
            entry.next_of_word, entry.next_in_part = slot.row, self.first_in_part[part]
            entry.previous_of_word = entry.previous_in_part = -1
            slot.row = self.first_in_part[part] = row
            if entry.next_of_word >= 0:
                self.entries[entry.next_of_word].previous_of_word = row
            if entry.next_in_part >= 0:
                self.entries[entry.next_in_part].previous_in_part = row
            else:
                self.last_in_part[part] = row
            entry.next_alike = find_key(&self.first_alike.index, narrow_key(entry.state, entry.morph))
            self.first_alike.add(narrow_key(entry.state, entry.morph), row)
        return 0

    cdef int knows(self, uint64_t key, int part) noexcept:
        return max(find_key(&self.known_lemmas, extend_key(key, part)), 0)

    cdef bint has_form(self, uint64_t key, int state, int morph) noexcept:
        return find_key(&self.forms, extend_key(extend_key(key, state), morph + 1)) >= 0

    cdef bint belongs(self, const Entry* entry, const Query* query, bint is_narrow) noexcept:
        """Whether the entry has the query's part of speech; or, if narrow, its state and features."""
        if is_narrow:
            return entry.state == query.state and entry.morph == query.morph
        return self.parts[entry.state] == query.part

    cdef bint is_new_pair(self, const Entry* entry, const Query* query, bint is_narrow) noexcept:
        """Whether no earlier entry that belongs has the same word and lemma."""
        cdef const Entry* other = entry
        while other.previous_of_word >= 0:
            other = self.entries + other.previous_of_word
            if other.lemma_key == entry.lemma_key and other.weight >= LEAST_WEIGHT and self.belongs(other, query, is_narrow):
                return False
        return True

    cdef Entry* next_pair(self, const Entry* last, const Query* query, bint is_narrow) noexcept:
        """Walks the entries that belong, with each pair of a word and a lemma once. NULL starts and ends the walk."""
        cdef Entry* entry
        cdef int index
        if last:
            index = last.next_alike if is_narrow else last.next_in_part
        elif is_narrow:
            index = find_key(&self.first_alike.index, narrow_key(query.state, query.morph))
        else:
            index = self.first_in_part[query.part]
        while index >= 0:
            entry = self.entries + index
            if entry.weight >= LEAST_WEIGHT and self.is_new_pair(entry, query, is_narrow):
                return entry
            index = entry.next_alike if is_narrow else entry.next_in_part
        return NULL

    cdef int count_casings(self, const Query* query, int case, bint in_state, int* hits) noexcept:
        """Counts how often each change is right in a sample of words with that case. Returns the sample's size."""
        cdef const Entry* entry
        cdef int change, size = 0, index = self.last_in_part[query.part]
        while index >= 0 and size < CASING_SAMPLE:
            entry = self.entries + index
            if entry.case == case and (entry.state == query.state or not in_state):
                for change in range(3):
                    hits[change] += starts_like_lemma(entry, change)
                size += 1
            index = entry.previous_in_part
        return size

    cdef int casing(self, const Query* query, int case) noexcept:
        cdef int* casing = self.casings + query.state * CASES + case
        cdef int[3] hits = [0, 0, 0]
        if casing[0] == UNASKED:
            if not self.count_casings(query, case, True, hits):
                self.count_casings(query, case, False, hits)
            casing[0] = LOWER if hits[LOWER] > hits[KEEP] else KEEP
            casing[0] = CAPITALISE if hits[CAPITALISE] > hits[casing[0]] else casing[0]
        return casing[0]
