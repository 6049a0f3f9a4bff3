"""Gives each token's lemma, and remembers the last ones. lemmatiser.py is the reference, and explains each step."""

cimport cython
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.stdint cimport uint32_t, uint64_t

from ..tables._keys cimport (
    EMPTY_KEY,
    GrowingIndex,
    Index,
    Slot,
    claim_slot,
    empty_index,
    extend_key,
    find_key,
    scatter,
)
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
    to_lower,
    to_upper,
)
from ._endings cimport UNCHANGED, Endings, Odds

from ..text.case import is_symbol, lower
from ..text.normalise import spelling_of
from . import lemmatiser as reference
from .edits import edit_between

cdef enum:
    REMEMBERED_BITS = 17
    CASES = 4
    # What happens to a word's capitals, as in the reference.
    KEEP = 0
    LOWER = 1
    CAPITALISE = 2
    UNASKED = -1
    # The ways in which a sighting can be like a token, from the least important to the most.
    SAME_MORPH = 1
    SAME_SPELLING = 2
    SAME_STATE = 4

cdef int CASING_SAMPLE = reference.CASING_SAMPLE
cdef double KNOWN_LEMMA_ODDS = reference.KNOWN_LEMMA_ODDS
cdef double MOSTLY = reference.MOSTLY
cdef double PART_STRENGTH = reference.PART_STRENGTH
cdef double LEAST_ODDS = reference.LEAST_ODDS


cdef struct Entry:
    # One way that a word was seen.
    void* word  # this and the next are items of `texts`
    void* lemma
    uint64_t word_key, lemma_key  # in lower case
    int state, morph, case
    int edit  # its number in `endings`, or UNASKED
    int next_of_word, next_in_state  # the later entries with the same `word_key` or state; -1 after the last
    float weight


cdef struct Remembered:
    uint64_t key  # of a token with its state and features
    void* lemma  # a str; NULL if the token is its own lemma


cdef struct Query:
    void* text  # a token as `spelling_of` gives it
    Word lowered
    uint64_t key  # of `lowered`
    int state, morph, part


cdef inline uint32_t recased(uint32_t character, Py_ssize_t place, int change) noexcept:
    if change == KEEP:
        return character
    return to_upper(character) if change == CAPITALISE and place == 0 else to_lower(character)


cdef bint starts_like_lemma(const Entry* entry, int change) noexcept:
    cdef Py_ssize_t place, length = min(PyUnicode_GET_LENGTH(entry.word), 2)
    for place in range(min(length, PyUnicode_GET_LENGTH(entry.lemma))):
        if recased(character_at(entry.word, place), place, change) != character_at(entry.lemma, place):
            return False
    return length == min(PyUnicode_GET_LENGTH(entry.lemma), 2)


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

    cdef tuple texts
    cdef Entry* entries  # [entry_count]
    cdef int entry_count, state_count, name_part
    cdef int* parts  # [state_count]: each state's part of speech, as a number
    cdef int* first_in_state  # [state_count]: an entry, or -1
    cdef int* casings  # [state_count][CASES]
    cdef Index words  # a `word_key` → its first entry
    cdef Index known_lemmas  # the keys of lemmas, each extended by a part of speech
    cdef Endings endings
    cdef GrowingIndex trees  # the key of a part of speech, or of a state with features → a root in `endings`
    cdef bint drops_commas
    # The last lemma in each of a fixed number of slots, so memory stays flat on ever-new words.
    cdef Remembered* remembered
    cdef list remembered_lemmas  # keeps them alive

    def __cinit__(self, tally, states, dictionary):
        cdef Py_ssize_t index
        cdef str lemma
        names = reference.parts_of(states)
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self.state_count, self.name_part = len(names), numbers.get("PROPN", -1)
        self.parts = <int*>self.pin([numbers[name] for name in names], "int32", self.state_count)
        self.first_in_state = <int*>self.pin([-1] * self.state_count, "int32", self.state_count)
        self.casings = <int*>self.pin([UNASKED] * (self.state_count * CASES), "int32", -1)
        self.endings, self.trees, self.drops_commas = Endings(), GrowingIndex(), reference.drops_commas(tally)
        self.remembered = <Remembered*>self.allocate(sizeof(Remembered) << REMEMBERED_BITS)
        self.remembered_lemmas = [None] * (1 << REMEMBERED_BITS)
        self.read_entries(tally)
        self.known_lemmas = empty_index(self, self.entry_count + sum(map(len, dictionary.values())))
        for index in range(self.entry_count):
            self.add_known(self.entries[index].lemma_key, self.parts[self.entries[index].state])
        for name in numbers.keys() & dictionary.keys():
            for lemma in dictionary[name]:
                self.add_known(string_key(<void*>lemma), numbers[name])

    cdef int read_entries(self, tally) except -1:
        cdef Memory scratch = Memory()
        cdef Py_ssize_t row, count = len(tally.word)
        cdef const int* words = <int*>scratch.pin(tally.word, "int32", count)
        cdef const int* states = <int*>scratch.pin(tally.state, "int32", count)
        cdef const int* morphs = <int*>scratch.pin(tally.morph, "int32", count)
        cdef const int* lemmas = <int*>scratch.pin(tally.lemma, "int32", count)
        cdef const float* weights = <float*>scratch.pin(tally.weight, "float32", count)
        cdef Entry* entry
        cdef Slot* slot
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
        self.words = empty_index(self, self.entry_count)
        for row in range(self.entry_count - 1, -1, -1):
            entry = self.entries + row
            slot = claim_slot(&self.words, entry.word_key)
            entry.next_of_word, entry.next_in_state = slot.row, self.first_in_state[entry.state]
            slot.row = self.first_in_state[entry.state] = row
        return 0

    cdef inline void add_known(self, uint64_t key, int part) noexcept:
        claim_slot(&self.known_lemmas, extend_key(key, part)).row = 0

    cdef inline bint is_known(self, uint64_t key, int part) noexcept:
        return find_key(&self.known_lemmas, extend_key(key, part)) >= 0

    cdef inline bint belongs(self, const Entry* entry, const Query* query, bint is_narrow) noexcept:
        if is_narrow:
            return entry.state == query.state and entry.morph == query.morph
        return self.parts[entry.state] == query.part

    cdef int tree(self, const Query* query, bint is_narrow) except -1:
        """Of the words with the query's part of speech; or, if narrow, of those with its state and features."""
        cdef uint64_t key = <uint64_t>(query.state + 1) << 32 | <uint32_t>query.morph if is_narrow else query.part
        cdef int earlier, root = find_key(&self.trees.index, key)
        if root >= 0:
            return root
        cdef int index = self.first_in_state[query.state] if is_narrow else 0
        cdef Entry* entry
        root = self.endings.add_node(0)
        while 0 <= index < self.entry_count:
            entry = self.entries + index
            if self.belongs(entry, query, is_narrow):
                # Each pair of a word and a lemma counts once.
                earlier = find_key(&self.words, entry.word_key)
                while self.entries[earlier].lemma_key != entry.lemma_key or not self.belongs(
                    self.entries + earlier, query, is_narrow
                ):
                    earlier = self.entries[earlier].next_of_word
                if earlier == index:
                    self.endings.add_member(root, entry.word, self.edit_of(entry))
            index = entry.next_in_state if is_narrow else index + 1
        self.endings.weigh(root, -1)
        self.trees.add(key, root)
        return root

    cdef int edit_of(self, Entry* entry) except -1:
        if entry.edit == UNASKED:
            entry.edit = self.endings.number_of(edit_between(lower(<str>entry.word), lower(<str>entry.lemma)))
        return entry.edit

    cdef bint is_base_form(self, const Query* query) except -1:
        if not self.is_known(query.key, query.part):
            return False
        cdef int root = self.tree(query, True)
        return self.endings.nodes[root].unchanged > MOSTLY

    cdef inline int likeness(self, const Entry* entry, const Query* query) except -2:
        """-1 for another part of speech."""
        if self.parts[entry.state] != query.part:
            return -1
        return (
            SAME_STATE * (entry.state == query.state)
            + SAME_SPELLING * <bint>(<str>entry.word == <str>query.text)
            + SAME_MORPH * (entry.morph == query.morph)
        )

    cdef object seen(self, const Query* query):
        """The lemma from the sightings that are most like the query, or None."""
        cdef const Entry* alike = NULL
        cdef int likeness, most = -1, index = find_key(&self.words, query.key)
        cdef dict weights = None
        while index >= 0:
            likeness = self.likeness(self.entries + index, query)
            if likeness > most:
                alike, most, weights = self.entries + index, likeness, None
            elif likeness == most >= 0:
                weights = weights or {<str>alike.lemma: alike.weight}
                lemma = <str>self.entries[index].lemma
                weights[lemma] = weights.get(lemma, 0) + self.entries[index].weight
            index = self.entries[index].next_of_word
        if most < 0 or (not most & SAME_STATE and self.is_base_form(query)):
            return None
        lemma = max(weights, key=weights.__getitem__) if weights else <str>alike.lemma
        if query.part == self.name_part and not most & SAME_SPELLING and lowered_key(<void*>lemma) == query.key:
            return None
        return lemma

    cdef int count_casings(self, const Query* query, int case, bint in_state, int* hits) noexcept:
        """Counts how often each change is right in a sample of words with that case. Returns the sample's size."""
        cdef const Entry* entry
        cdef int index, change, size = 0
        for index in range(self.entry_count - 1, -1, -1):
            entry = self.entries + index
            if entry.case == case and (entry.state == query.state if in_state else self.belongs(entry, query, False)):
                for change in range(3):
                    hits[change] += starts_like_lemma(entry, change)
                size += 1
                if size == CASING_SAMPLE:
                    break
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

    cdef double odds_factor(self, edit, const Query* query) except -1:
        """0 if the edit does not fit the word, and more than 1 if it gives a known lemma."""
        cdef const Word* lowered = &query.lowered
        cdef str old_start, new_start, old_end, new_end
        old_start, new_start, old_end, new_end = <tuple>edit
        cdef int start = len(old_start), stop = lowered.length - len(old_end)
        if start >= stop or not has_at(lowered, 0, old_start) or not has_at(lowered, stop, old_end):
            return 0
        cdef uint64_t key = extend_text(string_key(<void*>new_start), lowered.text + start, stop - start)
        return KNOWN_LEMMA_ODDS if self.is_known(extend_string(key, <void*>new_end), query.part) else 1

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
            if self.is_known(extend_text(EMPTY_KEY, query.lowered.text, length), query.part):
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
        query.state, query.morph, query.part = state, morph, self.parts[state]
        seen = self.seen(&query)
        if seen is not None:
            return seen
        for place in range(word.length):
            has_letter = has_letter or Py_UNICODE_ISALPHA(word.text[place])
        if not has_letter:
            return reference.without_commas(text) if self.drops_commas and "," in text else text
        case = case_class(&word)
        if case != UNCASED:
            change = self.casing(&query, case)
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
            if not isinstance(token, str) or not 0 <= state[place] < self.state_count:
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
