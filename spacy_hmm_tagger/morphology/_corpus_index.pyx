"""What the training corpus says about lemmas. corpus_index.py is the reference, and explains each answer."""

cimport cython
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.stdint cimport uint64_t

from ..tables._keys cimport EMPTY_KEY, GrowingIndex, extend_key, find_key
from ..text._words cimport (
    MAX_WORD,
    UNCASED,
    PyUnicode_GET_LENGTH,
    Word,
    case_class,
    character_at,
    extend_text,
    lower_word,
    lowered_key,
    read_word,
    string_key,
)
from ._endings cimport UNCHANGED, Endings, Odds
from ._entries cimport KEEP, UNASKED, Entries, Entry, Query, narrow_key, recased

from ..text.case import lower
from . import corpus_index as reference
from .edits import Edit, regular_edit

cdef enum:
    # These two are as in edits.py.
    LEAST_STEM = 3
    LEAST_REGULAR_STEM = 2
    NO_CHARACTER = 0x110000  # stands between the parts of an edit
    IRREGULAR = -2  # in place of an edit's number
    # The ways in which a sighting can be like a token, from the least important to the most.
    SAME_MORPH = 1
    SAME_SPELLING = 2
    SAME_STATE = 4

cdef double MOSTLY = reference.MOSTLY
cdef double USUAL_SHARE = reference.USUAL_SHARE
cdef double PART_STRENGTH = reference.PART_STRENGTH
cdef int LONGEST_SYMBOL = reference.LONGEST_SYMBOL


cdef inline bint has_at(const Word* word, Py_ssize_t start, str text) noexcept:
    cdef Py_ssize_t place
    for place in range(PyUnicode_GET_LENGTH(<void*>text)):
        if word.text[start + place] != character_at(<void*>text, place):
            return False
    return True


cdef struct Stem:
    # Letters that a word and its lemma share.
    int in_word, in_lemma, size


cdef inline int shared_from(const Word* word, const Word* lemma, int in_word, int in_lemma) noexcept:
    cdef int size = 0, most = min(word.length - in_word, lemma.length - in_lemma)
    while size < most and word.text[in_word + size] == lemma.text[in_lemma + size]:
        size += 1
    return size


cdef Stem kept_stem(const Word* word, const Word* lemma) noexcept:
    cdef int in_word, in_lemma, size, kept = shared_from(word, lemma, 0, 0)
    cdef Stem longest = Stem(0, 0, 0)
    for in_word in range(word.length if kept < LEAST_STEM else 0):
        for in_lemma in range(lemma.length):
            size = shared_from(word, lemma, in_word, in_lemma)
            if size > longest.size:
                longest = Stem(in_word, in_lemma, size)
    if longest.size >= LEAST_STEM:
        return longest
    return Stem(0, 0, kept - (0 < kept < word.length and word.text[kept] == word.text[kept - 1]))


cdef inline str letters(const Word* word, int start, int stop):
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, word.text + start, stop - start)


cdef uint64_t edit_key(const Word* word, const Word* lemma, Stem stem) noexcept:
    cdef int word_end = stem.in_word + stem.size, lemma_end = stem.in_lemma + stem.size
    cdef uint64_t key = extend_key(extend_text(EMPTY_KEY, word.text, stem.in_word), NO_CHARACTER)
    key = extend_key(extend_text(key, lemma.text, stem.in_lemma), NO_CHARACTER)
    key = extend_key(extend_text(key, word.text + word_end, word.length - word_end), NO_CHARACTER)
    return extend_text(key, lemma.text + lemma_end, lemma.length - lemma_end)


cdef object new_edit(const Word* word, const Word* lemma, Stem stem):
    old_start, old_end = letters(word, 0, stem.in_word), letters(word, stem.in_word + stem.size, word.length)
    new_start, new_end = letters(lemma, 0, stem.in_lemma), letters(lemma, stem.in_lemma + stem.size, lemma.length)
    return tuple.__new__(Edit, (old_start, new_start, old_end, new_end))


@cython.final
cdef class CorpusIndex:
    """Not to be used by two threads at once."""

    def __cinit__(self, tally, states, word_list):
        self.corpus, self.endings, self.trees = Entries(tally, states, word_list), Endings(), GrowingIndex()
        self.edit_numbers = GrowingIndex()

    cdef int ask(self, Query* query, str text, int state, int morph) except -1:
        cdef Word word
        if text is None or not 0 <= state < self.corpus.state_count:
            raise ValueError("a word is missing, or its state is out of range")
        read_word(<void*>text, &word)
        lower_word(&word, &query.lowered)
        query.text, query.key = <void*>text, extend_text(EMPTY_KEY, query.lowered.text, word.length)
        query.state, query.morph, query.part = state, morph, self.corpus.parts[state]
        return 0

    cdef int tree(self, const Query* query, bint is_narrow) except -1:
        """Of the words with the query's part of speech; or, if narrow, of those with its state and features."""
        cdef uint64_t key = narrow_key(query.state, query.morph) if is_narrow else query.part
        cdef int root = find_key(&self.trees.index, key)
        if root >= 0:
            return root
        cdef Entry* entry = self.corpus.next_pair(NULL, query, is_narrow)
        root = self.endings.add_node(0)
        while entry:
            if self.edit_of(entry) != IRREGULAR:
                self.endings.add_member(root, entry.word, entry.edit)
            entry = self.corpus.next_pair(entry, query, is_narrow)
        self.endings.weigh(root, -1)
        self.trees.add(key, root)
        return root

    cdef int edit_of(self, Entry* entry) except -1:
        if entry.edit == UNASKED:
            entry.edit = self.find_edit(entry)
        return entry.edit

    cdef int find_edit(self, const Entry* entry) except -1:
        """The number of `regular_edit` in edits.py, for an entry whose word is not its own lemma."""
        cdef Word word, lemma
        read_word(entry.word, &word)
        read_word(entry.lemma, &lemma)
        if max(word.length, lemma.length) == MAX_WORD:
            edit = regular_edit(lower(<str>entry.word), lower(<str>entry.lemma))
            return IRREGULAR if edit is None else self.endings.number_of(edit)
        lower_word(&word, &word)
        lower_word(&lemma, &lemma)
        cdef Stem stem = kept_stem(&word, &lemma)
        if stem.size < LEAST_REGULAR_STEM:
            return IRREGULAR
        cdef uint64_t key = edit_key(&word, &lemma, stem)
        cdef int number = find_key(&self.edit_numbers.index, key)
        if number < 0:
            number = self.endings.number_of(new_edit(&word, &lemma, stem))
            self.edit_numbers.add(key, number)
        return number

    cdef bint is_own_lemma(self, const Query* query) except -1:
        if not self.corpus.knows(query.key, query.part):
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

    cdef str only_lemma(self, str text, int state):
        """The lemma, if the word was seen so spelt in that state and always with one. `seen` gives it for any features."""
        cdef const Entry* entries = self.corpus.entries
        cdef void* lemma = NULL
        cdef int index = find_key(&self.corpus.words, lowered_key(<void*>text))
        while index >= 0:
            if entries[index].state == state and <str>entries[index].word == text:
                if lemma and lemma != entries[index].lemma:
                    return None
                lemma = entries[index].lemma
            index = entries[index].next_of_word
        return <str>lemma if lemma else None

    cpdef seen(self, str text, int state, int morph):
        cdef Query query
        self.ask(&query, text, state, morph)
        cdef const Entry* entries = self.corpus.entries
        cdef const Entry* alike = NULL
        cdef int likeness, most = -1, index = find_key(&self.corpus.words, query.key)
        cdef dict weights = None
        while index >= 0:
            likeness = self.likeness(entries + index, &query)
            if likeness > most:
                alike, most, weights = entries + index, likeness, None
            elif likeness == most >= 0:
                weights = weights or {<str>alike.lemma: alike.weight}
                lemma = <str>entries[index].lemma
                weights[lemma] = weights.get(lemma, 0) + entries[index].weight
            index = entries[index].next_of_word
        if most < 0 or (not most & SAME_STATE and self.is_own_lemma(&query)):
            return None
        lemma = max(weights, key=weights.__getitem__) if weights else <str>alike.lemma
        if lowered_key(<void*>lemma) != query.key:
            return lemma
        if not most & SAME_STATE and not self.is_uninflected(state, morph):
            return None
        if most & SAME_SPELLING:
            return lemma
        is_symbol = query.lowered.length <= LONGEST_SYMBOL and string_key(<void*>text) == query.key
        return None if is_symbol or query.part == self.corpus.name_part else lemma

    cpdef bint is_uninflected(self, int state, int morph) except -1:
        cdef Query query
        self.ask(&query, "", state, morph)
        cdef int root = self.tree(&query, True)
        return self.endings.nodes[root].unchanged > MOSTLY

    def is_base_form(self, str lowered not None, int state, int morph):
        cdef Query query
        self.ask(&query, lowered, state, morph)
        return self.is_own_lemma(&query)

    cpdef str recased(self, str text, int state):
        cdef Query query
        cdef Word word
        self.ask(&query, text, state, -1)
        read_word(<void*>text, &word)
        cdef int place, case = case_class(&word)
        cdef int change = KEEP if case == UNCASED else self.corpus.casing(&query, case)
        if change == KEEP:
            return text
        for place in range(word.length):
            word.text[place] = recased(word.text[place], place, change)
        return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, word.text, word.length)

    cdef int fitting_edits(self, const Query* query, Odds* odds) except -1:
        cdef int index, stop, kept = 0, narrow = self.tree(query, True), broad = self.tree(query, False)
        cdef double trust = self.endings.nodes[narrow].size / (self.endings.nodes[narrow].size + PART_STRENGTH)
        cdef str old_start, old_end
        odds.count, odds.edits[0], odds.weights[0] = 1, UNCHANGED, 0
        self.endings.add_edits(self.endings.longest(broad, &query.lowered), 1 - trust, odds)
        self.endings.add_edits(self.endings.longest(narrow, &query.lowered), trust, odds)
        self.endings.add_edits(narrow, USUAL_SHARE, odds)
        for index in range(odds.count):
            edit = self.endings.edits[odds.edits[index]]
            old_start, old_end = (<tuple>edit)[0], (<tuple>edit)[2]
            stop = query.lowered.length - len(old_end)
            if len(old_start) < stop and has_at(&query.lowered, 0, old_start) and has_at(&query.lowered, stop, old_end):
                odds.edits[kept], odds.weights[kept] = odds.edits[index], odds.weights[index]
                kept += 1
        odds.count = kept
        return 0

    def edits(self, str lowered not None, int state, int morph):
        cdef Query query
        cdef Odds odds
        self.ask(&query, lowered, state, morph)
        self.fitting_edits(&query, &odds)
        return [(self.endings.edits[odds.edits[index]], odds.weights[index]) for index in range(odds.count)]

    def novelty(self, int state):
        cdef Query query
        self.ask(&query, "", state, -1)
        cdef int root = self.tree(&query, False)
        return self.endings.nodes[root].novelty

    def knows(self, str lowered not None, int state):
        if not 0 <= state < self.corpus.state_count:
            raise ValueError("a state is out of range")
        return self.corpus.knows(string_key(<void*>lowered), self.corpus.parts[state])

    def has_form(self, str lowered not None, int state, int morph):
        cdef uint64_t key = string_key(<void*>lowered)
        return self.corpus.has_form(key, state, morph) or self.corpus.has_form(key, state, -1)
