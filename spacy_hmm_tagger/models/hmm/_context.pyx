"""Adds the context weights and the lexical weights to the emissions. context.py and lexical.py are the references."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ...features._dictionary cimport TRAITS, Listing
from ...learning._hashed cimport Items, slot_of
from ...tables._keys cimport EMPTY_KEY, extend_key, scatter
from ...tables._memory cimport prefetch
from ...text._words cimport MOST_READINGS, Word, extend_text, lower_word, read_word
from ._emissions cimport CASELESS, MAX_ALLOWED, RARE, Candidate, likeliest_state

import numpy as np

from . import lexical

cdef enum:
    VERB = 1
    CLAUSE_EDGE = 2
    QUESTION_MARK = 4
    FINITE_VERB = 8
    BARE_VERB = 16
    AUXILIARY = 32
    FULL_STOP = 64
    # These two are as in verbs.py.
    LEAST_WORDS = 3
    EARLY = 4
    NO_CLUSTER = 0
    # The slots after those of the four neighbours.
    LAST_EDGE = 4
    NEXT_EDGE = 5
    LAST_VERB = 6
    LAST_VERB_IN_QUESTION = 7
    SLOTS = 8
    TERMS = 7  # a word fills every slot but one of the last two

cdef double UNIT = 1.0 / 32


@cython.final
cdef class ContextWeights(Memory):
    def __cinit__(self, context, int state_count, double beam):
        self.state_count, self.beam = state_count, beam
        self.cluster_count, self.state_clusters = len(context.roles), context.state_clusters
        self.column_count = context.weights.shape[2]
        if not 2 <= self.state_clusters <= self.cluster_count or context.columns.max() >= self.column_count:
            raise ValueError("a cluster or a column is out of range")
        cdef Py_ssize_t count = self.cluster_count
        self.roles = <const uint8_t*>self.pin(context.roles, "uint8", count)
        # A state that came with further training has no weights, like the boundary.
        states = np.arange(state_count)
        columns = context.columns[:, states * (states < self.state_clusters)]
        self.columns = <const uint16_t*>self.copy(columns, "uint16", count * state_count)
        self.weights = <const uint8_t*>self.copy(context.weights, "uint8", SLOTS * count * self.column_count)
        self.pruning = <const uint8_t*>self.copy(context.pruning, "uint8", 2 * count * self.column_count)

    cdef inline const uint8_t* row(self, int slot, int cluster) noexcept nogil:
        return self.weights + (<Py_ssize_t>slot * self.cluster_count + cluster) * self.column_count

    cdef inline const uint16_t* places(self, const Column* column) noexcept nogil:
        """Returns for each state where in a row the word's weight is."""
        return self.columns + <Py_ssize_t>column.cluster * self.state_count

    cdef inline void prune(self, Column* column, int before, int after, Candidate* room) noexcept nogil:
        """Drops the unlikely candidates. If several are left, they move to `room`.

        `before` and `after` are the neighbours' clusters.
        """
        cdef const uint8_t* left = self.pruning + <Py_ssize_t>before * self.column_count
        cdef const uint8_t* right = self.pruning + <Py_ssize_t>(self.cluster_count + after) * self.column_count
        cdef const uint16_t* places = self.places(column)
        cdef const Candidate* candidates = column.candidates
        cdef const Candidate* best = candidates
        cdef double scores[MAX_ALLOWED]
        cdef double score, top = -INFINITY, second = -INFINITY
        cdef Py_ssize_t index, place, kept = 0, count = column.count
        for index in range(count):
            place = places[candidates[index].state]
            scores[index] = score = candidates[index].emission + UNIT * (left[place] + right[place])
            best = candidates + index if score > top else best
            second, top = max(second, min(top, score)), max(top, score)
        cdef double least = -INFINITY if column.is_near_constraint else top - self.beam
        if second < least:
            column.candidates, column.count = best, 1
            return
        for index in range(count):
            room[kept] = candidates[index]
            kept += not scores[index] < least
        column.candidates, column.count = room, kept

    cdef inline void rescore(self, Column* column, const uint8_t** rows) noexcept nogil:
        """Adds their weights in `rows` to the candidates, which `prune` has moved out of the model's tables."""
        cdef Candidate* candidates = <Candidate*>column.candidates
        cdef const uint16_t* places = self.places(column)
        cdef Py_ssize_t index, term, place
        cdef int total
        for index in range(column.count):
            place, total = places[candidates[index].state], -128 * TERMS
            for term in range(TERMS):
                total += rows[term][place]
            candidates[index].emission = <float>(candidates[index].emission + UNIT * total)

    cdef Candidate* apply(self, Column* segment, Py_ssize_t count, Candidate* room) noexcept nogil:
        """Gives each word with a choice new candidates, which are written to `room`. Returns what is left of that."""
        cdef const uint8_t* rows[TERMS]
        cdef const uint8_t* roles = self.roles
        cdef Column* column
        cdef Py_ssize_t position
        cdef int cluster, after = NO_CLUSTER, edge = NO_CLUSTER, verb = NO_CLUSTER
        cdef int verb_slot = LAST_VERB_IN_QUESTION if roles[segment[count - 1].cluster] & QUESTION_MARK else LAST_VERB
        for position in range(count - 1, -1, -1):
            column = segment + position
            cluster, column.next_edge = column.cluster, edge
            if column.count > 1:
                self.prune(column, segment[position - 1].cluster if position else NO_CLUSTER, after, room)
                room += column.count
            after, edge = cluster, cluster if roles[cluster] & (VERB | CLAUSE_EDGE) else edge
        edge = NO_CLUSTER
        for position in range(count):
            column = segment + position
            if column.count > 1:
                rows[0] = self.row(0, segment[position - 2].cluster if position >= 2 else NO_CLUSTER)
                rows[1] = self.row(1, segment[position - 1].cluster if position >= 1 else NO_CLUSTER)
                rows[2] = self.row(2, segment[position + 1].cluster if position + 1 < count else NO_CLUSTER)
                rows[3] = self.row(3, segment[position + 2].cluster if position + 2 < count else NO_CLUSTER)
                rows[4], rows[5] = self.row(LAST_EDGE, edge), self.row(NEXT_EDGE, column.next_edge)
                rows[6] = self.row(verb_slot, verb)
                self.rescore(column, rows)
            cluster = column.cluster
            verb = cluster if roles[cluster] & VERB else verb
            edge = cluster if roles[cluster] & (VERB | CLAUSE_EDGE) else edge
        return room

    cdef inline int role_of(self, int state) noexcept nogil:
        return self.roles[state if state < self.state_clusters else 1]

    cdef bint favour_missing_verb(
        self, Column* segment, const int* states, Py_ssize_t count, double bonus
    ) noexcept nogil:
        """Does what verbs.py explains, given the best path's `states`. It returns whether any emission has changed."""
        cdef int index, last = self.roles[segment[count - 1].cluster]
        cdef int role = FINITE_VERB, enough = FINITE_VERB | BARE_VERB
        cdef Py_ssize_t place, after = 0, first = 0
        cdef Candidate* candidates
        cdef bint has_changed = False
        if count < LEAST_WORDS or not last & FULL_STOP:
            return False
        for place in range(min(count, <Py_ssize_t>EARLY) if last & QUESTION_MARK else 0):
            if self.roles[segment[place].cluster] & AUXILIARY and self.role_of(states[place]) & FINITE_VERB:
                role, enough, after, first = BARE_VERB, BARE_VERB, place + 1, place + 2
                break
        for place in range(after, count):
            if self.role_of(states[place]) & enough:
                return False
        for place in range(first, count):
            # Only a word with a choice has candidates of its own, which may be changed.
            candidates = <Candidate*>segment[place].candidates
            for index in range(segment[place].count if segment[place].count > 1 else 0):
                if self.role_of(candidates[index].state) & role:
                    candidates[index].emission, has_changed = <float>(candidates[index].emission + bonus), True
        return has_changed


cdef enum:
    MOST_TEMPLATES = 64
    SHOWN_TRAITS = 5
    # The attributes, as in lexical.py.
    CLUSTER = 0
    LIKELIEST = 1
    CASE = 2
    WORD_CLASS = 3
    WORD = 4
    FIRST = 5
    LAST = 6
    LAST_TWO = 7
    LISTED = 8
    FIRST_TRAIT = 9

cdef double LEXICAL_UNIT = lexical.UNIT, RIVALS_SHARE = lexical.RIVALS_SHARE
cdef int[SHOWN_TRAITS] TRAIT_PLACES = lexical.TRAITS


@cython.final
cdef class LexicalWeights(Memory):
    def __cinit__(self, context, Dictionary dictionary):
        self.weights, self.mask = <const int8_t*>self.pin(context.lexical, "int8", -1), len(context.lexical) - 1
        self.templates, self.template_count = <const int*>self.pin(lexical.TEMPLATES, "int32", -1), len(lexical.TEMPLATES)
        self.state_clusters, self.dictionary = context.state_clusters, dictionary
        if self.template_count > MOST_TEMPLATES:
            raise ValueError("there are too many templates")

    cdef void describe(
        self, const Token* token, const Column* column, bint is_known, Described* memory, uint32_t* attributes
    ) noexcept nogil:
        """Writes a word's attributes. Its column must not have any context weights yet."""
        cdef uint64_t key = extend_key(token.key, column.word_class & CASELESS)
        cdef Described* described = memory + scatter(key, 64 - DESCRIBED_BITS)
        attributes[CLUSTER], attributes[LIKELIEST] = column.cluster, likeliest_state(column.candidates, column.count)
        attributes[CASE], attributes[WORD_CLASS] = (column.word_class & ~RARE) + 1, 2 * column.word_class + is_known + 1
        if described.key == key:
            memcpy(attributes + WORD, described.attributes, sizeof(described.attributes))
        else:
            self.describe_word(token, column.word_class & CASELESS, attributes)
            described.key = key
            memcpy(described.attributes, attributes + WORD, sizeof(described.attributes))

    cdef void describe_word(self, const Token* token, bint is_caseless, uint32_t* attributes) noexcept nogil:
        cdef Word word, lowered
        cdef Listing listing = Listing(-1, 0)
        cdef int trait
        read_word(token.text, &word)
        lower_word(&word, &lowered)
        cdef const uint32_t* end = lowered.text + word.length
        cdef int one = min(word.length, 1), two = min(word.length, 2)
        attributes[WORD] = <uint32_t>extend_text(EMPTY_KEY, lowered.text, word.length)
        attributes[FIRST] = <uint32_t>extend_text(EMPTY_KEY, lowered.text, one)
        attributes[LAST] = <uint32_t>extend_text(EMPTY_KEY, end - one, one)
        attributes[LAST_TWO] = <uint32_t>extend_text(EMPTY_KEY, end - two, two)
        if self.dictionary is not None:
            listing = self.dictionary.look_up(&lowered if is_caseless else &word)
        attributes[LISTED] = listing.listed + 1
        for trait in range(SHOWN_TRAITS):
            attributes[FIRST_TRAIT + trait] = (
                1 if listing.entry < 0
                else self.dictionary.traits[<Py_ssize_t>listing.entry * TRAITS + TRAIT_PLACES[trait]] + 2
            )

    cdef inline void rescore(self, Column* column, const Items* items, Py_ssize_t position, int reading, double unit) noexcept nogil:
        """Changes those of a word's candidates that one of its readings gave."""
        cdef uint32_t slots[MOST_TEMPLATES]
        cdef Candidate* candidate
        cdef int template, index, total
        for template in range(self.template_count):
            slots[template] = slot_of(items, position, template)
            prefetch(self.weights + (slots[template] & self.mask))
        for index in range(column.count):
            candidate, total = <Candidate*>column.candidates + index, 0
            if candidate.reading == reading and candidate.state < self.state_clusters:
                for template in range(self.template_count):
                    total += self.weights[(slots[template] + <uint32_t>candidate.state) & self.mask]
                candidate.emission = <float>(candidate.emission + unit * total)

    cdef void apply(self, Column* segment, Py_ssize_t count, uint32_t* attributes, const uint32_t* by_reading) noexcept nogil:
        """Changes the candidates of each word with a choice, which the other context weights have made its own.

        `by_reading` has room for MOST_READINGS rows of attributes a word. Its neighbours see only a word's first.
        """
        cdef Items items = Items(attributes, count, ATTRIBUTES, self.templates, self.template_count)
        cdef size_t size = ATTRIBUTES * sizeof(uint32_t)
        cdef const uint32_t* own
        cdef Py_ssize_t position
        cdef int index, reading, readings
        for position in range(count):
            if segment[position].count == 1:
                continue
            readings = 0
            for index in range(segment[position].count):
                readings |= 1 << segment[position].candidates[index].reading
            if readings == 1:
                self.rescore(segment + position, &items, position, 0, LEXICAL_UNIT)
                continue
            own = by_reading + position * MOST_READINGS * ATTRIBUTES
            for reading in range(MOST_READINGS):
                if readings >> reading & 1:
                    memcpy(attributes + position * ATTRIBUTES, own + reading * ATTRIBUTES, size)
                    self.rescore(segment + position, &items, position, reading, LEXICAL_UNIT * RIVALS_SHARE)
            memcpy(attributes + position * ATTRIBUTES, own, size)
