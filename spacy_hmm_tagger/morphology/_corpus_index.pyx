"""What the corpus and the word list say about lemmas. corpus_index.py is the reference, and explains each answer."""

cimport cython
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.stdint cimport uint64_t

from ..tables._keys cimport EMPTY_KEY, GrowingIndex, Slot, claim_slot, empty_index, extend_key, find_key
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

from ..text.case import lower
from . import corpus_index as reference
from ..text.edits import Edit, regular_edit

cdef enum:
    CASES = 4

cdef int CASING_SAMPLE = reference.CASING_SAMPLE
cdef int LISTED = reference.LISTED
cdef int ATTESTED = reference.ATTESTED
cdef double LEAST_WEIGHT = reference.LEAST_WEIGHT


cdef bint starts_like_lemma(const Entry* entry, int change) noexcept:
    cdef Py_ssize_t place, length = min(PyUnicode_GET_LENGTH(entry.word), 2)
    for place in range(min(length, PyUnicode_GET_LENGTH(entry.lemma))):
        if recased(character_at(entry.word, place), place, change) != character_at(entry.lemma, place):
            return False
    return length == min(PyUnicode_GET_LENGTH(entry.lemma), 2)


@cython.final
cdef class Entries(Memory):
    def __cinit__(self, tally, states, word_list):
        cdef Py_ssize_t index
        cdef const Entry* entry
        cdef Slot* slot
        cdef int part
        cdef str lemma
        names = reference.parts_of(states)
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self.state_count, self.name_part = len(names), numbers.get("PROPN", -1)
        self.parts = <int*>self.pin([numbers[name] for name in names], "int32", self.state_count)
        self.first_in_part = <int*>self.pin([-1] * self.state_count, "int32", self.state_count)
        self.last_in_part = <int*>self.pin([-1] * self.state_count, "int32", self.state_count)
        self.casings = <int*>self.pin([UNASKED] * (self.state_count * CASES), "int32", -1)
        self.read_entries(tally)
        self.link_entries()
        self.known_lemmas = empty_index(self, self.entry_count + sum(map(len, word_list.values())))
        for name in numbers.keys() & word_list.keys():
            part = numbers[name]
            for lemma in word_list[name]:
                claim_slot(&self.known_lemmas, extend_key(string_key(<void*>lemma), part)).row = LISTED
        self.forms = empty_index(self, self.entry_count)
        for index in range(self.entry_count):
            entry = self.entries + index
            claim_slot(&self.forms, extend_key(extend_key(entry.lemma_key, entry.state), entry.morph + 1)).row = 0
            if entry.weight >= LEAST_WEIGHT:
                slot = claim_slot(&self.known_lemmas, extend_key(entry.lemma_key, self.parts[entry.state]))
                slot.row = max(slot.row, 0) | ATTESTED

    cdef int read_entries(self, tally) except -1:
        cdef Memory scratch = Memory()
        cdef Py_ssize_t row, count = len(tally.word)
        cdef const int* words = <int*>scratch.pin(tally.word, "int32", count)
        cdef const int* states = <int*>scratch.pin(tally.state, "int32", count)
        cdef const int* morphs = <int*>scratch.pin(tally.morph, "int32", count)
        cdef const int* lemmas = <int*>scratch.pin(tally.lemma, "int32", count)
        cdef const float* weights = <float*>scratch.pin(tally.weight, "float32", count)
        cdef Entry* entry
        cdef Word word
        cdef str text, lemma
        self.texts, self.entries = tuple(tally.texts), <Entry*>self.allocate(count * sizeof(Entry))
        for row in range(count):
            if lemmas[row] < 0:
                continue
            if not (words[row] >= 0 and max(words[row], lemmas[row]) < len(self.texts)):
                raise ValueError("a word or lemma is out of range")
            if not 0 <= states[row] < self.state_count:
                raise ValueError("a state is out of range")
            entry, text, lemma = self.entries + self.entry_count, self.texts[words[row]], self.texts[lemmas[row]]
            entry.word, entry.lemma = <void*>text, <void*>lemma
            entry.word_key, entry.lemma_key = lowered_key(entry.word), lowered_key(entry.lemma)
            entry.state, entry.morph, entry.weight = states[row], morphs[row], weights[row]
            read_word(entry.word, &word)
            entry.case, entry.edit = case_class(&word), UNCHANGED if entry.word_key == entry.lemma_key else UNASKED
            self.entry_count += 1
        return 0

    cdef int link_entries(self) except -1:
        cdef Entry* entry
        cdef Slot* slot
        cdef int row, part
        self.words, self.first_alike = empty_index(self, self.entry_count), GrowingIndex()
        for row in range(self.entry_count - 1, -1, -1):
            entry = self.entries + row
            slot, part = claim_slot(&self.words, entry.word_key), self.parts[entry.state]
            entry.next_of_word, entry.next_in_part = slot.row, self.first_in_part[part]
            entry.previous_of_word = entry.previous_in_part = -1
            slot.row = self.first_in_part[part] = row
            if entry.next_of_word >= 0:
                self.entries[entry.next_of_word].previous_of_word = row
            if entry.next_in_part >= 0:
                self.entries[entry.next_in_part].previous_in_part = row
            else:
                self.last_in_part[part] = row
            entry.next_alike = find_key(&self.first_alike.index, narrow_key(entry.state, entry.morph))
            self.first_alike.add(narrow_key(entry.state, entry.morph), row)
        return 0

    cdef int knows(self, uint64_t key, int part) noexcept:
        return max(find_key(&self.known_lemmas, extend_key(key, part)), 0)

    cdef bint has_form(self, uint64_t key, int state, int morph) noexcept:
        return find_key(&self.forms, extend_key(extend_key(key, state), morph + 1)) >= 0

    cdef bint belongs(self, const Entry* entry, const Query* query, bint is_narrow) noexcept:
        """Says whether the entry has the query's part of speech; or, if narrow, its state and features."""
        if is_narrow:
            return entry.state == query.state and entry.morph == query.morph
        return self.parts[entry.state] == query.part

    cdef bint is_new_pair(self, const Entry* entry, const Query* query, bint is_narrow) noexcept:
        """Says whether no earlier entry that belongs has the same word and lemma."""
        cdef const Entry* other = entry
        while other.previous_of_word >= 0:
            other = self.entries + other.previous_of_word
            if other.lemma_key == entry.lemma_key and other.weight >= LEAST_WEIGHT and self.belongs(other, query, is_narrow):
                return False
        return True

    cdef Entry* next_pair(self, const Entry* last, const Query* query, bint is_narrow) noexcept:
        """Walks the entries that belong, with each pair of a word and a lemma once. NULL starts and ends the walk."""
        cdef Entry* entry
        cdef int index
        if last:
            index = last.next_alike if is_narrow else last.next_in_part
        elif is_narrow:
            index = find_key(&self.first_alike.index, narrow_key(query.state, query.morph))
        else:
            index = self.first_in_part[query.part]
        while index >= 0:
            entry = self.entries + index
            if entry.weight >= LEAST_WEIGHT and self.is_new_pair(entry, query, is_narrow):
                return entry
            index = entry.next_alike if is_narrow else entry.next_in_part
        return NULL

    cdef int count_casings(self, const Query* query, int case, bint in_state, int* hits) noexcept:
        """Counts how often each change is right in a sample of words with that case. Returns the sample's size."""
        cdef const Entry* entry
        cdef int change, size = 0, index = self.last_in_part[query.part]
        while index >= 0 and size < CASING_SAMPLE:
            entry = self.entries + index
            if entry.case == case and (entry.state == query.state or not in_state):
                for change in range(3):
                    hits[change] += starts_like_lemma(entry, change)
                size += 1
            index = entry.previous_in_part
        return size

    cdef int casing(self, const Query* query, int case) noexcept:
        cdef int* casing = self.casings + query.state * CASES + case
        cdef int[3] hits = [0, 0, 0]
        if casing[0] == UNASKED:
            if not self.count_casings(query, case, True, hits):
                self.count_casings(query, case, False, hits)
            casing[0] = LOWER if hits[LOWER] > hits[KEEP] else KEEP
            casing[0] = CAPITALISE if hits[CAPITALISE] > hits[casing[0]] else casing[0]
        return casing[0]


cdef enum:
    # These two are as in edits.py.
    LEAST_STEM = 3
    LEAST_REGULAR_STEM = 2
    NO_CHARACTER = 0x110000  # stands between the parts of an edit
    IRREGULAR = -2  # in place of an edit's number
    # The ways in which an occurrence can be like a token, from the least important to the most.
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
        """Returns the tree for the query's part of speech; or, if narrow, that for its state and features."""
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
        """Returns the number of `regular_edit` in edits.py, for an entry whose word is not its own lemma."""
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
        """Says how like the query an entry is, or returns -1 for another part of speech."""
        if self.corpus.parts[entry.state] != query.part:
            return -1
        return (
            SAME_STATE * (entry.state == query.state)
            + SAME_SPELLING * <bint>(<str>entry.word == <str>query.text)
            + SAME_MORPH * (entry.morph == query.morph)
        )

    cdef str only_lemma(self, str text, int state):
        """Returns the lemma, if the word was seen so spelt in that state and always with one.

        `seen` gives it for any features.
        """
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
        cdef double narrow_share = self.endings.nodes[narrow].size / (self.endings.nodes[narrow].size + PART_STRENGTH)
        cdef str old_start, old_end
        odds.count, odds.edits[0], odds.weights[0] = 1, UNCHANGED, 0
        self.endings.add_edits(self.endings.longest(broad, &query.lowered), 1 - narrow_share, odds)
        self.endings.add_edits(self.endings.longest(narrow, &query.lowered), narrow_share, odds)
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
