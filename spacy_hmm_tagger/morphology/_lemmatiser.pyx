"""Remembers the last lemmas, since words repeat. Without the kernel, each token's is worked out afresh."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from ..tables._keys cimport extend_key, scatter
from ..tables._memory cimport Memory, data_of, prefetch
from ..text._words cimport CASE_BIT, FIRST_COMBINING, MAX_WORD, is_between, quick_key
from ._classifier cimport MorphClassifier
from ._corpus_index cimport CorpusIndex

from unicodedata import is_normalized

cdef enum:
    BITS = 18  # of the number of slots, which go in pairs: a key may be in either
    BLOCK = 64  # tokens that are looked up together
    MOST_TRIED = 4  # with more choices of features, it is quicker to choose one than to try each


cdef struct Remembered:
    uint64_t key  # of a token with its state, and with its features or its normalised word
    void* lemma  # a str; NULL if the token is its own lemma, or None if its features must be known first


cdef inline str exact(list tokens, Py_ssize_t place):
    if type(tokens[place]) is not str:
        tokens[place] = str.__str__(tokens[place])
    return <str>tokens[place]


cdef bint is_plain(str token) except -1:
    """Whether it is all letters, as a model would hold them."""
    cdef Py_UCS4 letter
    cdef bint may_compose = False
    for letter in token:
        if not (is_between(<uint32_t>letter | CASE_BIT, c'a', c'z') or letter.isalpha()):
            return False
        may_compose |= letter >= FIRST_COMBINING
    return 0 < len(token) <= MAX_WORD and (not may_compose or is_normalized("NFC", token))


cdef bint is_digits(str token) noexcept:
    cdef Py_UCS4 digit
    for digit in token:
        if not is_between(digit, c'0', c'9'):
            return False
    return 0 < len(token) <= MAX_WORD


@cython.final
cdef class Memo(Memory):
    """It has a fixed number of slots, so memory stays flat on ever-new words. Not for two threads at once."""

    cdef CorpusIndex corpus
    cdef object unseen, lemma_of  # for a plain word that the corpus lacks, and for any token
    cdef Remembered* slots
    cdef list kept  # every lemma that a slot has pointed to, since all were last emptied

    def __cinit__(self, CorpusIndex corpus not None, unseen, lemma_of):
        self.corpus, self.unseen, self.lemma_of, self.kept = corpus, unseen, lemma_of, []
        self.slots = <Remembered*>self.allocate(sizeof(Remembered) << BITS)

    cdef str work_out(self, str token, int state, int morph):
        if is_plain(token):
            return self.corpus.seen(token, state, morph) or self.unseen(token, state, morph)
        if is_digits(token):
            return self.corpus.seen(token, state, morph) or token
        return self.lemma_of(token, state, morph)

    cdef str remember(self, str token, str lemma, uint64_t key):
        cdef Py_ssize_t slot = scatter(key, 64 - BITS)
        if len(self.kept) == 1 << BITS:
            memset(self.slots, 0, sizeof(Remembered) << BITS)
            self.kept.clear()
        if self.slots[slot].key:
            self.slots[slot ^ 1] = self.slots[slot]
        if lemma == token:
            self.slots[slot] = Remembered(key, NULL)
            return token
        if lemma is None or len(lemma) <= MAX_WORD:
            self.kept.append(lemma)
            self.slots[slot] = Remembered(key, <void*>lemma)
        return lemma

    cdef str whatever_the_features(self, str token, str word, int state, MorphClassifier classifier):
        """The lemma that all of a word's choices of features give, or None."""
        if not word or not 0 <= state < classifier.state_count:
            return self.work_out(token, state, -1)
        lemma = self.corpus.only_lemma(token, state) if is_plain(token) else None
        if lemma:
            return lemma
        cdef int entry, row = classifier.item(<void*>word, state).row
        cdef int first = classifier.choices.starts[row], stop = classifier.choices.starts[row + 1]
        if stop - first > MOST_TRIED:
            return None
        lemma = self.work_out(token, state, classifier.choices.entries[first].column)
        for entry in range(first + 1, stop):
            if self.work_out(token, state, classifier.choices.entries[entry].column) != lemma:
                return None
        return lemma

    cdef list look_up(self, list lemmas, const int* states, const int* morphs, list words, MorphClassifier classifier):
        """Replaces tokens with lemmas. It takes each one's features, or else its normalised word and the classifier."""
        cdef Py_ssize_t start, place, slot, count = len(lemmas)
        cdef uint64_t key
        cdef uint64_t keys[BLOCK]
        cdef const Remembered* remembered
        for start in range(0, count, BLOCK):
            for place in range(start, min(start + BLOCK, count)):
                key = extend_key(quick_key(exact(lemmas, place)), states[place])
                keys[place - start] = extend_key(key, morphs[place] + 1 if morphs else quick_key(words[place]) | 1ULL << 63)
                prefetch(self.slots + scatter(keys[place - start], 64 - BITS))
            for place in range(start, min(start + BLOCK, count)):
                key = keys[place - start]
                slot = scatter(key, 64 - BITS)
                remembered = self.slots + (slot ^ (self.slots[slot].key != key))
                if remembered.key != key:
                    token = <str>lemmas[place]
                    if morphs:
                        lemma = self.work_out(token, states[place], morphs[place])
                    else:
                        lemma = self.whatever_the_features(token, words[place], states[place], classifier)
                    lemmas[place] = self.remember(token, lemma, key)
                elif remembered.lemma:
                    lemmas[place] = <object>remembered.lemma
        return lemmas

    def lemmas(self, tokens, states, morphs):
        cdef list lemmas = list(tokens)
        cdef const int* state = <int*>data_of(states, "int32", len(lemmas))
        return self.look_up(lemmas, state, <int*>data_of(morphs, "int32", len(lemmas)), None, None)

    def lemmas_alone(self, tokens, list words not None, states, ends, reference_classifier):
        cdef MorphClassifier classifier = <MorphClassifier?>reference_classifier.compiled
        cdef list lemmas = list(tokens)
        cdef Py_ssize_t place, stop, start = 0, count = len(lemmas)
        cdef const int* state = <int*>data_of(states, "int32", count)
        cdef const uint8_t* is_end = <uint8_t*>data_of(ends, "bool", count)
        cdef bint needs_features = False
        if len(words) != count:
            raise ValueError("the tokens and their normalised words differ in number")
        self.look_up(lemmas, state, NULL, words, classifier)
        for place in range(count):
            needs_features |= lemmas[place] is None
            if (is_end[place] and words[place]) or place == count - 1:
                stop = place + 1
                if needs_features:
                    morphs = classifier.choose(words[start:stop], states[start:stop], ends[start:stop])
                    lemmas[start:stop] = self.lemmas(tokens[start:stop], states[start:stop], morphs)
                start, needs_features = stop, False
        return lemmas
