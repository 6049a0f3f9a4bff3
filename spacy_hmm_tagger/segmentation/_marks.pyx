"""Settles the sentence ends that need no thought, as typography.py would, and lists the rest for it."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memset

from ..tables._memory cimport data_of, new_array
from ..text._words cimport Py_UNICODE_ISALPHA, Py_UNICODE_ISUPPER, PyUnicode_GET_LENGTH, character_at

from .list_items import NO_MARKERS

cdef enum:
    # What can be told of a token at a glance.
    NO_END = 0
    END = 1
    IN_DOUBT = 2
    LONGEST_WITHOUT_VOWEL = 5  # of a word that may be an abbreviation
    LONGEST_BRACKET = 40  # as in typography.py
    YEAR_DIGITS = 4
    PLANE = 1 << 16  # Every stop is in the Basic Multilingual Plane.

cdef frozenset CLOSERS = frozenset([")", "''", "»", "”"])


cdef bint is_letters(str word) noexcept:
    cdef Py_ssize_t place
    for place in range(len(word)):
        if not Py_UNICODE_ISALPHA(character_at(<void*>word, place)):
            return False
    return len(word) > 0


cdef inline bint has_first_capital(str word) noexcept:
    cdef uint32_t first = character_at(<void*>word, 0) if word else 0
    return Py_UNICODE_ISALPHA(first) and Py_UNICODE_ISUPPER(first)


cdef bint may_be_in_brackets(list words, Py_ssize_t place, Py_ssize_t last) except -1:
    """Says whether a bracket closes soon after the place."""
    for word in words[place + 1:min(place + LONGEST_BRACKET, last) + 1]:
        if len(<str?>word) == 1 and (<str>word)[0] in ")）》":
            return True
    return False


cdef bint is_spelt_in_full(str word) noexcept:
    """Says whether the spelling is surely not that of an initial, a Roman numeral or a word with no vowel."""
    cdef bint has_i = False, has_other_vowel = False, has_consonant = False
    cdef Py_UCS4 letter
    if len(word) < 2 or not is_letters(word):
        return False
    for letter in word:
        has_i |= letter in "iI"
        has_other_vowel |= letter in "aeouyAEOUY"
        has_consonant |= letter < 128 and letter not in "ivxIVX"
    return len(word) > LONGEST_WITHOUT_VOWEL or has_other_vowel or (has_i and has_consonant)


@cython.final
cdef class PlainEnds:
    """It never changes, so threads may share it."""

    cdef uint8_t may_end[PLANE]  # for a token's last character
    cdef frozenset leading, abbreviations

    def __cinit__(self, stops, frozenset leading not None, frozenset abbreviations not None):
        self.leading, self.abbreviations = leading, abbreviations
        for mark in [*stops, "]"]:
            self.may_end[ord(mark) % PLANE] = True

    cdef int judge_stop(self, list words, Py_ssize_t place, Py_ssize_t start, Py_ssize_t last) except -1:
        """Judges a token that may end a sentence, in a range from `start` up to and including `last`."""
        cdef str word = <str>words[place], following = <str?>words[place + 1], previous
        if len(word) > 2 and word.endswith(".") and is_letters(following):
            if word[:len(word) - 1].lower() in self.leading:
                return NO_END
        if place == start:
            return IN_DOUBT
        previous = <str?>words[place - 1]
        if word == "。" and is_letters(previous) and is_letters(following):
            return IN_DOUBT if may_be_in_brackets(words, place, last) else END
        if not has_first_capital(following):
            return IN_DOUBT
        if (word == "?" or word == "!") and is_letters(previous):
            return END
        if word == "." and is_spelt_in_full(previous) and previous.lower() not in self.abbreviations:
            return END
        if word == "." and (previous in CLOSERS or (len(previous) == YEAR_DIGITS and previous.isdecimal())):
            return END
        return IN_DOUBT

    cdef inline int judge(
        self, list words, const uint8_t* is_proposed, Py_ssize_t place, Py_ssize_t start, Py_ssize_t last
    ) except -1:
        word = <str?>words[place]
        cdef Py_ssize_t length = PyUnicode_GET_LENGTH(<void*>word)
        if length == 0:
            return IN_DOUBT
        cdef uint32_t mark = character_at(<void*>word, length - 1)
        if not (is_proposed[place] or (mark < PLANE and self.may_end[mark])):
            return NO_END
        return self.judge_stop(words, place, start, last)

    def possible_ends(self, list words not None, proposed, Py_ssize_t start, Py_ssize_t stop):
        cdef const uint8_t* is_proposed = <uint8_t*>data_of(proposed, "bool", len(words))
        cdef Py_ssize_t place, last = min(stop, len(words) - 1)
        cdef list places = []
        cdef int verdict
        for place in range(max(start, 0), last):
            verdict = self.judge(words, is_proposed, place, max(start, 0), last)
            if verdict != NO_END:
                places.append((place, verdict == END))
        return places

    cdef bint settle(
        self, list words, const uint8_t* is_proposed, Py_ssize_t start, Py_ssize_t stop, uint8_t* is_end
    ) except -1:
        """Marks the ends of one segment. Returns False if it may be a list, or if any token is in doubt or blank."""
        cdef Py_ssize_t place, last = stop - 1
        cdef str first = <str?>words[start]
        cdef bint opens_prose = is_letters(first) and (len(first) > 1 or is_letters(<str?>words[min(start + 1, last)]))
        if not words[last] or not (opens_prose or first in NO_MARKERS):
            return False
        for place in range(start, last):
            is_end[place] = self.judge(words, is_proposed, place, start, last)
            if is_end[place] == IN_DOUBT:
                return False
        is_end[last] = True
        return True

    def plain_ends(self, list words not None, proposed, segment_stops):
        """Returns whether each token ends a sentence, and the segments that are left with no ends for the rules."""
        cdef const uint8_t* is_proposed = <uint8_t*>data_of(proposed, "bool", len(words))
        cdef Py_ssize_t stop, start = 0
        cdef uint8_t* is_end
        cdef list unsettled = []
        ends = new_array(len(words), "bool", <void**>&is_end)
        memset(is_end, 0, len(words))
        for stop in segment_stops:
            if not start <= stop <= len(words):
                raise ValueError("a segment is out of range")
            if start < stop and not self.settle(words, is_proposed, start, stop, is_end):
                memset(is_end + start, 0, stop - start)
                unsettled.append((start, stop))
            start = stop
        return ends, unsettled
