"""Looks through every token for those that may end a sentence. marks.py has the reference."""

from libc.stdint cimport uint8_t, uint32_t

from ..tables._memory cimport data_of
from ..text._words cimport Py_UNICODE_ISUPPER, character_at


cdef inline bint has_vowel(str word) noexcept:
    cdef Py_ssize_t place
    for place in range(len(word)):
        if <Py_UCS4>character_at(<void*>word, place) in "aeouyAEOUY":
            return True
    return False


cdef bint is_plain_stop(list words, Py_ssize_t place, frozenset abbreviations) except -1:
    cdef str before = <str?>words[place - 1], after = <str?>words[place + 1]
    if len(before) <= 2 or not after or not Py_UNICODE_ISUPPER(character_at(<void*>after, 0)):
        return False
    if not before.isalpha() or not after.isalpha() or (len(before) <= 5 and not has_vowel(before)):
        return False
    return before.lower() not in abbreviations


def possible_ends(list words not None, proposed, Py_ssize_t start, Py_ssize_t stop, frozenset abbreviations):
    cdef const uint8_t* is_proposed = <uint8_t*>data_of(proposed, "bool", len(words))
    cdef Py_ssize_t place
    cdef uint32_t last
    cdef bint is_plain
    cdef list found = []
    for place in range(max(start, 0), min(stop, len(words) - 1)):
        word = <str?>words[place]
        last = character_at(<void*>word, len(word) - 1) if word else 0
        if is_proposed[place] or last == c'.' or last == c'!' or last == c'?' or last == c']' or last == 0x3002:
            is_plain = abbreviations is not None and place > start and word == "."
            found.append((place, is_plain and is_plain_stop(words, place, abbreviations)))
    return found
