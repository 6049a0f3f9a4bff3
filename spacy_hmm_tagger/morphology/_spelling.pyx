"""The lemma that an unseen word's spelling suggests. spelling.py is the reference, and explains each step."""

cimport cython
from cpython.tuple cimport PyTuple_GET_ITEM
from libc.stdint cimport uint64_t

from ..tables._keys cimport EMPTY_KEY
from ..text._words cimport Word, extend_string, extend_text, lowered_key, string_key
from ._corpus_index cimport CorpusIndex
from ._endings cimport UNCHANGED, Odds, applied, part
from ._entries cimport Query

from . import spelling as reference

cdef enum:
    # As in spelling.py.
    LEAST_STEM = 2
    LEAST_HEAD = 4
    ATTESTED = 2

cdef double BLOCKED = reference.BLOCKED, LEAST_PROBABILITY = reference.LEAST_PROBABILITY, DERIVED = reference.DERIVED


@cython.final
cdef class SpellingGuesser:
    """Not to be used by two threads at once."""

    cdef CorpusIndex index
    cdef list parts
    cdef frozenset listed_parts
    cdef int noun, adjective  # a state of each
    cdef double[4] factors

    def __cinit__(self, CorpusIndex index not None, parts, listed_parts):
        twin = reference.SpellingGuesser(index, parts, listed_parts)
        self.index, self.parts, self.listed_parts = index, list(parts), frozenset(listed_parts)
        self.noun, self.adjective, self.factors = twin.noun, twin.adjective, twin.factors
        if len(self.parts) != index.corpus.state_count:
            raise ValueError("the parts of speech are not those of the states")

    cdef inline int knows(self, uint64_t key, int state) noexcept:
        return self.index.corpus.knows(key, self.index.corpus.parts[state])

    def lemma(self, str word not None, int state, int morph):
        cdef Query query
        self.index.ask(&query, word, state, morph)
        if self.index.is_own_lemma(&query):
            return self.index.recased(word, state)
        cdef bint has_capitals = bool(self.listed_parts) and string_key(<void*>word) != query.key
        cdef bint is_name = has_capitals or self.parts[state] == "PROPN"
        edit = None if is_name and self.index.is_uninflected(state, morph) else self.guess(&query)
        if not has_capitals or not self.keeps_capitals(word, word if edit is None else applied(edit, word), state):
            word = self.index.recased(word, state)
        return word if edit is None else applied(edit, word)

    cdef bint keeps_capitals(self, str word, str lemma, int state) except -1:
        cdef bint is_known = self.knows(lowered_key(<void*>lemma), state)
        cdef str rest = word[1:]
        if string_key(<void*>rest) != lowered_key(<void*>rest):
            return not word.isupper() or not is_known
        rest = lemma.capitalize()
        return not is_known and self.knows(string_key(<void*>rest), self.adjective)

    cdef object guess(self, const Query* query):
        """None leaves the word as it is."""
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
