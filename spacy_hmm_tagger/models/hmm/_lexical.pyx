"""Adds the lexical weights to the emissions. lexical.py is the readable version."""

cimport cython
from libc.string cimport memcpy

from ...features._dictionary cimport TRAITS, Listing
from ...learning._hashed cimport Items, slot_of
from ...tables._keys cimport EMPTY_KEY, extend_key, scatter
from ...tables._memory cimport prefetch
from ...text._words cimport Word, extend_text, lower_word, read_word
from ._emissions cimport CASELESS, RARE, Candidate, likeliest_state

from . import lexical

cdef enum:
    MOST_TEMPLATES = 64
    SHOWN_TRAITS = 5
    # The attributes, as in lexical.py.
    FEATURE = 0
    LIKELIEST = 1
    CASE = 2
    STANDING = 3
    WORD = 4
    FIRST = 5
    LAST = 6
    LAST_TWO = 7
    LISTED = 8
    FIRST_TRAIT = 9

cdef double UNIT = lexical.UNIT
cdef int[SHOWN_TRAITS] TRAIT_PLACES = lexical.TRAITS


@cython.final
cdef class LexicalWeights(Memory):
    def __cinit__(self, context, Dictionary dictionary):
        self.weights, self.mask = <const int8_t*>self.pin(context.lexical, "int8", -1), len(context.lexical) - 1
        self.templates, self.template_count = <const int*>self.pin(lexical.TEMPLATES, "int32", -1), len(lexical.TEMPLATES)
        self.state_features, self.dictionary = context.state_features, dictionary
        if self.template_count > MOST_TEMPLATES:
            raise ValueError("there are too many templates")

    cdef void describe(
        self, const Token* token, const Column* column, bint is_known, Described* memory, uint32_t* found
    ) noexcept nogil:
        """Writes a word's attributes. Its column must not have any context weights yet."""
        cdef uint64_t key = extend_key(token.key, column.word_class & CASELESS)
        cdef Described* described = memory + scatter(key, 64 - DESCRIBED_BITS)
        found[FEATURE], found[LIKELIEST] = column.feature, likeliest_state(column.candidates, column.count)
        found[CASE], found[STANDING] = (column.word_class & ~RARE) + 1, 2 * column.word_class + is_known + 1
        if described.key == key:
            memcpy(found + WORD, described.attributes, sizeof(described.attributes))
        else:
            self.describe_word(token, column.word_class & CASELESS, found)
            described.key = key
            memcpy(described.attributes, found + WORD, sizeof(described.attributes))

    cdef void describe_word(self, const Token* token, bint is_caseless, uint32_t* found) noexcept nogil:
        cdef Word word, lowered
        cdef Listing listing = Listing(-1, 0)
        cdef int trait
        read_word(token.text, &word)
        lower_word(&word, &lowered)
        cdef const uint32_t* end = lowered.text + word.length
        cdef int one = min(word.length, 1), two = min(word.length, 2)
        found[WORD] = <uint32_t>extend_text(EMPTY_KEY, lowered.text, word.length)
        found[FIRST] = <uint32_t>extend_text(EMPTY_KEY, lowered.text, one)
        found[LAST] = <uint32_t>extend_text(EMPTY_KEY, end - one, one)
        found[LAST_TWO] = <uint32_t>extend_text(EMPTY_KEY, end - two, two)
        if self.dictionary is not None:
            listing = self.dictionary.look_up(&lowered if is_caseless else &word)
        found[LISTED] = listing.listed + 1
        for trait in range(SHOWN_TRAITS):
            found[FIRST_TRAIT + trait] = (
                1 if listing.entry < 0
                else self.dictionary.traits[<Py_ssize_t>listing.entry * TRAITS + TRAIT_PLACES[trait]] + 2
            )

    cdef void apply(self, Column* segment, Py_ssize_t count, const uint32_t* attributes) noexcept nogil:
        """Changes the candidates of each word with a choice, which the other context weights have made its own."""
        cdef Items items = Items(attributes, count, ATTRIBUTES, self.templates, self.template_count)
        cdef uint32_t slots[MOST_TEMPLATES]
        cdef Candidate* candidate
        cdef Py_ssize_t position
        cdef int template, index, total
        for position in range(count):
            if segment[position].count == 1:
                continue
            for template in range(self.template_count):
                slots[template] = slot_of(&items, position, template)
                prefetch(self.weights + (slots[template] & self.mask))
            for index in range(segment[position].count):
                candidate, total = <Candidate*>segment[position].candidates + index, 0
                for template in range(self.template_count if candidate.state < self.state_features else 0):
                    total += self.weights[(slots[template] + <uint32_t>candidate.state) & self.mask]
                candidate.emission = <float>(candidate.emission + UNIT * total)
