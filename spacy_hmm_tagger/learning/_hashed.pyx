"""Linear models over hashed features. hashed.py is the reference."""

from libc.math cimport exp, fabs, sqrt
from libc.stdint cimport int8_t, uint32_t, uint64_t
from libc.string cimport memset

from ..tables._keys cimport EMPTY_KEY, extend_key, scatter
from ..tables._memory cimport data_of
from ..text._words cimport is_between

from zlib import crc32

import numpy as np

cdef enum:
    BLOCK = 64  # places that are scored together

cdef double LEAST_ERROR = 0.005
cdef uint32_t CRC_TABLE[256]
CRC_TABLE = [crc32(bytes([byte]), 0xFFFFFFFF) ^ 0xFFFFFFFF for byte in range(256)]


cdef Items read_items(attributes, templates) except *:
    cdef Py_ssize_t count, width
    count, width = attributes.shape
    return Items(
        <uint32_t*>data_of(attributes, "uint32", -1), count, width, <int*>data_of(templates, "int32", -1), len(templates)
    )


def template_slots(attributes, places, templates):
    cdef Items items = read_items(attributes, templates)
    cdef const int* place = <int*>data_of(places, "int32", -1)
    slots = np.empty((len(places), items.template_count), np.int32)
    cdef int* slot = <int*>data_of(slots, "int32", -1)
    cdef Py_ssize_t row
    cdef int template
    for row in range(len(places)):
        for template in range(items.template_count):
            slot[row * items.template_count + template] = slot_of(&items, place[row], template)
    return slots


cdef void add_block_scores(
    const Items* items, const int* places, int count, const int8_t* weights, int mask, int* scores
) noexcept nogil:
    """Goes a template at a time, so that the places' hashes do not wait for each other, nor their cache misses."""
    cdef uint64_t keys[BLOCK]
    cdef const int* term
    cdef int template, row, number
    cdef Py_ssize_t at
    for template in range(items.template_count):
        for row in range(count):
            keys[row] = EMPTY_KEY + template
        for number in range(MOST_TERMS):
            term = items.templates + (template * MOST_TERMS + number) * 2
            for row in range(count if term[0] >= 0 else 0):
                at = places[row] + term[1]
                keys[row] = extend_key(
                    keys[row], items.attributes[at * items.width + term[0]] if <size_t>at < <size_t>items.count else 0
                )
        for row in range(count):
            scores[row] += weights[scatter(keys[row], 33) & mask]


def positive_places(attributes, places, templates, table):
    cdef Items items = read_items(attributes, templates)
    cdef const int* place = <int*>data_of(places, "int32", -1)
    cdef const int8_t* weights = <int8_t*>data_of(table, "int8", -1)
    cdef Py_ssize_t start, count = len(places)
    cdef int row, size, mask = len(table) - 1
    cdef int scores[BLOCK]
    cdef list positive = []
    for start in range(0, count, BLOCK):
        size = <int>min(count - start, <Py_ssize_t>BLOCK)
        memset(scores, 0, sizeof(scores))
        add_block_scores(&items, place + start, size, weights, mask, scores)
        for row in range(size):
            if scores[row] > 0:
                positive.append(place[start + row])
    return positive


cdef inline uint32_t with_byte(uint32_t crc, uint32_t byte) noexcept:
    return CRC_TABLE[(crc ^ byte) & 0xFF] ^ crc >> 8


cdef inline uint32_t with_character(uint32_t crc, uint32_t character) noexcept:
    """Takes in its UTF-8, in which half of a character becomes a question mark."""
    if character < 0x80 or is_between(character, 0xD800, 0xDFFF):
        return with_byte(crc, character if character < 0x80 else <uint32_t>c'?')
    cdef int following = 1 + (character >= 0x800) + (character >= 0x10000)
    crc = with_byte(crc, 0xFF80 >> following | character >> 6 * following)
    while following:
        following -= 1
        crc = with_byte(crc, 0x80 | character >> 6 * following & 0x3F)
    return crc


cdef uint32_t checksum(const uint32_t* text, int length) noexcept:
    """Returns the CRC-32 of some characters' UTF-8."""
    cdef uint32_t crc = ~<uint32_t>0
    cdef int index
    for index in range(length):
        crc = with_character(crc, text[index])
    return ~crc


cdef uint32_t extend_checksum(uint32_t before, str text) noexcept:
    """Gives what `zlib.crc32` does for the text's UTF-8, given the checksum of what came before."""
    cdef uint32_t crc = ~before
    cdef Py_UCS4 character
    for character in text:
        crc = with_character(crc, character)
    return ~crc


def checksums(names, int step):
    cdef int place
    return [extend_checksum(step * place, <str?>name) >> 1 for place, name in enumerate(names)]


def summed_weights(table, list slots not None, seeds):
    cdef const int8_t* weights = <int8_t*>data_of(table, "int8", -1)
    cdef uint32_t slot, seed, mask = len(table) - 1
    cdef long total = 0
    for seed in seeds:
        for slot in slots:
            total += weights[(slot ^ seed) & mask]
    return total


def descend(choices, order, weight_array, square_array, double rate):
    cdef Py_ssize_t step, group, row, feature, slot, steps = len(order)
    cdef Py_ssize_t width = choices.slots.shape[1], mask = len(weight_array) - 1
    odds_array = np.empty(np.diff(choices.starts).max(initial=1))
    cdef const int* slots = <int*>data_of(choices.slots, "int32", -1)
    cdef const int* starts = <int*>data_of(choices.starts, "int32", steps + 1)
    cdef const int* right = <int*>data_of(choices.right, "int32", steps)
    cdef const int* groups = <int*>data_of(order, "int32", steps)
    cdef double* weights = <double*>data_of(weight_array, "float64", -1)
    cdef double* squares = <double*>data_of(square_array, "float64", mask + 1)
    cdef double* odds = <double*>data_of(odds_array, "float64", -1)
    cdef double score, total, error
    with nogil:
        for step in range(steps):
            group, total = groups[step], 1
            for row in range(starts[group], starts[group + 1]):
                score = 0
                for feature in range(width):
                    score += weights[slots[row * width + feature] & mask]
                odds[row - starts[group]] = exp(min(score, 50))
                total += odds[row - starts[group]]
            for row in range(starts[group], starts[group + 1]):
                error = (row - starts[group] == right[group]) - odds[row - starts[group]] / total
                if fabs(error) <= LEAST_ERROR:
                    continue
                for feature in range(width):
                    slot = slots[row * width + feature] & mask
                    squares[slot] += error * error
                    weights[slot] += rate * error / sqrt(squares[slot])
