"""Gives each token's lemma, and remembers the last ones. lemmatiser.py is the reference, and explains each step."""

cimport cython
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.stdint cimport uint32_t, uint64_t

from ..tables._keys cimport EMPTY_KEY, GrowingIndex, extend_key, find_key, scatter
from ..tables._memory cimport Memory, data_of, prefetch
from ..text._words cimport (
    MAX_WORD,
    UNCASED,
    Py_UNICODE_ISALPHA,
    PyUnicode_GET_LENGTH,
    Word,
    case_class,
    character_at,
    extend_string,
    extend_text,
    is_between,
    lower_word,
    lowered_key,
    quick_key,
    read_word,
    string_key,
)
from ._endings cimport UNCHANGED, Endings, Odds
from ._entries cimport KEEP, UNASKED, Entries, Entry, Query, recased

from ..text.case import is_symbol, lower
from ..text.normalise import spelling_of
from . import lemmatiser as reference
from .edits import edit_between

cdef enum:
    REMEMBERED_BITS = 17
    # The ways in which a sighting can be like a token, from the least important to the most.
    SAME_MORPH = 1
    SAME_SPELLING = 2
    SAME_STATE = 4

cdef double KNOWN_LEMMA_ODDS = reference.KNOWN_LEMMA_ODDS
cdef double MOSTLY = reference.MOSTLY
cdef double PART_STRENGTH = reference.PART_STRENGTH
cdef double LEAST_ODDS = reference.LEAST_ODDS


cdef struct Remembered:
    uint64_t key  # of a token with its state and features
    void* lemma  # a str; NULL if the token is its own lemma


cdef inline bint has_at(const Word* word, Py_ssize_t start, str letters) noexcept:
    cdef Py_ssize_t place
    for place in range(PyUnicode_GET_LENGTH(<void*>letters)):
        if word.text[start + place] != character_at(<void*>letters, place):
            return False
    return True


cdef inline bint is_plain(str token) noexcept:
    """Whether `spelling_of` is sure to leave the token as it is."""
    cdef Py_UCS4 character
    for character in token:
        if not is_between(character, c'!', c'~'):
            return False
    return True


@cython.final
cdef class Lemmatiser(Memory):
    """Not to be used by two threads at once."""

    cdef Entries corpus
    cdef Endings endings
    cdef GrowingIndex trees  # the key of a part of speech, or of a state with features → a root in `endings`
    cdef bint drops_commas
    # The last lemma in each of a fixed number of slots, so memory stays flat on ever-new words.
    cdef Remembered* remembered
    cdef list remembered_lemmas  # keeps them alive

    def __cinit__(self, tally, states, dictionary):
        self.corpus = Entries(tally, states, dictionary)
        self.endings, self.trees, self.drops_commas = Endings(), GrowingIndex(), reference.drops_commas(tally)
        self.remembered = <Remembered*>self.allocate(sizeof(Remembered) << REMEMBERED_BITS)
        self.remembered_lemmas = [None] * (1 << REMEMBERED_BITS)

    cdef int tree(self, const Query* query, bint is_narrow) except -1:
        """Of the words with the query's part of speech; or, if narrow, of those with its state and features."""
        cdef uint64_t key = <uint64_t>(query.state + 1) << 32 | <uint32_t>query.morph if is_narrow else query.part
        cdef int root = find_key(&self.trees.index, key)
        if root >= 0:
            return root
        cdef Entry* entry = self.corpus.next_pair(NULL, query, is_narrow)
        root = self.endings.add_node(0)
        while entry:
            self.endings.add_member(root, entry.word, self.edit_of(entry))
            entry = self.corpus.next_pair(entry, query, is_narrow)
        self.endings.weigh(root, -1)
        self.trees.add(key, root)
        return root

    cdef int edit_of(self, Entry* entry) except -1:
        if entry.edit == UNASKED:
            entry.edit = self.endings.number_of(edit_between(lower(<str>entry.word), lower(<str>entry.lemma)))
        return entry.edit

    cdef bint is_base_form(self, const Query* query) except -1:
        if not self.corpus.is_known(query.key, query.part):
            return False
        cdef int root = self.tree(query, True)
        return self.endings.nodes[root].unchanged > MOSTLY

    cdef inline int likeness(self, const Entry* entry, const Query* query) except -2:
        """-1 for another part of speech."""
        if self.corpus.parts[entry.state] != query.part:
            return -1
        return (
            SAME_STATE * (entry.state == query.state)
            + SAME_SPELLING * <bint>(<str>entry.word == <str>query.text)
            + SAME_MORPH * (entry.morph == query.morph)
        )

    cdef object seen(self, const Query* query):
        """The lemma from the sightings that are most like the query, or None."""
        cdef const Entry* entries = self.corpus.entries
        cdef const Entry* alike = NULL
        cdef int likeness, most = -1, index = find_key(&self.corpus.words, query.key)
        cdef dict weights = None
        while index >= 0:
            likeness = self.likeness(entries + index, query)
            if likeness > most:
                alike, most, weights = entries + index, likeness, None
            elif likeness == most >= 0:
                weights = weights or {<str>alike.lemma: alike.weight}
                lemma = <str>entries[index].lemma
                weights[lemma] = weights.get(lemma, 0) + entries[index].weight
            index = entries[index].next_of_word
        if most < 0 or (not most & SAME_STATE and self.is_base_form(query)):
            return None
        lemma = max(weights, key=weights.__getitem__) if weights else <str>alike.lemma
        if query.part == self.corpus.name_part and not most & SAME_SPELLING and lowered_key(<void*>lemma) == query.key:
            return None
        return lemma

    cdef double odds_factor(self, edit, const Query* query) except -1:
        """0 if the edit does not fit the word, and more than 1 if it gives a known lemma."""
        cdef const Word* lowered = &query.lowered
        cdef str old_start, new_start, old_end, new_end
        old_start, new_start, old_end, new_end = <tuple>edit
        cdef int start = len(old_start), stop = lowered.length - len(old_end)
        if start >= stop or not has_at(lowered, 0, old_start) or not has_at(lowered, stop, old_end):
            return 0
        cdef uint64_t key = extend_text(string_key(<void*>new_start), lowered.text + start, stop - start)
        return KNOWN_LEMMA_ODDS if self.corpus.is_known(extend_string(key, <void*>new_end), query.part) else 1

    cdef object likeliest_edit(self, const Query* query):
        """The edit's four parts."""
        cdef int narrow = self.tree(query, True), narrow_ending = self.endings.longest(narrow, &query.lowered)
        if self.endings.is_sure(narrow_ending):
            return self.endings.edits[UNCHANGED]
        cdef int index, length, best = 0, tree = self.tree(query, False)
        cdef int ending = self.endings.longest(tree, &query.lowered)
        cdef double factor, trust = self.endings.nodes[narrow].size / (self.endings.nodes[narrow].size + PART_STRENGTH)
        cdef Odds odds
        odds.count, odds.edits[0], odds.weights[0] = 1, UNCHANGED, 0
        self.endings.add_edits(ending, 1 - trust, &odds)
        self.endings.add_edits(narrow_ending, trust, &odds)
        for index in range(odds.count):
            odds.weights[index] *= self.odds_factor(self.endings.edits[odds.edits[index]], query)
        odds.weights[0] = odds.weights[0] or LEAST_ODDS
        for index in range(odds.count):
            best = index if odds.weights[index] > odds.weights[best] else best
        cdef double novelty = self.endings.nodes[tree].novelty
        for length in range(query.lowered.length - 1, 1, -1):
            factor = KNOWN_LEMMA_ODDS * (novelty * novelty) * length / query.lowered.length
            if factor <= odds.weights[best]:
                break
            if self.corpus.is_known(extend_text(EMPTY_KEY, query.lowered.text, length), query.part):
                return "", "", (<str>query.text)[length:], ""
        return self.endings.edits[odds.edits[best]]

    cdef str lemma(self, str text, int state, int morph):
        cdef Query query
        cdef Word word
        cdef int place, case, change = KEEP
        cdef bint has_letter = False
        cdef str old_start, new_start, old_end, new_end
        if len(text) > MAX_WORD:
            return text
        read_word(<void*>text, &word)
        lower_word(&word, &query.lowered)
        query.text, query.key = <void*>text, extend_text(EMPTY_KEY, query.lowered.text, word.length)
        query.state, query.morph, query.part = state, morph, self.corpus.parts[state]
        seen = self.seen(&query)
        if seen is not None:
            return seen
        for place in range(word.length):
            has_letter = has_letter or Py_UNICODE_ISALPHA(word.text[place])
        if not has_letter:
            return reference.without_commas(text) if self.drops_commas and "," in text else text
        case = case_class(&word)
        if case != UNCASED:
            change = self.corpus.casing(&query, case)
        if change != KEEP:
            for place in range(word.length):
                word.text[place] = recased(word.text[place], place, change)
            text = PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, word.text, word.length)
        if self.is_base_form(&query):
            return text
        edit = self.likeliest_edit(&query)
        if edit is self.endings.edits[UNCHANGED]:
            return text
        old_start, new_start, old_end, new_end = <tuple>edit
        return new_start + text[len(old_start):len(text) - len(old_end)] + new_end

    cdef str learn(self, str token, int state, int morph, uint64_t key):
        """The lemma of a token that is not remembered."""
        cdef str spelling = token if is_plain(token) else spelling_of(token)
        cdef str lemma = self.lemma(spelling, state, morph) if spelling else token
        cdef Py_ssize_t slot = scatter(key, 64 - REMEMBERED_BITS)
        if spelling is not token and lemma == spelling and is_symbol(spelling):
            lemma = token
        if lemma == token:
            self.remembered[slot] = Remembered(key, NULL)
        elif len(lemma) <= MAX_WORD:
            self.remembered[slot], self.remembered_lemmas[slot] = Remembered(key, <void*>lemma), lemma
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
            if not isinstance(token, str) or not 0 <= state[place] < self.corpus.state_count:
                raise ValueError("a token is no string, or its state is out of range")
            if type(token) is not str:
                token = lemmas[place] = str.__str__(token)
            keys[place] = extend_key(extend_key(quick_key(token), state[place]), morph[place] + 1)
            prefetch(self.remembered + scatter(keys[place], 64 - REMEMBERED_BITS))
        for place in range(count):
            remembered = self.remembered + scatter(keys[place], 64 - REMEMBERED_BITS)
            if remembered.key != keys[place]:
                lemmas[place] = self.learn(lemmas[place], state[place], morph[place], keys[place])
            elif remembered.lemma:
                lemmas[place] = <object>remembered.lemma
        return lemmas
