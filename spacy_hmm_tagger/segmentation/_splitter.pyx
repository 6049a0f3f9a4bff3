"""Splits text at white space, and remembers each chunk's tokens. `reference_split` in tokenise.py is the reference."""

cimport cython
from cpython.sequence cimport PySequence_Fast_ITEMS
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData, PyUnicode_Substring
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from ..tables._keys cimport EMPTY_KEY, GrowingIndex, Index, extend_key, find_key, make_index, prefetch_key
from ..tables._memory cimport Buffer, Memory, new_array, prefetch, release, reserve
from ..text._words cimport (
    CASE_BIT,
    MAX_WORD,
    Py_UNICODE_ISSPACE,
    PyUnicode_DATA,
    PyUnicode_GET_LENGTH,
    PyUnicode_KIND,
    Word,
    character_at,
    extend_text,
    is_between,
    read_word,
)

from ..tables.keys import text_keys
from .tokenise import Tokens

cdef enum:
    # When this many chunks are remembered, they are all forgotten, so memory stays flat on ever-new words.
    MOST_CHUNKS = 170_000
    BLOCK = 32  # chunks that are looked up together
    FIRST_CHARACTERS = 48  # about where they are in a str
    STAND_IN = 81  # the letter Q, since no special case has several of those in a row
    DIGIT_STAND_IN = 55  # 7, likewise
    SEEN_OF_RUN = 2  # the rules look no further into a run than this, except in an address
    POUND = 0xA3
    # The typographic dashes, quotes and dots lie between these two.
    HYPHEN = 0x2010
    ELLIPSIS = 0x2026

ctypedef fused Character:
    uint8_t
    uint16_t
    uint32_t


cdef struct Chunk:
    Py_ssize_t start, stop
    uint64_t key


cdef inline bint is_space(uint32_t character) noexcept:
    return not is_between(character, c'!', c'~') and Py_UNICODE_ISSPACE(character)


cdef inline bint is_letter(uint32_t character) noexcept:
    return is_between(character | CASE_BIT, c'a', c'z')


cdef inline bint is_digit(uint32_t character) noexcept:
    return is_between(character, c'0', c'9')


cdef inline bint is_typographic(uint32_t character) noexcept:
    return is_between(character, HYPHEN, ELLIPSIS) or character == POUND


cdef inline bint find_chunk(const Character* characters, Py_ssize_t length, Chunk* chunk) noexcept:
    """Moves `chunk` on to the next one, and returns whether there is one."""
    cdef Py_ssize_t start = chunk.stop, stop
    cdef uint64_t key = EMPTY_KEY
    while start < length and is_space(characters[start]):
        start += 1
    stop = start
    while stop < length and not is_space(characters[stop]):
        key = extend_key(key, characters[stop])
        stop += 1
    chunk[0] = Chunk(start, stop, key)
    return start < stop


cdef inline bint spells(chunk, const Character* characters, Py_ssize_t length) noexcept:
    """Says whether a remembered chunk is this text, and not another with the same key."""
    cdef Py_ssize_t index
    if PyUnicode_GET_LENGTH(<void*>chunk) != length:
        return False
    if PyUnicode_KIND(<void*>chunk) == sizeof(Character):
        return memcmp(PyUnicode_DATA(<void*>chunk), characters, length * sizeof(Character)) == 0
    for index in range(length):
        if character_at(<void*>chunk, index) != characters[index]:
            return False
    return True


@cython.final
cdef class Splitter(Memory):
    """Not to be shared between threads."""

    cdef object affix_rules  # None if every chunk is one token
    cdef GrowingIndex index  # a chunk's key → its place in `entries`
    # Each entry is a chunk that is one token, or a tuple of the chunk and its tokens. A tuple with no tokens is a
    # chunk that must be cut together with its neighbours.
    cdef list entries
    cdef bint has_stand_ins
    cdef Index noticed_runs
    # Of the call in hand, one item a token:
    cdef list words
    cdef Buffer starts, spaces

    def __cinit__(self, affix_rules):
        self.affix_rules, self.index, self.entries = affix_rules, GrowingIndex(), []
        noticed_runs = affix_rules and affix_rules.noticed_runs()
        if noticed_runs:
            self.has_stand_ins, self.noticed_runs = True, make_index(self, text_keys(noticed_runs))

    def __dealloc__(self):
        release(&self.starts)
        release(&self.spaces)

    cdef inline int add_token(self, word, Py_ssize_t start, bint has_space) except -1:
        cdef Py_ssize_t count = len(self.words)
        (<int64_t*>reserve(&self.starts, (count + 1) * sizeof(int64_t)))[count] = start
        (<uint8_t*>reserve(&self.spaces, count + 1))[count] = has_space
        self.words.append(word)
        return 0

    cdef inline object remembered(self, uint64_t key, const Character* characters, Py_ssize_t length):
        """Returns the entry of the chunk with these characters, or None."""
        cdef int row = find_key(&self.index.index, key)
        if row < 0:
            return None
        entry = self.entries[row]
        return entry if spells((<tuple>entry)[0] if type(entry) is tuple else entry, characters, length) else None

    cdef int remember(self, entry, uint64_t key) except -1:
        if len(self.entries) == MOST_CHUNKS:
            self.index.clear()
            self.entries.clear()
        self.entries.append(entry)
        return self.index.add(key, len(self.entries) - 1)

    cdef object cut(self, str chunk):
        tokens = [chunk] if self.affix_rules is None else self.affix_rules.chunk_tokens(chunk)
        return chunk if tokens is not None and len(tokens) == 1 else (chunk, *(tokens or ()))

    cdef bint make_stand_in(self, str chunk, Word* stand_in, uint8_t* origins) noexcept:
        """Writes a chunk that the rules cut in the same places, as `AffixTokeniser.noticed_runs` explains, and where
        each of its characters and its end are in the chunk. Returns False if there is none."""
        cdef int place, start = 0, dots = 0, digits = 0, letters = 0
        cdef bint may_be_address = False
        cdef Word word
        read_word(<void*>chunk, &word)
        for place in range(word.length):
            if word.text[place] > 127 and not is_typographic(word.text[place]):
                return False
            digits, letters = digits + is_digit(word.text[place]), letters + is_letter(word.text[place])
            dots += word.text[place] == c'.'
            may_be_address |= dots > 0 and is_letter(word.text[place])
        if digits and (letters or dots >= 3):
            return False
        stand_in.length = 0
        for place in range(word.length + 1):
            if place < word.length and (is_letter(word.text[place]) or is_digit(word.text[place])):
                continue
            self.add_run(&word, start, place, may_be_address, stand_in, origins)
            origins[stand_in.length], start = <uint8_t>place, place + 1
            if place < word.length:
                stand_in.text[stand_in.length] = word.text[place]
                stand_in.length += 1
        return True

    cdef void add_run(
        self, const Word* word, int start, int stop, bint keeps_length, Word* stand_in, uint8_t* origins
    ) noexcept:
        cdef bint is_noticed = find_key(&self.noticed_runs, extend_text(EMPTY_KEY, word.text + start, stop - start)) >= 0
        cdef uint32_t character
        cdef int place
        for place in range(start, stop):
            character = word.text[place]
            if not is_noticed:
                if not keeps_length and start + SEEN_OF_RUN <= place < stop - SEEN_OF_RUN:
                    continue
                character = STAND_IN | character & CASE_BIT if is_letter(character) else DIGIT_STAND_IN
            stand_in.text[stand_in.length], origins[stand_in.length] = character, <uint8_t>place
            stand_in.length += 1

    cdef object cut_alike(self, str chunk, const Word* stand_in, const uint8_t* origins):
        """The rules are slow, and most new chunks differ from an old one only in letters that they do not notice."""
        cdef uint64_t key = extend_text(EMPTY_KEY, stand_in.text, stand_in.length)
        cdef Py_ssize_t index, start, stop = 0
        model = self.remembered(key, <const uint32_t*>stand_in.text, stand_in.length)
        if model is None:
            model = self.cut(PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, stand_in.text, stand_in.length))
            self.remember(model, key)
        if type(model) is not tuple:
            return chunk
        cdef list entry = [chunk]
        for index in range(1, len(<tuple>model)):
            start, stop = stop, stop + len((<tuple>model)[index])
            entry.append(PyUnicode_Substring(chunk, origins[start], origins[stop]))
        return tuple(entry)

    cdef object new_entry(self, str chunk, uint64_t key):
        cdef Word stand_in
        cdef uint8_t origins[MAX_WORD + 1]
        if len(chunk) > MAX_WORD:
            return self.cut(chunk)
        if self.has_stand_ins and self.make_stand_in(chunk, &stand_in, origins):
            entry = self.cut_alike(chunk, &stand_in, origins)
        else:
            entry = self.cut(chunk)
        self.remember(entry, key)
        return entry

    cdef void prefetch_entries(self, const Chunk* chunks, int count) noexcept:
        """With one pass for each level of indirection, the cache misses of some chunks overlap."""
        cdef int rows[BLOCK]
        cdef int index
        for index in range(count):
            rows[index] = find_key(&self.index.index, chunks[index].key)
            prefetch(PySequence_Fast_ITEMS(self.entries) + rows[index])
        for index in range(count):
            if rows[index] >= 0:
                prefetch(PySequence_Fast_ITEMS(self.entries)[rows[index]])
                prefetch(<char*>PySequence_Fast_ITEMS(self.entries)[rows[index]] + FIRST_CHARACTERS)

    cdef inline bint add_entry(self, entry, Py_ssize_t start) except -1:
        """Returns False for a chunk that depends on its neighbours."""
        cdef Py_ssize_t index
        if type(entry) is not tuple:
            self.add_token(entry, start, True)
            return True
        for index in range(1, len(<tuple>entry)):
            word = (<tuple>entry)[index]
            self.add_token(word, start, index == len(<tuple>entry) - 1)
            start += PyUnicode_GET_LENGTH(<void*>word)
        return len(<tuple>entry) > 1

    cdef bint add_chunks(self, str text, const Character* characters) except -1:
        """Returns False, part of the way through, if the text has a chunk that depends on its neighbours."""
        cdef Chunk chunks[BLOCK]
        cdef Chunk chunk = Chunk(0, 0, 0)
        cdef int index, count = BLOCK
        while count == BLOCK:
            count = 0
            while count < BLOCK and find_chunk(characters, len(text), &chunk):
                prefetch_key(&self.index.index, chunk.key)
                chunks[count] = chunk
                count += 1
            self.prefetch_entries(chunks, count)
            for index in range(count):
                chunk = chunks[index]
                entry = self.remembered(chunk.key, characters + chunk.start, chunk.stop - chunk.start)
                if entry is None:
                    entry = self.new_entry(PyUnicode_Substring(text, chunk.start, chunk.stop), chunk.key)
                if not self.add_entry(entry, chunk.start):
                    return False
        return True

    cdef int add_text(self, str text) except -1:
        cdef Py_ssize_t start, stop, before = len(self.words)
        cdef void* data = PyUnicode_DATA(<void*>text)
        cdef int kind = PyUnicode_KIND(<void*>text)
        cdef bint is_done
        if kind == 1:
            is_done = self.add_chunks(text, <const uint8_t*>data)
        elif kind == 2:
            is_done = self.add_chunks(text, <const uint16_t*>data)
        else:
            is_done = self.add_chunks(text, <const uint32_t*>data)
        if not is_done:
            del self.words[before:]
            for start, stop in self.affix_rules.text_spans(text):
                self.add_token(text[start:stop], start, not text[stop:stop + 1].strip())
        return 0

    def split(self, texts):
        cdef list words = [], segment_stops = []
        cdef void* data
        self.words = words
        try:
            for text in texts:
                if not isinstance(text, str):
                    raise TypeError("the text must be a string")
                self.add_text(str.__str__(text))
                segment_stops.append(len(words))
            starts = new_array(len(words), "int64", &data)
            memcpy(data, self.starts.data, len(words) * sizeof(int64_t))
            spaces = new_array(len(words), "bool", &data)
            memcpy(data, self.spaces.data, len(words))
            return tuple.__new__(Tokens, (words, starts, spaces, segment_stops))
        finally:
            self.words = None
