"""Reads a token that is really several as its parts. parts.py is the reference."""

cimport cython
from libc.stdint cimport uint32_t

from ..text._words cimport MAX_WORD, Py_UNICODE_ISALNUM, Py_UNICODE_ISALPHA, PyUnicode_GET_LENGTH, character_at

from . import parts as reference

cdef double FOR_A_MARK = reference.FOR_A_MARK, FOR_A_CLITIC = reference.FOR_A_CLITIC
cdef double LEAST_FOR_A_CLITIC = reference.LEAST_FOR_A_CLITIC
cdef dict BRACKETS = reference.BRACKETS


cdef bint has_marks_attached(const Token* tokens, Py_ssize_t count) noexcept:
    cdef Py_ssize_t place, length
    cdef bint has_lone_mark = False
    cdef uint32_t last
    for place in range(count):
        length = PyUnicode_GET_LENGTH(tokens[place].text)
        last = character_at(tokens[place].text, length - 1) if length else 0
        if length == 1:
            has_lone_mark |= last == c'.' or last == c','
        elif last == c',' and Py_UNICODE_ISALPHA(character_at(tokens[place].text, length - 2)):
            return True
    return not has_lone_mark


cdef bint has_letter_or_digit(str text) noexcept:
    cdef Py_UCS4 character
    for character in text:
        if Py_UNICODE_ISALNUM(character):
            return True
    return False


cdef inline bint may_have_parts(void* text, bint cuts_marks) noexcept:
    cdef Py_ssize_t index, length = PyUnicode_GET_LENGTH(text)
    if not 1 < length < MAX_WORD:
        return False
    if cuts_marks and not (Py_UNICODE_ISALNUM(character_at(text, 0)) and Py_UNICODE_ISALNUM(character_at(text, length - 1))):
        return True
    for index in range(1, length - 1):
        if character_at(text, index) == c"'":
            return True
    return False


@cython.final
cdef class PartFinder:
    def __cinit__(self, vocabulary):
        self.count_of, self.abbreviations = vocabulary
        self.openers = {mark: token for mark, token in reference.OPENERS.items() if self.count(token)}
        self.closers = {mark: token for mark, token in reference.CLOSERS.items() if self.count(token)}

    cdef inline double count(self, str word) except -1:
        return self.count_of(word)

    cdef bint stays_whole(self, str whole, str inside, double ratio) except -1:
        cdef double count = self.count(whole)
        return count > 0 and ratio * count >= self.count(inside)

    cdef bint is_abbreviation(self, str word, bint is_last) except -1:
        cdef Py_ssize_t length = len(word)
        if length > 2 and (word[length - 3] == "." or word[length - 2] == ".") and word[length - 1].isalpha():
            return True
        return word.lower() in self.abbreviations or (length == 1 and word.isupper() and not is_last)

    cdef str opener(self, str word):
        cdef Py_ssize_t last = len(word) - 1
        cdef str mark = self.openers.get(word[:1])
        if mark is None:
            return None
        if word[0] in "([{" and word[last].isalnum() and (")" in word or "]" in word or "}" in word):
            return None
        return None if self.stays_whole(word, word[1:], FOR_A_MARK) else mark

    cdef Py_ssize_t closer_length(self, str word, bint is_last) except -1:
        cdef Py_ssize_t cut = len(word) - 1
        cdef Py_UCS4 mark = word[cut]
        if Py_UNICODE_ISALNUM(mark) or word[cut:] not in self.closers or BRACKETS.get(word[cut:], " ") in word:
            return 0
        while mark in ".!?*" and word[cut - 1] == mark:
            cut -= 1
        cdef str inside = word[:cut]
        if self.stays_whole(word, inside, FOR_A_MARK):
            return 0
        return 0 if mark == "." and cut == len(word) - 1 and self.is_abbreviation(inside, is_last) else len(word) - cut

    cdef Py_ssize_t clitic_cut(self, str word) except -1:
        cdef Py_ssize_t cut, at = word.rfind("'")
        if not 0 < at < len(word) - 1 or word[at - 1].isdigit():
            return 0
        if word.isascii() and word.isupper():
            word = word.lower()
        for cut in range(max(at - 1, 1), at + 1):
            if self.count(word[cut:].lower()) >= LEAST_FOR_A_CLITIC:
                return 0 if self.stays_whole(word, word[:cut], FOR_A_CLITIC) else cut
        cut = word.find("'") + 1
        if cut > 1 and self.count(word[:cut].lower()) >= LEAST_FOR_A_CLITIC:
            return 0 if self.stays_whole(word, word[:cut], FOR_A_CLITIC) else cut
        return 0

    cdef tuple cut(self, str word, bint cuts_marks, bint is_last):
        """Gives a token's parts and the place of its first real word, or None if it stays whole."""
        cdef list front = [], back = []
        cdef Py_ssize_t length
        if not has_letter_or_digit(word):
            return None
        while cuts_marks and not Py_UNICODE_ISALNUM(word[0]) and (mark := self.opener(word)):
            front.append(mark)
            word = word[1:]
        while cuts_marks and (length := self.closer_length(word, is_last)):
            back.append(self.closers[word[len(word) - 1 :]] * length)
            word = word[: len(word) - length]
        while (length := self.clitic_cut(word)) and has_letter_or_digit(word[:length]):
            back.append(word[length:])
            word = word[:length]
        if not (front or back):
            return None
        back.append(word)
        back.reverse()
        return front + back, len(front)

    cdef object parts(self, tuple given, const Token* tokens, const Py_ssize_t* starts, Py_ssize_t sentences):
        """Gives the `Parts` of some sentences, or None. Sentence n is tokens[starts[n]:starts[n + 1]]."""
        cdef Py_ssize_t sentence, place, stop, main, done = 0
        cdef list words = [], mains = [], stops = []
        cdef bint cuts_marks
        cdef tuple found
        for sentence in range(sentences):
            stop = starts[sentence + 1]
            cuts_marks = has_marks_attached(tokens + starts[sentence], stop - starts[sentence])
            for place in range(starts[sentence], stop):
                if may_have_parts(tokens[place].text, cuts_marks):
                    found = self.cut(<str>tokens[place].text, cuts_marks, place == stop - 1)
                    if found is not None:
                        add_whole(given, done, place, words, mains, stops)
                        mains.append(len(words) + <Py_ssize_t>found[1])
                        words.extend(found[0])
                        stops.append(len(words))
                        done = place + 1
        if not done:
            return None
        add_whole(given, done, len(given), words, mains, stops)
        return tuple.__new__(reference.Parts, (tuple(words), mains, stops))


cdef int add_whole(tuple given, Py_ssize_t start, Py_ssize_t stop, list words, list mains, list stops) except -1:
    cdef Py_ssize_t place
    for place in range(start, stop):
        mains.append(len(words))
        words.append(given[place])
        stops.append(len(words))
    return 0
