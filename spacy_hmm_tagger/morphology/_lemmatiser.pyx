"""The strategies for a word that the corpus lacks, and a memory of the last lemmas, since words repeat.

The references are spelling.py and `find_candidates` in dictionary_lemmas.py. Without the kernel, nothing is remembered.
"""

cimport cython
from cpython.tuple cimport PyTuple_GET_ITEM
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.math cimport sqrt
from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.string cimport memset

from ..features._dictionary cimport Dictionary
from ..tables._keys cimport EMPTY_KEY, extend_key, scatter
from ..tables._memory cimport Memory, data_of, prefetch
from ..text._words cimport (
    CASE_BIT,
    FIRST_COMBINING,
    MAX_WORD,
    Word,
    extend_string,
    extend_text,
    is_between,
    lower_word,
    lowered_key,
    quick_key,
    read_word,
    string_key,
)
from ._classifier cimport MorphClassifier
from ._corpus_index cimport CorpusIndex, Query
from ._endings cimport UNCHANGED, Odds, applied, part

from unicodedata import is_normalized

from ..text.case import lower
from . import spelling

cdef enum:
    # As in spelling.py.
    LEAST_STEM = 2
    LEAST_HEAD = 4
    ATTESTED = 2

cdef double BLOCKED = spelling.BLOCKED, LEAST_PROBABILITY = spelling.LEAST_PROBABILITY, DERIVED = spelling.DERIVED


@cython.final
cdef class SpellingGuesser:
    """Not to be used by two threads at once."""

    cdef CorpusIndex index
    cdef list parts
    cdef frozenset listed_parts
    cdef int noun, adjective  # a state of each
    cdef double[4] factors

    def __cinit__(self, CorpusIndex index not None, parts, listed_parts):
        twin = spelling.SpellingGuesser(index, parts, listed_parts)
        self.index, self.parts, self.listed_parts = index, list(parts), frozenset(listed_parts)
        self.noun, self.adjective, self.factors = twin.noun, twin.adjective, twin.factors
        if len(self.parts) != index.corpus.state_count:
            raise ValueError("the parts of speech are not those of the states")

    cdef inline int knows(self, uint64_t key, int state) noexcept:
        return self.index.corpus.knows(key, self.index.corpus.parts[state])

    cpdef str lemma(self, str word, int state, int morph):
        cdef Query query
        self.index.ask(&query, word, state, morph)
        if self.index.is_own_lemma(&query):
            return self.recased(word, state)
        cdef bint has_capitals = bool(self.listed_parts) and string_key(<void*>word) != query.key
        cdef bint is_name = has_capitals or self.parts[state] == "PROPN"
        edit = None if is_name and self.index.is_uninflected(state, morph) else self.guess(&query)
        if not has_capitals or not self.keeps_capitals(word, word if edit is None else applied(edit, word), state):
            word = self.recased(word, state)
        return word if edit is None else applied(edit, word)

    cdef str recased(self, str word, int state):
        cdef bint is_loud = bool(self.listed_parts) and word.isupper() and self.parts[state] == "NOUN"
        return word.lower() if is_loud else self.index.recased(word, state)

    cdef bint keeps_capitals(self, str word, str lemma, int state) except -1:
        cdef bint is_known = self.knows(lowered_key(<void*>lemma), state)
        cdef str rest = word[1:]
        if string_key(<void*>rest) != lowered_key(<void*>rest):
            return not word.isupper() or not is_known
        rest = lemma.capitalize()
        return not is_known and self.knows(string_key(<void*>rest), self.adjective)

    cdef object guess(self, const Query* query):
        """Returns the likeliest edit, or None to leave the word as it is."""
        cdef const Word* word = &query.lowered
        cdef Odds odds
        cdef double weight, best_odds = LEAST_PROBABILITY
        cdef int place, known, start, stop, best = UNCHANGED
        cdef uint64_t key
        self.index.fitting_edits(query, &odds)
        for place in range(odds.count):
            weight = odds.weights[place]
            if weight * self.factors[3] <= best_odds:
                continue
            edit = self.index.endings.edits[odds.edits[place]]
            start, stop = len(part(edit, 0)), word.length - len(part(edit, 2))
            key = extend_text(string_key(PyTuple_GET_ITEM(edit, 1)), word.text + start, stop - start)
            key = extend_string(key, PyTuple_GET_ITEM(edit, 3))
            known = self.knows(key, query.state)
            if known:
                has_form = self.index.corpus.has_form(key, query.state, query.morph)
                weight *= self.factors[known] * (BLOCKED if has_form or self.index.corpus.has_form(key, query.state, -1) else 1)
            elif self.listed_parts and odds.edits[place] != UNCHANGED:
                weight *= self.odds_of_new_word(applied(edit, <str>query.text), key, query.state)
            if weight > best_odds:
                best, best_odds = odds.edits[place], weight
        edit = None if best == UNCHANGED else self.index.endings.edits[best]
        return edit if self.listed_parts else self.known_stem(query, best_odds) or edit

    cdef double odds_of_new_word(self, str lemma, uint64_t key, int state) except -1:
        cdef Py_ssize_t start, length = len(lemma)
        if self.parts[state] not in self.listed_parts or length < LEAST_STEM:
            return 0
        if self.knows(key, self.noun):
            return DERIVED
        if self.parts[state] == "PROPN":
            return 0
        for start in range(LEAST_STEM, length - LEAST_HEAD + 1):
            head = lemma[start:]
            if self.knows(lowered_key(<void*>head), state):
                return DERIVED * (length - start) / length
        return 1

    cdef object known_stem(self, const Query* query, double odds_to_beat):
        cdef const Word* word = &query.lowered
        cdef int length, root = self.index.tree(query, False)
        cdef double novelty = self.index.endings.nodes[root].novelty
        cdef double odds_a_letter = self.factors[ATTESTED] * (novelty * novelty) / word.length
        for length in range(word.length - 1, LEAST_STEM - 1, -1):
            if odds_a_letter * length <= odds_to_beat:
                break
            if self.knows(extend_text(EMPTY_KEY, word.text, length), query.state):
                return "", "", (<str>query.text)[length:], ""
        return None


cdef str in_lower_case(str text):
    cdef Word word
    if len(text) > MAX_WORD:
        return lower(text)
    read_word(<void*>text, &word)
    lower_word(&word, &word)
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, word.text, word.length)


def find_candidates(str word not None, int state, int morph, str guessed not None, reference, CorpusIndex corpus not None):
    return candidates_in(<Dictionary?>reference.compiled, corpus, word, state, morph, guessed)


cdef dict candidates_in(Dictionary dictionary, CorpusIndex corpus, str word, int state, int morph, str guessed):
    cdef str lemma, small = in_lower_case(word)
    cdef list listed = [dictionary.lemma(form) for form in dict.fromkeys((word, small, word[:1].upper()[:1] + small[1:]))]
    if guessed in listed:
        return {lemma: "other casing" for lemma in listed if lemma and in_lower_case(lemma) != in_lower_case(guessed)}
    cdef dict candidates = {}
    cdef int place
    for place, lemma in enumerate(listed):
        if lemma:
            candidates.setdefault(lemma[:1].upper() + lemma[1:] if guessed[:1].isupper() else in_lower_case(lemma), f"listed {place}")
            candidates.setdefault(lemma, f"as listed {place}")
    cdef str recased = corpus.recased(word, state)
    cdef Query query
    cdef Odds odds
    corpus.ask(&query, small, state, morph)
    corpus.fitting_edits(&query, &odds)
    for place in range(odds.count):
        lemma = applied(corpus.endings.edits[odds.edits[place]], recased)
        if dictionary.find(lemma) >= 0:
            candidates.setdefault(lemma, f"edit {<int>(8 * sqrt(odds.weights[place]))}")
    candidates.pop(guessed, None)
    return candidates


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
    """Says whether it is all letters, as a model would hold them, and so has no ligature."""
    cdef Py_UCS4 letter
    cdef bint may_compose = False
    for letter in token:
        if not (is_between(<uint32_t>letter | CASE_BIT, c'a', c'z') or letter.isalpha()) or is_between(letter, 0xFB00, 0xFB06):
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
    cdef SpellingGuesser guesser
    cdef Dictionary dictionary  # None if guesses are not weighed against one
    cdef object settled, lemma_of  # the `Lemmatiser`'s methods, for a guess that may not stand and for any token
    cdef Remembered* slots
    cdef list kept  # every lemma that a slot has pointed to, since all were last emptied

    def __cinit__(self, SpellingGuesser guesser not None, Dictionary dictionary, settled, lemma_of):
        self.corpus, self.guesser, self.dictionary = guesser.index, guesser, dictionary
        self.settled, self.lemma_of, self.kept = settled, lemma_of, []
        self.slots = <Remembered*>self.allocate(sizeof(Remembered) << BITS)

    cdef str unseen(self, str word, int state, int morph):
        cdef str guessed = self.guesser.lemma(word, state, morph)
        cdef dict candidates = None
        if self.dictionary is not None:
            candidates = candidates_in(self.dictionary, self.corpus, word, state, morph, guessed)
        if not candidates and (guessed == word or (guessed.islower() and not word.isupper())):
            return guessed
        return self.settled(word, state, morph, guessed, candidates)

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
        """Returns the lemma that all of a word's choices of features give, or None."""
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
