"""The attributes of plain words for the model of sentence ends. `_Rows` in boundaries.py is the reference."""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy

from ..tables._memory cimport data_of
from ..text._words cimport MAX_WORD, Word, case_class, is_common_han, read_word

import unicodedata
import zlib

import numpy as np

from ..text.normalise import is_plain_letter
from .characters import folded

cdef enum:
    SHORT = 3  # as in boundaries.py
    NOT_PLAIN = 1  # in place of a folded letter


cdef struct Row:
    uint32_t word, shape, ending, habit, role, space


cdef struct Letter:
    uint32_t folded, role


# For each character of the Basic Multilingual Plane that has been met; else zeros.
cdef Letter letters[1 << 16]
cdef uint32_t OTHER_LETTER = zlib.crc32(b"Lo")
cdef uint32_t CRC_TABLE[256]
CRC_TABLE = [zlib.crc32(bytes([byte]), 0xFFFFFFFF) ^ 0xFFFFFFFF for byte in range(256)]


cdef inline uint32_t with_byte(uint32_t crc, uint32_t byte) noexcept:
    return CRC_TABLE[(crc ^ byte) & 0xFF] ^ crc >> 8


cdef uint32_t crc_of(const uint32_t* text, int length) noexcept:
    """The CRC-32 of the UTF-8 of characters of the Basic Multilingual Plane."""
    cdef uint32_t character, crc = ~<uint32_t>0
    cdef int index
    for index in range(length):
        character = text[index]
        if character >= 0x800:
            crc = with_byte(with_byte(crc, 0xE0 | character >> 12), 0x80 | character >> 6 & 0x3F)
        elif character >= 0x80:
            crc = with_byte(crc, 0xC0 | character >> 6)
        crc = with_byte(crc, character if character < 0x80 else 0x80 | character & 0x3F)
    return ~crc


cdef const Letter* letter_of(uint32_t character) except NULL:
    if letters[character].folded == 0:
        if is_common_han(character):
            letters[character] = Letter(character, OTHER_LETTER)
        else:
            text = chr(character)
            is_plain = text.isalpha() and is_plain_letter(text) and folded(text).isalpha()
            role = zlib.crc32(unicodedata.category(text).encode())
            letters[character] = Letter(ord(folded(text)) if is_plain else NOT_PLAIN, role)
    return letters + character


cdef bint describe_word(str token, dict habits, Row* row) except -1:
    """Returns False for a token that is not all plain letters."""
    cdef Word word
    cdef uint32_t[2] outline
    cdef uint32_t spelling[MAX_WORD]
    cdef int index, case, length
    if not 0 < len(token) <= MAX_WORD:
        return False
    read_word(<void*>token, &word)
    for index in range(word.length):
        spelling[index] = letter_of(word.text[index]).folded if word.text[index] < 1 << 16 else NOT_PLAIN
        if spelling[index] == NOT_PLAIN:
            return False
    length, word.length = word.length, min(word.length, <int>SHORT)
    case = case_class(&word)
    outline[0], outline[1] = c'0' + case, c'0' + word.length
    row.word, row.ending = crc_of(spelling, length), crc_of(spelling + length - word.length, word.length)
    row.shape, row.role = crc_of(outline, 2), letters[word.text[0]].role
    row.habit = 1 + case + 4 * <uint32_t>habits.get(row.word, 0)
    return True


def attributes(list tokens not None, spaces, dict habits not None, other_rows):
    """`other_rows` gives the row of any token that is no plain word."""
    cdef Py_ssize_t place, count = len(tokens)
    cdef const uint8_t* has_space = <uint8_t*>data_of(spaces, "bool", count)
    found = np.empty((count, sizeof(Row) // sizeof(uint32_t)), np.uint32)
    cdef Row* rows = <Row*>data_of(found, "uint32", -1)
    for place in range(count):
        token = str(tokens[place])
        if not describe_word(token, habits, rows + place):
            row = <bytes?>other_rows[token]
            memcpy(rows + place, <const char*>row, sizeof(Row))
        rows[place].space = has_space[place]
    return found
