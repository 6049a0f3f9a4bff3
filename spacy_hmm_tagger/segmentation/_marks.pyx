"""Settles the sentence ends that need no thought, as sentences.py would, and lists the rest for it."""

from libc.stdint cimport uint8_t, uint32_t

from ..tables._memory cimport data_of, new_array
from ..text._words cimport Py_UNICODE_ISALPHA, Py_UNICODE_ISUPPER, PyUnicode_GET_LENGTH, character_at

from .english import ABBREVIATIONS, LEADING

cdef enum:
    # What can be told of a token at a glance.
    NO_END = 0
    END = 1
    IN_DOUBT = 2
    LONGEST_WITHOUT_VOWEL = 5  # of a word that may be an abbreviation
    IDEOGRAPHIC_FULL_STOP = 0x3002

cdef frozenset TITLES = LEADING, ANY_ABBREVIATION = LEADING | ABBREVIATIONS


cdef bint is_letters(str word) noexcept:
    cdef Py_ssize_t place
    for place in range(len(word)):
        if not Py_UNICODE_ISALPHA(character_at(<void*>word, place)):
            return False
    return len(word) > 0


cdef inline bint has_capital(str word) noexcept:
    return is_letters(word) and Py_UNICODE_ISUPPER(character_at(<void*>word, 0))


cdef bint is_ordinary(str word) except -1:
    """Whether it is surely no abbreviation, initial or Roman numeral."""
    cdef bint has_i = False, has_other_vowel = False, has_consonant = False
    cdef Py_UCS4 letter
    if len(word) < 2 or not is_letters(word):
        return False
    for letter in word:
        has_i |= letter in "iI"
        has_other_vowel |= letter in "aeouyAEOUY"
        has_consonant |= letter < 128 and letter not in "ivxIVX"
    if not (len(word) > LONGEST_WITHOUT_VOWEL or has_other_vowel or (has_i and has_consonant)):
        return False
    return word.lower() not in ANY_ABBREVIATION


cdef int english_verdict(list words, Py_ssize_t place, Py_ssize_t start, Py_ssize_t last) except -1:
    """Of a token that may end a sentence, in a range from `start` up to and including `last`."""
    cdef str word = <str>words[place], following = <str?>words[place + 1]
    if len(word) > 2 and word.endswith(".") and is_letters(following) and word[:-1].lower() in TITLES:
        return NO_END
    if following == "``" and place + 2 <= last:
        following = <str?>words[place + 2]
    if place == start or not has_capital(following):
        return IN_DOUBT
    if word == "?" or word == "!" or (word == "." and is_ordinary(<str?>words[place - 1])):
        return END
    return IN_DOUBT


cdef inline bint closes_quote(word, bint is_proposed) except -1:
    return word == "''" or (is_proposed and (word == "'" or word == '"'))


cdef inline int verdict(
    list words, const uint8_t* is_proposed, Py_ssize_t place, Py_ssize_t start, Py_ssize_t last, bint is_english
) except -1:
    word = <str?>words[place]
    cdef Py_ssize_t length = PyUnicode_GET_LENGTH(<void*>word)
    cdef uint32_t mark = character_at(<void*>word, length - 1) if length else 0
    if length and not (is_proposed[place] or <Py_UCS4>mark in ".!?]" or mark == IDEOGRAPHIC_FULL_STOP):
        return NO_END
    if length and place + 1 == last and not is_proposed[place] and closes_quote(words[last], is_proposed[last]):
        return NO_END
    return english_verdict(words, place, start, last) if is_english else IN_DOUBT


def possible_ends(list words not None, proposed, Py_ssize_t start, Py_ssize_t stop, bint is_english):
    cdef const uint8_t* is_proposed = <uint8_t*>data_of(proposed, "bool", len(words))
    cdef Py_ssize_t place, last = min(stop, len(words) - 1)
    cdef list found = []
    cdef int answer
    for place in range(max(start, 0), last):
        answer = verdict(words, is_proposed, place, max(start, 0), last, is_english)
        if answer != NO_END:
            found.append((place, answer == END))
    return found


def plain_ends(list words not None, proposed, bint is_english):
    """Whether each token of one segment ends a sentence; or None if any is in doubt or blank."""
    cdef const uint8_t* is_proposed = <uint8_t*>data_of(proposed, "bool", len(words))
    cdef Py_ssize_t place, last = len(words) - 1
    cdef uint8_t* is_end
    if last < 0 or not words[last]:
        return None
    ends = new_array(len(words), "bool", <void**>&is_end)
    for place in range(last):
        is_end[place] = verdict(words, is_proposed, place, 0, last, is_english)
        if is_end[place] == IN_DOUBT:
            return None
    is_end[last] = True
    return ends
