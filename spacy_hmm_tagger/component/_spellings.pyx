"""Turns spaCy's word IDs into strings. spaCy decodes a string afresh at each request, which is slow."""

cimport cython
from cpython.list cimport PyList_GET_ITEM
from libc.stdint cimport uint64_t

from ..tables._keys cimport scatter
from ..tables._memory cimport data_of, prefetch
from ..text._words cimport MAX_WORD

cdef enum:
    BITS = 16


@cython.final
cdef class Spellings:
    """Keeps the string that was asked for last in each of a fixed number of slots. An ID is a hash of its string."""

    cdef uint64_t ids[1 << BITS]
    cdef list texts

    def __cinit__(self):
        self.texts = [None] * (1 << BITS)

    def words(self, orths, strings):
        cdef Py_ssize_t position, slot, count = len(orths)
        cdef const uint64_t* numbers = <uint64_t*>data_of(orths, "uint64", count)
        cdef list words = [None] * count
        for position in range(count):
            if position + 16 < count:
                prefetch(self.ids + scatter(numbers[position + 16], 64 - BITS))
                prefetch(PyList_GET_ITEM(self.texts, scatter(numbers[position + 8], 64 - BITS)))
            slot = scatter(numbers[position], 64 - BITS)
            text = self.texts[slot]
            if text is None or self.ids[slot] != numbers[position]:
                text = strings[numbers[position]]
                if len(text) <= MAX_WORD:
                    self.ids[slot], self.texts[slot] = numbers[position], text
            words[position] = text
        return words
