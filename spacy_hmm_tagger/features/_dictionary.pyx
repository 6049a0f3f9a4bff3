"""Looks words up in a dictionary of forms. dictionary.py is the reference."""

cimport cython
from libc.stdint cimport uint8_t

from ..tables._keys cimport EMPTY_KEY, extend_key, scatter
from ..tables._memory cimport data_of, prefetch
from ..text._words cimport MAX_WORD, PyUnicode_GET_LENGTH, case_class, character_at, lower_word, string_key, to_lower, to_upper

import numpy as np

cdef enum:
    TAB = 9
    PLANE = 1 << 16
    MOST_TRIED = 48  # as in dictionary.py
    MOST_OPTIONS = 255


cdef struct Attempt:
    # The start of one spelling of a word.
    uint64_t keys[2]  # with each of the two kinds of first part
    int penalty


cdef struct Step:
    uint8_t option, previous  # the last part of an attempt, and which attempt it extends


@cython.final
cdef class Dictionary(Memory):
    def __cinit__(self, dictionary):
        """Its arrays were checked when they were read."""
        self.starts = <const int*>self.pin(dictionary.starts, "int32", -1)
        self.checks = <const uint32_t*>self.pin(dictionary.checks, "uint32", -1)
        self.entries = <const int*>self.pin(dictionary.entries, "int32", len(dictionary.checks))
        self.traits = <const uint32_t*>self.pin(dictionary.traits, "uint32", -1)
        self.edits = dictionary.edits
        self.shift = 33 - (len(dictionary.starts) - 1).bit_length()
        self.canonical = dictionary.canonical
        cdef int character
        if self.canonical:
            self.canonical_letters = <uint16_t*>self.allocate(PLANE * sizeof(uint16_t))
            for character in range(PLANE):
                self.canonical_letters[character] = character
            for character, replacement in self.canonical.items():
                self.canonical_letters[character] = replacement or 0

    cdef int entry_of(self, uint64_t key) noexcept nogil:
        cdef uint64_t fingerprint = scatter(key, self.shift)
        cdef int form
        for form in range(self.starts[fingerprint >> 32], self.starts[(fingerprint >> 32) + 1]):
            if self.checks[form] == <uint32_t>fingerprint:
                return self.entries[form]
        return -1

    cdef Listing look_up(self, const Word* word) noexcept nogil:
        cdef uint64_t[3] keys = [EMPTY_KEY, EMPTY_KEY, EMPTY_KEY]
        cdef Listing listing = Listing(-1, case_class(word) << 3)
        cdef uint32_t character
        cdef int[3] entries
        cdef int index, form
        for index in range(word.length):
            character = word.text[index]
            if self.canonical_letters and character < PLANE:
                character = self.canonical_letters[character]
                if character == 0:
                    continue
            keys[0], keys[1] = extend_key(keys[0], character), extend_key(keys[1], to_lower(character))
            keys[2] = extend_key(keys[2], to_lower(character) if index else to_upper(character))
        # Few buckets are in the cache. With one pass for each level of indirection, the misses overlap.
        for index in range(1, 3):
            prefetch(self.starts + (scatter(keys[index], self.shift) >> 32))
        for index in range(1, 3):
            form = self.starts[scatter(keys[index], self.shift) >> 32]
            prefetch(self.checks + form)
            prefetch(self.entries + form)
        entries[1], entries[2] = self.entry_of(keys[1]), self.entry_of(keys[2])
        entries[0] = entries[1] if keys[0] == keys[1] else entries[2] if keys[0] == keys[2] else self.entry_of(keys[0])
        for index in range(2, -1, -1):
            if entries[index] >= 0:
                listing = Listing(entries[index], listing.listed | 1 << index)
        return listing

    cdef bint may_be_verb(self, const Word* word) noexcept nogil:
        cdef Word lowered
        lower_word(word, &lowered)
        cdef Listing listing = self.look_up(&lowered)
        if not listing.listed & 1:
            return False
        return self.traits[<Py_ssize_t>listing.entry * TRAITS + LABEL] in (VERB_FORM, ALSO_A_VERB)

    cdef int features(self, Listing listing, uint64_t* keys) noexcept nogil:
        """Writes up to DICTIONARY_FEATURES keys, and returns how many."""
        cdef uint64_t kind = extend_key(EMPTY_KEY, c'D')
        cdef const uint32_t* traits = self.traits + <Py_ssize_t>listing.entry * TRAITS
        cdef int number
        keys[0] = extend_key(kind, listing.listed)
        if listing.entry < 0:
            return 1
        keys[1] = extend_key(extend_key(kind, 64), traits[0])
        for number in range(1, TRAITS):
            keys[2 * number] = extend_key(extend_key(kind, 64 * (number + 1)), traits[number])
            keys[2 * number + 1] = extend_key(keys[2 * number], <uint64_t>traits[0] + 1)
        return DICTIONARY_FEATURES

    cpdef int find(self, str form) except -2:
        if form is None:
            raise TypeError("a form must be a string")
        if self.canonical_letters:
            form = form.translate(self.canonical)
        return self.entry_of(string_key(<void*>form))

    cdef inline uint64_t extend_canonical(self, uint64_t key, void* text) noexcept:
        cdef Py_ssize_t index
        cdef uint32_t character
        for index in range(PyUnicode_GET_LENGTH(text)):
            character = character_at(text, index)
            if self.canonical_letters and character < PLANE:
                character = self.canonical_letters[character]
            key = extend_key(key, character) if character else key
        return key

    def listed_spellings(self, list parts not None, list other_start not None):
        cdef Attempt attempts[2][MOST_TRIED]
        cdef Step steps[2 * MAX_WORD][MOST_TRIED]
        cdef int penalties[MOST_OPTIONS]
        cdef int heads[MOST_OPTIONS]  # for each option, the best attempt that it has yet to extend
        cdef Attempt* shorter = attempts[0]
        cdef Attempt* longer = attempts[1]
        cdef int part, option, best, least, size, number, kind, at, count = 1
        cdef void* texts[MOST_OPTIONS]
        cdef void* other
        cdef tuple options
        cdef str letters, other_letters
        if len(parts) > 2 * MAX_WORD:
            return []
        shorter[0] = Attempt([EMPTY_KEY, EMPTY_KEY], 0)
        for part, options in enumerate(parts):
            size = <int>min(len(options), <Py_ssize_t>MOST_OPTIONS)
            for option in range(size):
                letters, penalties[option] = options[option]
                heads[option], texts[option] = 0, <void*>letters
            # The attempts are in order of their penalties, so extending them is a merge.
            for number in range(min(count * size, MOST_TRIED)):
                best, least = 0, 1 << 30
                for option in range(size):
                    if heads[option] < count and shorter[heads[option]].penalty + penalties[option] < least:
                        best, least = option, shorter[heads[option]].penalty + penalties[option]
                other = texts[best]
                if part == 0:
                    other_letters = other_start[best]
                    other = <void*>other_letters
                longer[number].keys[0] = self.extend_canonical(shorter[heads[best]].keys[0], texts[best])
                longer[number].keys[1] = self.extend_canonical(shorter[heads[best]].keys[1], other)
                longer[number].penalty, steps[part][number] = least, Step(best, heads[best])
                heads[best] += 1
            shorter, longer, count = longer, shorter, min(count * size, MOST_TRIED)
        listed = []
        for kind in range(2):
            for number in range(count):
                prefetch(self.starts + (scatter(shorter[number].keys[kind], self.shift) >> 32))
            for number in range(count):
                if self.entry_of(shorter[number].keys[kind]) >= 0:
                    spelling, at = "", number
                    for part in range(len(parts) - 1, -1, -1):
                        spelling, at = parts[part][steps[part][at].option][0] + spelling, steps[part][at].previous
                    listed.append((spelling, shorter[number].penalty))
            if listed:
                break
        return listed

    cpdef str lemma(self, str form):
        cdef int entry = self.find(form)
        if entry < 0:
            return None
        if self.canonical_letters:
            form = form.translate(self.canonical)
        cdef str old_start, old_end, new_start, new_end
        old_start, new_start, old_end, new_end = self.edits[self.traits[<Py_ssize_t>entry * TRAITS]]
        return new_start + form[len(old_start) : len(form) - len(old_end)] + new_end


cdef inline uint64_t extend_slice(uint64_t key, str text, Py_ssize_t start, Py_ssize_t stop) noexcept:
    cdef Py_ssize_t index
    for index in range(start, stop):
        key = extend_key(key, character_at(<void*>text, index))
    return key


cdef uint64_t edit_key(str form, str lemma) noexcept:
    cdef Py_ssize_t in_form, in_lemma, size, form_start = 0, lemma_start = 0, shared = 0
    for in_form in range(min(len(form), 5)):
        for in_lemma in range(min(len(lemma), 3)):
            size = 0
            while (
                in_form + size < len(form)
                and in_lemma + size < len(lemma)
                and character_at(<void*>form, in_form + size) == character_at(<void*>lemma, in_lemma + size)
            ):
                size += 1
            if size > shared and (size >= 3 or in_form == in_lemma == 0):
                form_start, lemma_start, shared = in_form, in_lemma, size
        if shared >= 3:
            break
    cdef uint64_t key = extend_key(extend_slice(EMPTY_KEY, form, 0, form_start), TAB)
    key = extend_key(extend_slice(key, form, form_start + shared, len(form)), TAB)
    key = extend_key(extend_slice(key, lemma, 0, lemma_start), TAB)
    return extend_slice(key, lemma, lemma_start + shared, len(lemma))


def describe_pairs(forms, lemmas):
    described = np.empty((len(forms), 4), np.uint64)
    cdef uint64_t* keys = <uint64_t*>data_of(described, "uint64", -1)
    cdef Py_ssize_t place
    cdef str form, lemma
    for place in range(len(described)):
        form, lemma = <str?>forms[place], <str?>lemmas[place]
        keys[0], keys[1], keys[2] = string_key(<void*>form), string_key(<void*>lemma), edit_key(form, lemma)
        keys[3] = extend_slice(EMPTY_KEY, lemma, max(len(lemma) - 2, 0), len(lemma))
        keys += 4
    return described
