"""The attributes of plain tokens for the model of sentence ends. `_Rows` in boundaries.py is the reference."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy

from ..features._words cimport word_shape
from ..learning._hashed cimport checksum
from ..tables._keys cimport Index, claim_slot, empty_index, find_key
from ..tables._memory cimport Memory, data_of
from ..text._words cimport MAX_WORD, Py_UNICODE_ISALPHA, Word, case_class, is_common_han, read_word
from ._gaps cimport folded

import unicodedata
import zlib

import numpy as np

from ..text.normalise import is_plain_letter

cdef enum:
    # These three are as in boundaries.py.
    SHORT = 3
    LAST_IN_SHAPE = 8
    LONGEST_SHAPE = 4
    NOT_PLAIN = 1  # in place of a category


cdef struct Row:
    uint32_t word, shape, ending, casing, category, space, last_character, last_two


# For each character of the Basic Multilingual Plane that has been met; else 0.
cdef uint32_t categories[1 << 16]
cdef uint32_t OTHER_LETTER = zlib.crc32(b"Lo")


cdef uint32_t category_of(uint32_t character) except 0:
    """Returns NOT_PLAIN for a character that a normal form may change, or that needs a rule of its own."""
    if character >= 1 << 16:
        return NOT_PLAIN
    if categories[character] == 0 and is_common_han(character):
        categories[character] = OTHER_LETTER
    elif categories[character] == 0:
        text = chr(character)
        is_plain = text not in "!?" if text.isascii() else text == "’" or is_plain_letter(text)
        categories[character] = zlib.crc32(unicodedata.category(text).encode()) if is_plain else NOT_PLAIN
    return categories[character]


cdef uint32_t outline_of(const Word* word, int case, bint is_letters) noexcept:
    cdef Word last, outline
    if is_letters:
        outline.text[0], outline.text[1] = c'0' + case, c'0' + min(word.length, <int>SHORT)
        return checksum(outline.text, 2)
    last.length = min(word.length, <int>LAST_IN_SHAPE)
    memcpy(last.text, word.text + word.length - last.length, last.length * sizeof(uint32_t))
    word_shape(&last, &outline)
    cdef int kept = min(outline.length, <int>LONGEST_SHAPE)
    outline.text[outline.length] = c'0' + case
    return checksum(outline.text + outline.length - kept, kept + 1)


@cython.final
cdef class Describer(Memory):
    """It never changes, so threads may share it."""

    cdef Index casings  # a word's key → how the corpus writes it

    def __cinit__(self, dict casings not None):
        self.casings = empty_index(self, len(casings))
        for key, casing in casings.items():
            claim_slot(&self.casings, key).row = casing

    cdef bint describe(self, str token, Row* row) except -1:
        """Returns False for a token that is not plain."""
        cdef Word word, start
        cdef uint32_t spelling[MAX_WORD]
        cdef bint is_letters = True
        cdef int index
        if not 0 < len(token) <= MAX_WORD or token[0] == ".":
            return False
        read_word(<void*>token, &word)
        start.length = min(word.length, <int>SHORT)
        for index in range(word.length):
            if category_of(word.text[index]) == NOT_PLAIN:
                return False
            spelling[index], start.text[index] = folded(word.text[index]), word.text[index]
            is_letters &= Py_UNICODE_ISALPHA(spelling[index])
        cdef int case = case_class(&start)
        row.word, row.ending = checksum(spelling, word.length), checksum(spelling + word.length - start.length, start.length)
        row.shape, row.category = outline_of(&word, case, is_letters), categories[word.text[0]]
        row.casing = 1 + case + 4 * max(find_key(&self.casings, row.word), 0)
        row.last_character = checksum(spelling + word.length - 1, 1)
        row.last_two = checksum(spelling + max(word.length - 2, 0), min(word.length, 2))
        return True

    def attributes(self, list tokens not None, spaces, other_rows):
        """`other_rows` gives the row of any token that is not plain."""
        cdef Py_ssize_t place, count = len(tokens)
        cdef const uint8_t* has_space = <uint8_t*>data_of(spaces, "bool", count)
        table = np.empty((count, sizeof(Row) // sizeof(uint32_t)), np.uint32)
        cdef Row* rows = <Row*>data_of(table, "uint32", -1)
        for place in range(count):
            token = str(tokens[place])
            if not self.describe(token, rows + place):
                row = <bytes?>other_rows[token]
                memcpy(rows + place, <const char*>row, sizeof(Row))
            rows[place].space = has_space[place]
        return table
