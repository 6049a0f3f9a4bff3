"""Finds the few tokens that may be multiword ones. Without the kernel, multiword.py looks closely at each."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from ..tables._keys cimport EMPTY_KEY, Index, extend_key, find_key, make_index
from ..tables._memory cimport Memory
from ..text._words cimport FIRST_COMBINING, Word, read_word
from ._gaps cimport folded

from unicodedata import is_normalized

from ..tables.keys import text_keys


@cython.final
cdef class Sieve(Memory):
    """It never changes, so threads may share it."""

    cdef Index tokens, starts, reversed_ends
    cdef int longest_start, longest_end

    def __cinit__(self, tokens, starts, ends):
        """All are folded: the tokens that were seen split, and the affixes of the rules."""
        self.tokens, self.starts = make_index(self, text_keys(tokens)), make_index(self, text_keys(starts))
        self.reversed_ends = make_index(self, text_keys([end[::-1] for end in ends]))
        self.longest_start, self.longest_end = max(map(len, starts), default=0), max(map(len, ends), default=0)

    cdef bint may_split(self, str token) except -1:
        cdef uint64_t key = EMPTY_KEY
        cdef uint32_t highest = 0
        cdef Word word
        cdef int place
        read_word(<void*>token, &word)
        for place in range(word.length):
            highest, word.text[place] = max(highest, word.text[place]), folded(word.text[place])
            key = extend_key(key, word.text[place])
            if place < self.longest_start and find_key(&self.starts, key) >= 0:
                return True
        if find_key(&self.tokens, key) >= 0:
            return True
        key = EMPTY_KEY
        for place in range(min(word.length, self.longest_end)):
            key = extend_key(key, word.text[word.length - 1 - place])
            if find_key(&self.reversed_ends, key) >= 0:
                return True
        return highest >= FIRST_COMBINING and not is_normalized("NFC", token)

    def places(self, list tokens not None):
        cdef Py_ssize_t place
        return [place for place in range(len(tokens)) if self.may_split(str(tokens[place]))]
