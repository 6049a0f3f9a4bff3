"""Describes each gap between two characters, and cuts a text at those that end tokens. gaps.py is the reference."""

cimport cython
from cpython.unicode cimport PyUnicode_Substring
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from ..tables._keys cimport EMPTY_KEY, Index, extend_key, find_key, make_index
from ..tables._memory cimport Memory, data_of, new_array
from ..text._words cimport Py_UNICODE_ISSPACE, character_at, is_common_han

import numpy as np

from .characters import describe
from .gaps import Gaps

cdef enum:
    # As in characters.py.
    SPACE = 0
    CASED = 1
    HAN = 3
    DIGIT = 6
    PUNCTUATION = 7
    MARK = 9
    JOINER = 10
    KIND_BITS = 4
    KIND_MASK = 15
    # As in gaps.py.
    JOINED = 0
    CUT = 1
    OPEN = 2
    LONGEST_KNOWN = 24
    LONGEST_LENGTH = 6


cdef struct Row:
    # The attributes of gaps.py, in its order.
    uint32_t character, kind, spaced
    uint32_t chunk_before, chunk_after, run_before, run_after
    uint32_t known_before, known_after, known_across
    uint32_t farther_before, farther_after


cdef struct Neighbours:
    uint64_t chunk, run, farther


# What `describe` said of each character, or 0. Only the pages that are written take memory.
cdef uint32_t descriptions[0x110000]


cdef inline uint32_t described(uint32_t character) except 0:
    if descriptions[character] == 0:
        descriptions[character] = character << KIND_BITS | HAN if is_common_han(character) else describe(chr(character))
    return descriptions[character]


cdef uint32_t folded(uint32_t character) except? 0:
    """Folds a character as characters.py does."""
    return described(character) >> KIND_BITS


cdef inline uint64_t pair_key(uint64_t before, uint64_t after, bint is_spaced) noexcept:
    return before << 26 | after << 1 | is_spaced


cdef inline bint may_be_inside_token(uint32_t space) noexcept:
    return space == 0x20 or space == 0xA0 or space == 0x202F or space == 0x2009


cdef inline void take_in(Neighbours* keys, const Row* row, const Row* last, bint is_spaced) noexcept:
    if is_spaced:
        keys.chunk, keys.farther = EMPTY_KEY, keys.chunk
    if is_spaced or last.kind >> 1 != row.kind >> 1:
        keys.run = EMPTY_KEY
    keys.chunk, keys.run = extend_key(keys.chunk, row.character >> 1), extend_key(keys.run, row.character >> 1)


cdef void add_neighbours(Row* rows, Py_ssize_t count) noexcept:
    cdef Neighbours keys = Neighbours(EMPTY_KEY, EMPTY_KEY, EMPTY_KEY)
    cdef Py_ssize_t place
    cdef Row* row
    for place in range(count):
        row = rows + place
        row.chunk_before, row.run_before = <uint32_t>keys.chunk, <uint32_t>keys.run
        row.farther_before = <uint32_t>keys.farther
        take_in(&keys, row, row - (place > 0), place > 0 and row.spaced)
    keys = Neighbours(EMPTY_KEY, EMPTY_KEY, EMPTY_KEY)
    for place in range(count - 1, -1, -1):
        row = rows + place
        take_in(&keys, row, row + (place + 1 < count), place + 1 < count and row[1].spaced)
        row.chunk_after, row.run_after = <uint32_t>keys.chunk, <uint32_t>keys.run
        row.farther_after = <uint32_t>keys.farther


@cython.final
cdef class GapReader(Memory):
    """It never changes, so threads may share it."""

    cdef Index gap_keys, prefixes
    cdef const uint8_t* folds  # for each prefix

    def __cinit__(self, statistics):
        self.gap_keys, self.prefixes = make_index(self, statistics.gap_keys), make_index(self, statistics.prefixes)
        self.folds = <const uint8_t*>self.pin(statistics.folds, "uint8", len(statistics.prefixes))

    cdef inline bint has_key(self, uint32_t before, uint32_t after, bint is_spaced) noexcept:
        return find_key(&self.gap_keys, pair_key(before, after, is_spaced)) >= 0

    cdef inline int state(self, uint32_t before, uint32_t after, int before_kind, int kind, bint is_spaced) noexcept:
        if self.has_key(before_kind, kind, is_spaced) or self.has_key(before, after, is_spaced):
            return OPEN
        if is_spaced:
            return CUT
        if before_kind == kind <= DIGIT:
            return JOINED
        if (before_kind >= PUNCTUATION and not self.has_key(0, before, False)) or (
            kind >= PUNCTUATION and not self.has_key(0, after, False)
        ):
            return JOINED if before == after else CUT
        return OPEN

    cdef void add_known(self, Row* rows, const uint8_t* states, Py_ssize_t count, int folds) noexcept:
        cdef Py_ssize_t start, stop, inner
        cdef uint64_t key
        cdef uint32_t length
        cdef int state, prefix
        for start in range(count):
            if states[start] == JOINED:
                continue
            key, length = EMPTY_KEY, 0
            for stop in range(start + 1, min(start + LONGEST_KNOWN, count) + 1):
                key = extend_key(key, rows[stop - 1].character & ~<uint32_t>(stop == start + 1))
                state = states[stop] if stop < count else CUT
                if state == JOINED:
                    continue
                prefix, length = find_key(&self.prefixes, key), min(length + 1, <uint32_t>LONGEST_LENGTH)
                if prefix < 0:
                    break
                if self.folds[prefix] & folds:
                    rows[start].known_after = length
                    for inner in range(start + 1, stop):
                        rows[inner].known_across = max(rows[inner].known_across, length)
                    if stop < count:
                        rows[stop].known_before = max(rows[stop].known_before, length)
                if state == CUT:
                    break

    def read(self, str text not None, int folds=255):
        cdef Py_ssize_t offset, spaces, place = 0, count = 0
        for offset in range(len(text)):
            count += described(character_at(<void*>text, offset)) & KIND_MASK != SPACE
        gaps = Gaps(np.empty(count, np.int32), np.empty(count, np.uint8), np.zeros((count, sizeof(Row) // 4), np.uint32))
        cdef int* offsets = <int*>data_of(gaps[0], "int32", -1)
        cdef uint8_t* states = <uint8_t*>data_of(gaps[1], "uint8", -1)
        cdef Row* rows = <Row*>data_of(gaps[2], "uint32", -1)
        cdef uint32_t character, before = 0
        cdef int kind, before_kind = SPACE, own_kind = SPACE
        cdef bint is_held, is_spaced
        for offset in range(len(text)):
            character, is_held = descriptions[character_at(<void*>text, offset)], own_kind == JOINER
            kind = own_kind = character & KIND_MASK
            if kind == SPACE:
                continue
            spaces = offset - offsets[place - 1] - 1 if place else 2
            is_spaced = spaces > 0
            if spaces > 1 or (is_spaced and not may_be_inside_token(character_at(<void*>text, offset - 1))):
                states[place], kind = CUT, CASED if kind >= MARK else kind
            elif kind >= MARK:
                states[place], kind = CUT if is_spaced else JOINED, CASED if is_spaced else before_kind
            elif is_held and kind < DIGIT:
                states[place] = JOINED
            else:
                states[place] = self.state(before, character, before_kind, kind, is_spaced)
            offsets[place], rows[place].spaced = <int>offset, is_spaced
            rows[place].character, rows[place].kind = character << 1 | is_spaced, kind << 1 | is_spaced
            before, before_kind, place = character, kind, place + 1
        add_neighbours(rows, count)
        self.add_known(rows, states, count, folds)
        return gaps


def cut_tokens(str text not None, gaps, Py_ssize_t base):
    cdef Py_ssize_t place, start = 0, stop, tokens = 0, count = len(gaps.states)
    cdef const int* offsets = <int*>data_of(gaps.offsets, "int32", count)
    cdef const uint8_t* states = <uint8_t*>data_of(gaps.states, "uint8", count)
    for place in range(count):
        tokens += place == count - 1 or states[place + 1] == CUT
    cdef int64_t* starts
    cdef uint8_t* spaces
    start_array, space_array = new_array(tokens, "int64", <void**>&starts), new_array(tokens, "bool", <void**>&spaces)
    cdef list words = []
    for place in range(count):
        if place == count - 1 or states[place + 1] == CUT:
            stop = offsets[place] + 1
            starts[len(words)] = base + offsets[start]
            spaces[len(words)] = stop >= len(text) or Py_UNICODE_ISSPACE(character_at(<void*>text, stop))
            words.append(PyUnicode_Substring(text, offsets[start], stop))
            start = place + 1
    return words, start_array, space_array


def open_gaps(states):
    cdef const uint8_t* state = <uint8_t*>data_of(states, "uint8", -1)
    cdef Py_ssize_t place, count = 0, size = len(states)
    cdef int* open_places
    for place in range(size):
        count += state[place] == OPEN
    places, count = new_array(count, "int32", <void**>&open_places), 0
    for place in range(size):
        if state[place] == OPEN:
            open_places[count], count = <int>place, count + 1
    return places


def uncut_marks(str text not None, bytes is_cut not None, str marks not None):
    cdef Py_ssize_t at, length = len(text)
    cdef const uint8_t* cuts = is_cut
    cdef uint32_t character
    cdef list offsets = []
    if len(is_cut) != length + 1:
        raise ValueError("the cuts are not those of the text")
    for at in range(length):
        character = character_at(<void*>text, at)
        if described(character) & KIND_MASK != PUNCTUATION:
            continue
        if character != c'.' and cuts[at]:
            if at + 2 <= length and Py_UNICODE_ISSPACE(character_at(<void*>text, at + 1)) and cuts[at + 2]:
                continue
            if cuts[at + 1] and not text[at + 1:at + 2].isdecimal():
                continue
        if <Py_UCS4>character in marks:
            offsets.append(at)
    return offsets
