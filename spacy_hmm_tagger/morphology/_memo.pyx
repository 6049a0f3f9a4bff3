"""Remembers the last lemmas, since words repeat. Without the kernel, each token's is worked out afresh."""

cimport cython
from libc.stdint cimport uint64_t

from ..tables._keys cimport extend_key, scatter
from ..tables._memory cimport Memory, data_of, prefetch
from ..text._words cimport MAX_WORD, quick_key

cdef enum:
    BITS = 17


cdef struct Remembered:
    uint64_t key  # of a token with its state and features
    void* lemma  # a str; NULL if the token is its own lemma


@cython.final
cdef class Memo(Memory):
    """It has a fixed number of slots, so memory stays flat on ever-new words. Not for two threads at once."""

    cdef object lemma_of  # takes a token, its state and its features
    cdef Remembered* slots
    cdef list kept  # the lemmas that the slots point to

    def __cinit__(self, lemma_of):
        self.lemma_of, self.kept = lemma_of, [None] * (1 << BITS)
        self.slots = <Remembered*>self.allocate(sizeof(Remembered) << BITS)

    cdef str learn(self, str token, int state, int morph, uint64_t key):
        cdef str lemma = self.lemma_of(token, state, morph)
        cdef Py_ssize_t slot = scatter(key, 64 - BITS)
        if lemma == token:
            self.slots[slot] = Remembered(key, NULL)
        elif len(lemma) <= MAX_WORD:
            self.slots[slot], self.kept[slot] = Remembered(key, <void*>lemma), lemma
        return lemma

    def lemmas(self, tokens, states, morphs):
        cdef list lemmas = list(tokens)
        cdef Py_ssize_t place, count = len(lemmas)
        cdef const int* state = <int*>data_of(states, "int32", count)
        cdef const int* morph = <int*>data_of(morphs, "int32", count)
        cdef bytearray key_block = bytearray(count * sizeof(uint64_t))
        cdef uint64_t* keys = <uint64_t*><char*>key_block
        cdef const Remembered* remembered
        for place in range(count):
            token = lemmas[place]
            if type(token) is not str:
                token = lemmas[place] = str.__str__(token)
            keys[place] = extend_key(extend_key(quick_key(token), state[place]), morph[place] + 1)
            prefetch(self.slots + scatter(keys[place], 64 - BITS))
        for place in range(count):
            remembered = self.slots + scatter(keys[place], 64 - BITS)
            if remembered.key != keys[place]:
                lemmas[place] = self.learn(lemmas[place], state[place], morph[place], keys[place])
            elif remembered.lemma:
                lemmas[place] = <object>remembered.lemma
        return lemmas
