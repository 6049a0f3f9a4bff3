"""Splits text at white space, and remembers each chunk's tokens. `reference_split` in tokenise.py is the reference."""

cimport cython
from cpython.unicode cimport PyUnicode_Substring
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ..tables._keys cimport EMPTY_KEY, GrowingIndex, extend_key, find_key
from ..tables._memory cimport Buffer, data_of, release, reserve
from ._words cimport MAX_WORD, Py_UNICODE_ISSPACE, PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND, PyUnicode_READ

import numpy as np

cdef enum:
    # When this many chunks are remembered, they are all forgotten, so memory stays flat on ever-new words.
    MOST_CHUNKS = 170_000

ctypedef fused Character:
    uint8_t
    uint16_t
    uint32_t


cdef inline bint spells(chunk, const Character* characters, Py_ssize_t length) noexcept:
    """Whether a remembered chunk is this text, and not another with the same key."""
    cdef int kind = PyUnicode_KIND(<void*>chunk)
    cdef void* data = PyUnicode_DATA(<void*>chunk)
    cdef Py_ssize_t index
    if PyUnicode_GET_LENGTH(<void*>chunk) != length:
        return False
    for index in range(length):
        if PyUnicode_READ(kind, data, index) != characters[index]:
            return False
    return True


@cython.final
cdef class Splitter:
    """Not to be shared between threads."""

    cdef object cutter  # None if every chunk is one token
    cdef GrowingIndex index  # a chunk's key → its place in `entries`
    # Each entry is a chunk that is one token, or a tuple of the chunk and its tokens. A tuple with no tokens is a
    # chunk that must be cut together with its neighbours.
    cdef list entries
    # Of the call in hand, one item a token:
    cdef list words
    cdef Buffer starts, spaces

    def __cinit__(self, cutter):
        self.cutter, self.index, self.entries = cutter, GrowingIndex(), []

    def __dealloc__(self):
        release(&self.starts)
        release(&self.spaces)

    cdef inline int add_token(self, word, Py_ssize_t start, bint has_space) except -1:
        cdef Py_ssize_t count = len(self.words)
        (<int64_t*>reserve(&self.starts, (count + 1) * sizeof(int64_t)))[count] = start
        (<uint8_t*>reserve(&self.spaces, count + 1))[count] = has_space
        self.words.append(word)
        return 0

    cdef object new_entry(self, str chunk, uint64_t key):
        entry = chunk
        if self.cutter is not None:
            tokens = self.cutter.chunk_tokens(chunk)
            if tokens is None or len(tokens) > 1:
                entry = (chunk, *(tokens or ()))
        if len(chunk) <= MAX_WORD:
            if len(self.entries) == MOST_CHUNKS:
                self.index, self.entries = GrowingIndex(), []
            self.entries.append(entry)
            self.index.add(key, len(self.entries) - 1)
        return entry

    cdef bint add_chunks(self, str text, const Character* characters) except -1:
        """Returns False, part of the way through, if the text has a chunk that depends on its neighbours."""
        cdef Py_ssize_t start, index, stop = 0, length = len(text)
        cdef uint64_t key
        cdef int row
        while True:
            while stop < length and Py_UNICODE_ISSPACE(characters[stop]):
                stop += 1
            if stop == length:
                return True
            start, key = stop, EMPTY_KEY
            while stop < length and not Py_UNICODE_ISSPACE(characters[stop]):
                key = extend_key(key, characters[stop])
                stop += 1
            row = find_key(&self.index.index, key)
            entry = self.entries[row] if row >= 0 else None
            if row < 0 or not spells((<tuple>entry)[0] if type(entry) is tuple else entry, characters + start, stop - start):
                entry = self.new_entry(PyUnicode_Substring(text, start, stop), key)
            if type(entry) is not tuple:
                self.add_token(entry, start, True)
            elif len(<tuple>entry) == 1:
                return False
            else:
                for index in range(1, len(<tuple>entry)):
                    word = (<tuple>entry)[index]
                    self.add_token(word, start, index == len(<tuple>entry) - 1)
                    start += PyUnicode_GET_LENGTH(<void*>word)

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
            for start, stop in self.cutter.text_spans(text):
                self.add_token(text[start:stop], start, not text[stop:stop + 1].strip())
        return 0

    def split(self, texts):
        cdef list words = [], stops = []
        self.words = words
        try:
            for text in texts:
                if not isinstance(text, str):
                    raise TypeError("the text must be a string")
                self.add_text(str.__str__(text))
                stops.append(len(words))
            starts, spaces = np.empty(len(words), np.int64), np.empty(len(words), bool)
            if words:
                memcpy(data_of(starts, "int64", -1), self.starts.data, len(words) * sizeof(int64_t))
                memcpy(data_of(spaces, "bool", -1), self.spaces.data, len(words))
            return words, starts, spaces, stops
        finally:
            self.words = None
