"""From tokens as users give them to `Token`s: normalised, hashed, and with their constraints."""

cimport cython
from cpython.tuple cimport PyTuple_GET_ITEM
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ..models._search cimport StateSet
from ..tables._keys cimport EMPTY_KEY, extend_key, find_key, make_index
from ..text._words cimport (
    MAX_WORD,
    PyUnicode_DATA,
    PyUnicode_GET_LENGTH,
    PyUnicode_KIND,
    PyUnicode_READ,
    is_between,
    is_common_han,
    string_key,
)

from ..tables.keys import text_keys
from ..text.normalise import REWRITTEN, is_plain_letter, not_a_string, spelling_of
from .checks import check_positions, split_pos
from .lexicon import allowed_states

cdef extern from "Python.h":
    bint PyUnicode_CheckExact(void* item)
    bint PyUnicode_IS_COMPACT_ASCII(void* text)

cdef enum:
    MOST_STATE_SETS = 4096
    # Curly quotes, dashes and the like come again and again, so their normal forms are kept.
    LONGEST_MARK = 3
    MOST_MARKS = 4096
    UNASKED = 0
    PLAIN = 1
    NOT_PLAIN = 2
    # The kinds of ASCII character, as bits.
    WORDLIKE = 1
    MARK = 2
    INVISIBLE = 4
    # What `read_plain` finds. A token with a mark on a word may have parts.
    PLAIN_WORD = 1
    PLAIN_WITH_MARK = 3

cdef uint8_t ASCII_KINDS[128]
ASCII_KINDS = [
    WORDLIKE if chr(code).isalnum() else MARK if 32 < code < 127 else INVISIBLE for code in range(128)
]

# What `is_plain_letter` said of each character of the Basic Multilingual Plane.
cdef uint8_t letters[1 << 16]


cdef int read_letters(void* text, Token* token) except -1:
    """Does what `read_plain` does, for a token that is not all ASCII."""
    cdef int kind = PyUnicode_KIND(text)
    cdef void* data = PyUnicode_DATA(text)
    cdef uint32_t character
    cdef Py_ssize_t index
    cdef int found = PLAIN_WORD
    for index in range(PyUnicode_GET_LENGTH(text)):
        character = PyUnicode_READ(kind, data, index)
        if character >= 1 << 16:
            return False
        if is_between(character, c'!', c'~'):
            found = PLAIN_WITH_MARK if ASCII_KINDS[character] == MARK else found
            continue
        if letters[character] == UNASKED:
            letters[character] = PLAIN if is_common_han(character) or is_plain_letter(chr(character)) else NOT_PLAIN
        if letters[character] != PLAIN:
            return False
    token[0] = Token(text, string_key(text), NULL, NULL, NULL)
    return found


@cython.final
cdef class TokenReader(Memory):
    def __cinit__(self, model, lexicon, bint needs_pos, respeller):
        self.normalise_word, self.direct_quotes = model.normalise_word, model.direct_quotes
        self.state_count, self.is_iob, self.needs_pos = len(model.states), model.states.is_iob, needs_pos
        self.rewritten, self.state_sets = make_index(self, text_keys(REWRITTEN)), {}
        self.marks = {}
        self.by_spelling = self.listing(lexicon.by_spelling, model.states)
        self.in_any_case, self.folded = self.listing(lexicon.in_any_case, model.states), lexicon.folded
        self.by_normal_form = self.listing(lexicon.by_normal_form, model.states)
        cdef Py_ssize_t kind
        if respeller is not None:
            self.as_typed = <Readings*>self.allocate(sizeof(Readings))
            self.symbol_states = <const Allowed**>self.allocate((len(respeller.symbol_states) + 1) * sizeof(void*)) + 1
            for kind, states in enumerate(respeller.symbol_states):
                self.symbol_states[kind] = self.allowed(states, self.blocks)

    cdef Listing listing(self, entries, states) except *:
        cdef const Allowed** allowed = <const Allowed**>self.allocate((len(entries) + 1) * sizeof(void*)) + 1
        cdef Py_ssize_t row
        for row, readings in enumerate(entries.values()):
            if given := allowed_states(readings, states):
                allowed[row] = self.allowed(given, self.blocks)
        return Listing(make_index(self, text_keys(entries)), allowed, not entries)

    cdef const Allowed* allowed(self, states, list keep) except NULL:
        cdef StateSet found = self.state_sets.get(states)
        if found is None:
            found = StateSet(states, self.state_count)
            if len(self.state_sets) < MOST_STATE_SETS:
                self.state_sets[states] = found
            else:
                keep.append(found)
        return &found.allowed

    cdef inline int read_plain(self, void* text, Token* token) except -1:
        """Reads a token that normalising is sure to leave as it is. Returns 0 if it is no such token."""
        if not PyUnicode_CheckExact(text) or PyUnicode_GET_LENGTH(text) > MAX_WORD:
            return False
        if not PyUnicode_IS_COMPACT_ASCII(text):
            return read_letters(text, token)
        cdef const uint8_t* characters = <const uint8_t*>PyUnicode_DATA(text)
        cdef uint64_t key = EMPTY_KEY
        cdef int kinds = 0
        cdef Py_ssize_t index
        for index in range(PyUnicode_GET_LENGTH(text)):
            key = extend_key(key, characters[index])
            kinds |= ASCII_KINDS[characters[index]]
        token[0] = Token(text, key, NULL, NULL, NULL)
        if kinds == WORDLIKE:
            return PLAIN_WORD
        # Every rewritten token is empty or starts with a mark that comes before the digits.
        if kinds & INVISIBLE or (characters[0] < c'0' and find_key(&self.rewritten, key) >= 0):
            return 0
        return PLAIN_WITH_MARK if kinds & WORDLIKE else PLAIN_WORD

    cdef int read_sentence(
        self, tuple typed, Py_ssize_t start, Py_ssize_t stop, Token* tokens, list keep, spaces
    ) except -1:
        cdef Py_ssize_t place
        cdef bint has_quote = False
        cdef uint64_t spelling_key
        cdef int row, found, all_found = 0
        cdef Token* token
        for place in range(start, stop):
            token = tokens + place
            found = self.read_plain(<void*>PyTuple_GET_ITEM(typed, place), token)
            all_found |= found
            if found:
                spelling_key = token.key
            else:
                text = typed[place]
                if not isinstance(text, str):
                    raise not_a_string(text, place - start)
                word = self.marks.get(text) if type(text) is str else None
                if word is None:
                    word = self.normalise_word(text)
                    if len(text) <= LONGEST_MARK and len(self.marks) < MOST_MARKS and type(text) is str:
                        self.marks[text] = word
                keep.append(word)
                all_found |= PLAIN_WITH_MARK if len(word) > 1 else 0
                token[0] = Token(<void*>word, string_key(<void*>word), NULL, NULL, NULL)
                has_quote |= word == '"' or text == "'"
                spelling = word if self.by_spelling.is_empty else spelling_of(text)
                spelling_key = string_key(<void*>spelling)
            row = -1 if self.by_spelling.is_empty else find_key(&self.by_spelling.words, spelling_key)
            if row >= 0:
                token.allowed, token.readings = self.by_spelling.allowed[row], self.as_typed
            elif not self.in_any_case.is_empty:
                folded = self.folded(spelling_of(typed[place]))
                row = find_key(&self.in_any_case.words, string_key(<void*>folded))
                token.allowed, token.readings = self.in_any_case.allowed[row], self.as_typed if row >= 0 else NULL
        if has_quote:
            words = [<object>tokens[place].text for place in range(start, stop)]
            self.direct_quotes(words, typed[start:stop], None if spaces is None else spaces[start:stop])
            keep.append(words)
            for place in range(start, stop):
                word = words[place - start]
                if tokens[place].text != <void*>word:
                    tokens[place].text, tokens[place].key = <void*>word, string_key(<void*>word)
        if not self.by_normal_form.is_empty:
            for place in range(start, stop):
                token = tokens + place
                if token.allowed == NULL:
                    token.allowed = self.by_normal_form.allowed[find_key(&self.by_normal_form.words, token.key)]
        return all_found == PLAIN_WITH_MARK

    cdef int read(self, tuple given, Token* tokens, list keep, segment_stops, spaces, allowed) except -1:
        """Writes a `Token` for each item of `given`. They are valid while that and `keep` live.

        `segment_stops` cuts the tokens into sentences; None makes them one. It returns whether any may have parts.
        """
        cdef tuple typed = given, pos = None
        cdef Py_ssize_t place, stop, start = 0, count = len(given)
        cdef bint has_marks = False
        if self.is_iob:
            typed, pos = split_pos(given, self.needs_pos)
            keep.append((typed, pos))
        if segment_stops is None:
            has_marks = self.read_sentence(typed, 0, count, tokens, keep, spaces)
        else:
            for stop in segment_stops:
                if not start <= stop <= count:
                    raise ValueError("the sentences are out of order")
                has_marks |= self.read_sentence(typed, start, stop, tokens, keep, spaces)
                start = stop
            if start != count:
                raise ValueError("the sentences do not cover the tokens")
        if pos is not None:
            for place in range(count):
                tokens[place].pos = <void*>PyTuple_GET_ITEM(pos, place)
        if allowed:
            check_positions(allowed, count)
            for place, states in allowed.items():
                tokens[place].allowed = self.allowed(states, keep)
        return has_marks
