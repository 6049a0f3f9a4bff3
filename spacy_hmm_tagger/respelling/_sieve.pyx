"""Tells at a glance that respeller.py would leave a sentence as it is. Without the kernel, that reads each one."""

cimport cython

from ..tables._keys cimport find_key, make_index
from ..text._words cimport (
    PyUnicode_DATA,
    PyUnicode_GET_LENGTH,
    PyUnicode_KIND,
    PyUnicode_READ,
    Word,
    character_at,
    lowered_key,
    read_word,
)

from ..text.letters import has_accent

cdef enum:
    # As in tables.py.
    ENOUGH_EVIDENCE = 14
    MOST_EVIDENCE = 63
    IS_KNOWN = 64
    HAS_OTHER_CASING = 128
    # The traits of a character, as bits. A word has those of all its characters.
    MET = 1
    SMALL_LETTER = 2
    CAPITAL = 4
    ACCENT = 8
    UNUSUAL = 16
    IN_SYMBOL = 32  # Most kinds of symbols.py have such a character.
    PLANE = 1 << 16
    LONGEST_ACRONYM = 3  # as in respeller.py


cdef inline bint begins_as_symbol(void* text, Py_ssize_t length) noexcept:
    """Says whether a token may be a clitic such as "-tu", or an address that begins with "www."."""
    return (length > 1 and character_at(text, 0) == c'-') or (length > 4 and character_at(text, 3) == c'.')


@cython.final
cdef class Sieve(Memory):
    """Threads may share it."""

    def __cinit__(self, keys, summaries, dictionary, is_unusual_letter, uses_capitals, uses_accents, lacks_numbers):
        self.words, self.summaries = make_index(self, keys), <const uint8_t*>self.pin(summaries, "uint8", len(keys))
        self.dictionary, self.is_unusual_letter = dictionary, is_unusual_letter
        self.uses_capitals, self.uses_accents, self.lacks_numbers = uses_capitals, uses_accents, lacks_numbers
        self.traits = <uint8_t*>self.allocate(PLANE)

    cdef int learn_traits(self, uint32_t character) except -1:
        cdef str text = chr(character)
        cdef int traits = MET | SMALL_LETTER * text.islower() | CAPITAL * text.isupper()
        if has_accent(text) or text == "I":
            traits |= ACCENT * (text != "I") | UNUSUAL * bool(self.is_unusual_letter(text))
        if text in "$@:;=<" or (self.lacks_numbers and text.isdecimal()):
            traits |= IN_SYMBOL
        if character < PLANE:
            self.traits[character] = traits
        return traits

    cdef inline int summary(self, uint64_t key) noexcept:
        cdef int row = find_key(&self.words, key)
        return self.summaries[row] if row >= 0 else 0

    cdef bint has_unlisted_word(self, const Token* tokens, Py_ssize_t count) except -1:
        """Says whether the dictionary should be searched for the accents of a word that is no name."""
        cdef Py_ssize_t place
        cdef Word word
        for place in range(count):
            if self.summary(lowered_key(tokens[place].text)) & IS_KNOWN:
                continue
            text = <str>tokens[place].text
            if text.isalpha() and (place == 0 or text.islower()):
                read_word(tokens[place].text, &word)
                if self.dictionary.look_up(&word).entry < 0:
                    return True
        return False

    cdef bint may_change(self, const Token* tokens, Py_ssize_t count) except -1:
        cdef Py_ssize_t place, index, length
        cdef int traits, summary, kind, evidence = 0, sentence_traits = 0
        cdef bint is_in_capitals, follows_capitals = False, may_need_capital = False
        cdef bint has_new_acronym = False, has_run_of_capitals = False
        cdef uint32_t character
        cdef void* text
        for place in range(count):
            text, traits = tokens[place].text, 0
            length, kind = PyUnicode_GET_LENGTH(text), PyUnicode_KIND(text)
            for index in range(length):
                character = PyUnicode_READ(kind, PyUnicode_DATA(text), index)
                traits |= (self.traits[character] if character < PLANE else 0) or self.learn_traits(character)
            summary = self.summary(lowered_key(text) if traits & CAPITAL else tokens[place].key)
            if summary & MOST_EVIDENCE >= ENOUGH_EVIDENCE:
                return True
            if traits & UNUSUAL and (traits & CAPITAL or not summary & IS_KNOWN):
                return True
            if not summary & IS_KNOWN and (traits & IN_SYMBOL or begins_as_symbol(text, length)):
                return True
            is_in_capitals = traits & (CAPITAL | SMALL_LETTER) == CAPITAL
            if is_in_capitals and length > 1 and not self.summary(tokens[place].key):
                if length > LONGEST_ACRONYM:
                    return True
                has_new_acronym = True
            if traits & (CAPITAL | SMALL_LETTER):
                has_run_of_capitals |= is_in_capitals and follows_capitals
                follows_capitals = is_in_capitals
            if traits & SMALL_LETTER and (summary & HAS_OTHER_CASING or not summary & IS_KNOWN):
                may_need_capital = True
            evidence += summary & MOST_EVIDENCE
            sentence_traits |= traits
        if has_new_acronym and (has_run_of_capitals or not sentence_traits & SMALL_LETTER):
            return True
        if self.uses_capitals and may_need_capital and not sentence_traits & CAPITAL:
            return True
        if not self.uses_accents or sentence_traits & ACCENT:
            return False
        return evidence >= ENOUGH_EVIDENCE or (self.dictionary is not None and self.has_unlisted_word(tokens, count))
