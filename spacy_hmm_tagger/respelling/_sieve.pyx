"""Tells at a glance that respeller.py would leave a sentence as it is. Without the kernel, that reads each one."""

cimport cython

from ..tables._keys cimport claim_slot, empty_index, find_key, make_index
from ..tables._memory cimport data_of
from ..text._words cimport (
    PyUnicode_DATA,
    PyUnicode_GET_LENGTH,
    PyUnicode_KIND,
    PyUnicode_READ,
    Word,
    character_at,
    is_common_han,
    lowered_key,
    read_word,
    string_key,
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
    NOT_ASCII = 64
    PLANE = 1 << 16
    LONGEST_ACRONYM = 3  # as in respeller.py


cdef inline bint begins_as_symbol(void* text, Py_ssize_t length) noexcept:
    """Says whether a token may be a clitic such as "-tu", or an address that begins with "www."."""
    return (length > 1 and character_at(text, 0) == c'-') or (length > 4 and character_at(text, 3) == c'.')


@cython.final
cdef class Sieve(Memory):
    """Threads may share it."""

    def __cinit__(self, keys, summaries, dictionary, is_unusual_letter, has_case, uses_capitals, uses_accents, lacks_numbers):
        cdef Py_ssize_t row, count = len(keys)
        cdef const uint64_t* key = <uint64_t*>data_of(keys, "uint64", count)
        cdef const uint8_t* summary = <uint8_t*>data_of(summaries, "uint8", count)
        self.words = empty_index(self, count)
        for row in range(count):
            claim_slot(&self.words, key[row]).row = summary[row]
        self.plainly_unaccented = make_index(self, keys[(summaries & MOST_EVIDENCE) >= ENOUGH_EVIDENCE])
        self.dictionary, self.is_unusual_letter, self.has_case = dictionary, is_unusual_letter, has_case
        self.uses_capitals, self.uses_accents, self.lacks_numbers = uses_capitals, uses_accents, lacks_numbers
        self.traits = <uint8_t*>self.allocate(PLANE)

    cdef int learn_traits(self, uint32_t character) except -1:
        cdef int traits = MET | NOT_ASCII * (character >= 128)
        if is_common_han(character):
            return traits
        cdef str text = chr(character)
        traits |= SMALL_LETTER * text.islower() | CAPITAL * text.isupper()
        if has_accent(text) or text == "I":
            traits |= ACCENT * (text != "I") | UNUSUAL * bool(self.is_unusual_letter(text))
        if text in "$@:;=<" or (self.lacks_numbers and text.isdecimal()):
            traits |= IN_SYMBOL
        if character < PLANE:
            self.traits[character] = traits
        return traits

    cdef inline int traits_of(self, void* text) except -1:
        cdef int traits = 0, kind = PyUnicode_KIND(text)
        cdef void* data = PyUnicode_DATA(text)
        cdef uint32_t character
        cdef Py_ssize_t index
        for index in range(PyUnicode_GET_LENGTH(text)):
            character = PyUnicode_READ(kind, data, index)
            traits |= (self.traits[character] if character < PLANE else 0) or self.learn_traits(character)
        return traits

    cdef inline int summary(self, uint64_t key) noexcept:
        return max(find_key(&self.words, key), 0)

    def summary_of(self, str word not None):
        return self.summary(string_key(<void*>word))

    cdef bint is_listed(self, void* text) noexcept:
        """Says whether the corpus or the dictionary has the word, in any case."""
        cdef Word word
        if self.summary(lowered_key(text)) & IS_KNOWN:
            return True
        read_word(text, &word)
        return self.dictionary is not None and self.dictionary.look_up(&word).entry >= 0

    cdef bint may_need_capital(self, const Token* tokens, Py_ssize_t count) except -1:
        """Judges a sentence that has no capital."""
        cdef Py_ssize_t place
        cdef int summary
        for place in range(count):
            summary = self.summary(tokens[place].key)
            if (summary & HAS_OTHER_CASING or not summary & IS_KNOWN) and self.traits_of(tokens[place].text) & SMALL_LETTER:
                return True
        return False

    cdef bint may_lack_accents(self, const Token* tokens, Py_ssize_t count) except -1:
        """Judges a sentence that has no accent. The dictionary may have some for an unlisted word that is no name."""
        cdef Py_ssize_t place
        cdef int evidence = 0
        for place in range(count):
            evidence += self.summary(lowered_key(tokens[place].text)) & MOST_EVIDENCE
            if self.dictionary is not None and not self.is_listed(tokens[place].text):
                text = <str>tokens[place].text
                if text.isalpha() and (place == 0 or text.islower()):
                    return True
        return evidence >= ENOUGH_EVIDENCE

    cdef bint may_change(self, const Token* tokens, Py_ssize_t count) except -1:
        cdef Py_ssize_t place, length
        cdef int traits, sentence_traits = 0
        cdef bint is_in_capitals, follows_capitals = False, has_new_acronym = False, has_run_of_capitals = False
        cdef void* text
        for place in range(count):
            text = tokens[place].text
            traits, length = self.traits_of(text), PyUnicode_GET_LENGTH(text)
            sentence_traits |= traits
            # tres, Etat
            if self.uses_accents and not traits & ACCENT:
                if find_key(&self.plainly_unaccented, lowered_key(text) if traits & CAPITAL else tokens[place].key) >= 0:
                    return True
            # чита́ет, @ana
            if traits & (UNUSUAL | IN_SYMBOL) or begins_as_symbol(text, length):
                if (traits & UNUSUAL and traits & CAPITAL) or not self.summary(lowered_key(text)) & IS_KNOWN:
                    return True
            # TRÈS is a word, and OTAN may be an acronym.
            is_in_capitals = (traits & (CAPITAL | SMALL_LETTER)) == CAPITAL
            if is_in_capitals and self.has_case and length > 1 and not self.summary(tokens[place].key):
                if length > LONGEST_ACRONYM and (traits & NOT_ASCII or self.is_listed(text)):
                    return True
                has_new_acronym = True
            if traits & (CAPITAL | SMALL_LETTER):
                has_run_of_capitals |= is_in_capitals and follows_capitals
                follows_capitals = is_in_capitals
        if has_new_acronym and (has_run_of_capitals or not sentence_traits & SMALL_LETTER):
            return True
        if self.uses_capitals and not sentence_traits & CAPITAL and self.may_need_capital(tokens, count):
            return True
        return self.uses_accents and not sentence_traits & ACCENT and self.may_lack_accents(tokens, count)
