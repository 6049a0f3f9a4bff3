"""From words to the HMM's columns, and on to the best states. reference.py is the readable version."""

cimport cython
from cpython.mem cimport PyMem_RawFree
from libc.math cimport INFINITY
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from ...lattice._lattice cimport Lattice
from ...tables._keys cimport extend_key, find_key, prefetch_key, scatter
from ...tables._memory cimport data_of, prefetch, release, reserve
from ...text._words cimport (
    CAPITALISED,
    LOWER,
    UPPER,
    PyUnicode_GET_LENGTH,
    Word,
    case_class,
    lower_word,
    lowered_key,
    read_word,
)
from ._emissions cimport MAX_ALLOWED, RARE, on_grid
from ._lattice cimport MAYBE, NO, YES
from ._transitions cimport BOUNDARY, COMMON, ending_score, history_row, history_score, pair_score

cdef extern from "Python.h":
    void* PyMem_RawCalloc(size_t count, size_t size) nogil

# These two are as in casing.py.
cdef double LIKELY_END = -0.5
cdef int LONGEST_MINOR_WORD = 4


@cython.final
cdef class HMMFinder(Finder):
    def __cinit__(self, Emissions cased not None, Emissions caseless, Cues cues, settings, is_minor_state):
        if caseless is not None and caseless.transitions is not cased.transitions:
            raise ValueError("the emissions belong to different models")
        if cues is not None and max(cased.highest_cue, (caseless or cased).highest_cue) >= cues.cue_count:
            raise ValueError("a cue is out of range")
        self.cased, self.caseless, self.cues, self.tables = cased, caseless, cues, cased.transitions
        self.state_count, self.end_threshold = self.tables.state_count, settings.end_threshold
        self.lone_word_context, self.headline_words = settings.lone_word_context, settings.headline_words
        self.end_caution = settings.end_caution
        self.minor_state_array = is_minor_state
        self.is_minor_state = <uint8_t*>data_of(is_minor_state, "uint8", self.state_count)
        self.search = Search(self.tables, settings.search_beam or INFINITY)
        self.lattice = self.hmm_lattice = HMMLattice(self.tables, (cased, caseless))
        reserve(&self.score_buffer, self.state_count * sizeof(double))
        self.guesses = <Guess*>PyMem_RawCalloc(1 << GUESS_BITS, sizeof(Guess))
        if self.guesses == NULL:
            raise MemoryError()

    def __dealloc__(self):
        PyMem_RawFree(self.guesses)
        release(&self.row_buffer)
        release(&self.score_buffer)

    cdef inline int case_of(self, const Token* token, int row) noexcept nogil:
        cdef Word word
        if row >= 0:
            return self.cased.words[row].word_class % RARE
        read_word(token.text, &word)
        return case_class(&word)

    cdef bint is_minor(self, const Token* token, int row) noexcept nogil:
        if row < 0 or PyUnicode_GET_LENGTH(token.text) > LONGEST_MINOR_WORD:
            return False
        cdef const Candidate* candidates = self.cased.candidates + self.cased.words[row].start
        cdef int index, best = 0
        for index in range(1, self.cased.words[row].count):
            best = index if candidates[index].emission > candidates[best].emission else best
        return self.is_minor_state[candidates[best].state]

    cdef bint lacks_case(self, const Token* tokens, const int* rows, Py_ssize_t count) noexcept nogil:
        """`lacks_case` of casing.py. `rows` are the words' rows in the cased lexicon."""
        cdef Py_ssize_t[4] cases = [0, 0, 0, 0]
        cdef Py_ssize_t index, last_lower = 0
        cdef bint may_be_headline = self.headline_words > 0
        cdef int case
        for index in range(count):
            case = self.case_of(tokens + index, rows[index])
            cases[case] += 1
            if case == LOWER:
                last_lower = index
                may_be_headline = may_be_headline and self.is_minor(tokens + index, rows[index])
            if cases[CAPITALISED] and not may_be_headline:
                return False
        if cases[CAPITALISED]:
            return cases[CAPITALISED] >= max(<Py_ssize_t>self.headline_words, cases[LOWER] + 1)
        if self.lone_word_context < 1 and cases[LOWER] == 1 and not cases[UPPER]:
            return rows[last_lower] < 0 and find_key(&self.caseless.lexicon.words, tokens[last_lower].key) >= 0
        return not (cases[LOWER] and cases[UPPER])

    cdef int add_guesses(self, Emissions emissions, const Token* token, int row, Column* column) except -1 nogil:
        """Gives the column candidates of its own. Guessing is slow and words repeat, so the last ones are kept."""
        cdef size_t room = (self.own_count + MAX_ALLOWED) * sizeof(Candidate)
        cdef Candidate* found = <Candidate*>reserve(&self.hmm_lattice.own_candidates, room) + self.own_count
        cdef uint64_t key = extend_key(token.key, emissions.class_offset) ^ (token.allowed.key if token.allowed else 0)
        cdef Guess* guess = self.guesses + scatter(key, 64 - GUESS_BITS)
        cdef int index, best = 0, count = guess.count
        if count and guess.key == key:
            memcpy(found, guess.candidates, sizeof(guess.candidates))
        else:
            count = emissions.choose(token, row, <double*>self.score_buffer.data, found)
            if count <= MOST_KEPT_GUESSES:
                guess.key, guess.count = key, count
                memcpy(guess.candidates, found, count * sizeof(Candidate))
        column.count, column.own_start = count, self.own_count
        self.own_count += count
        if row < 0 and self.cues is not None:
            for index in range(1, count):
                best = index if found[index].emission > found[best].emission else best
            column.cue = found[best].state if found[best].state < self.cues.state_cues else 1
        return 0

    cdef inline const WordEntry* fill_column(
        self, Emissions emissions, const Token* token, int row, Column* column
    ) except NULL nogil:
        cdef const WordEntry* entry
        cdef Word word
        if row >= 0:
            entry = emissions.words + row
        else:
            read_word(token.text, &word)
            if emissions.class_offset:
                lower_word(&word, &word)
            entry = emissions.words + emissions.word_count + case_class(&word) + RARE + emissions.class_offset
        column.candidates, column.count, column.own_start = emissions.candidates + entry.start, entry.count, -1
        column.word_class, column.cue, column.is_constrained = entry.word_class, entry.cue, token.allowed != NULL
        column.ends, column.end_weight, column.ends_stretch, column.is_near_constraint = NO, 0, False, False
        prefetch(column.candidates)
        prefetch(self.tables.before.rows + entry.context)
        prefetch(self.tables.after.rows + entry.context)
        prefetch(self.tables.histories.rows + entry.context)
        if row < 0 or token.allowed:
            self.add_guesses(emissions, token, row, column)
        if self.cues is not None:
            prefetch(self.cues.screen + column.cue * self.cues.column_count)
            prefetch(self.cues.screen + (self.cues.cue_count + column.cue) * self.cues.column_count)
            prefetch(self.cues.columns + column.cue * self.cues.state_cues)
        return entry

    cdef int soften_context(self, Column* column) except -1 nogil:
        """For a word on its own, takes part of what the sentence's edges say back out of the emissions."""
        cdef Candidate* own = <Candidate*>reserve(&self.hmm_lattice.own_candidates, MAX_ALLOWED * sizeof(Candidate))
        cdef double context
        cdef int index
        for index in range(column.count):
            own[index] = column.candidates[index]
            context = (
                pair_score(self.tables, BOUNDARY, -1, column.word_class, own[index].state, own[index].context)
                + history_score(self.tables, BOUNDARY, BOUNDARY, -1, own[index].state)
                + ending_score(self.tables, BOUNDARY, own[index].state, own[index].context)
            )
            own[index].emission = <float>on_grid(own[index].emission - (1 - self.lone_word_context) * context)
        column.candidates = own
        return 0

    cdef int look_words_up(self, const Token* tokens, Py_ssize_t count) except -1 nogil:
        """Fills each word's column from the tables that suit the case of its stretch."""
        cdef int* rows = <int*>reserve(&self.row_buffer, count * sizeof(int))
        cdef Column* columns = <Column*>reserve(&self.hmm_lattice.column_buffer, count * sizeof(Column))
        cdef const WordEntry* known = self.cased.words
        cdef const WordEntry* entry
        cdef Py_ssize_t position, near, stop, start = 0
        cdef double end_odds, closing = -INFINITY
        cdef bint is_caseless
        cdef int row
        self.hmm_lattice.columns, self.hmm_lattice.word_count, self.own_count = columns, count, 0
        # One pass for each level of indirection, so that the cache misses overlap.
        for position in range(count):
            prefetch_key(&self.cased.lexicon.words, tokens[position].key)
        for position in range(count):
            rows[position] = find_key(&self.cased.lexicon.words, tokens[position].key)
            prefetch(known + max(rows[position], 0))
        while start < count:
            stop = start + 1
            while stop < count and not (rows[stop - 1] >= 0 and known[rows[stop - 1]].closing > LIKELY_END):
                stop += 1
            is_caseless = self.caseless is not None and self.lacks_case(tokens + start, rows + start, stop - start)
            for position in range(start, stop):
                if is_caseless:
                    row = find_key(&self.caseless.lexicon.words, lowered_key(tokens[position].text))
                    entry = self.fill_column(self.caseless, tokens + position, row, columns + position)
                else:
                    entry = self.fill_column(self.cased, tokens + position, rows[position], columns + position)
                end_odds = closing + entry.opening
                if end_odds > self.end_threshold and position:
                    columns[position - 1].ends = MAYBE
                    columns[position - 1].end_weight = <float>(self.end_caution * end_odds)
                closing = entry.closing
            columns[stop - 1].ends_stretch, start = True, stop
        # The lattice's own candidates may have moved while they grew.
        cdef const Candidate* own = <Candidate*>self.hmm_lattice.own_candidates.data
        for position in range(count if self.own_count else 0):
            if columns[position].own_start >= 0:
                columns[position].candidates = own + columns[position].own_start
            if columns[position].is_constrained:
                for near in range(max(position - 1, 0), min(position + 2, count)):
                    columns[near].is_near_constraint = True
        return 0

    cdef int prefetch_contexts(self) except -1 nogil:
        """Starts loading the rows that the search will need, which for rarer words are not in the cache.

        Few words have more than two candidates, and the first of the word before is the likeliest history.
        """
        cdef const Column* columns = self.hmm_lattice.columns
        cdef const Candidate* candidate
        cdef Py_ssize_t position, count = 0, length = self.hmm_lattice.word_count
        cdef int* histories = <int*>reserve(&self.row_buffer, 2 * length * sizeof(int))
        cdef unsigned int index, nearby, state, previous = BOUNDARY
        for position in range(length):
            # The search scores nothing for a word with no choice between two others.
            nearby = columns[max(position - 1, 0)].count | columns[min(position + 1, length - 1)].count
            for index in range(min(columns[position].count, 2) * ((nearby | columns[position].count) > 1)):
                candidate = columns[position].candidates + index
                state, histories[count] = candidate.state, history_row(self.tables, previous, candidate.context)
                prefetch(self.tables.before.values + self.tables.before.rows[candidate.context].start)
                prefetch(self.tables.after.values + self.tables.after.rows[candidate.context].start)
                prefetch(self.tables.after_pair.rows + histories[count])
                prefetch(self.tables.common_trigrams + (state % COMMON * COMMON + previous % COMMON) * COMMON)
                count += 1
            previous = columns[position].candidates.state
        for position in range(count):
            prefetch(self.tables.after_pair.values + self.tables.after_pair.rows[histories[position]].start)
        return 0

    cdef int add_cues(self) except -1 nogil:
        cdef Column* columns = self.hmm_lattice.columns
        cdef Py_ssize_t position, start = 0, candidates = 0
        for position in range(self.hmm_lattice.word_count):
            candidates += columns[position].count
        cdef Candidate* room = <Candidate*>reserve(&self.hmm_lattice.cued_candidates, candidates * sizeof(Candidate))
        for position in range(self.hmm_lattice.word_count):
            if columns[position].ends_stretch:
                room, start = self.cues.apply(columns + start, position + 1 - start, room), position + 1
        return 0

    cdef int fill_columns(self, const Token* tokens, Py_ssize_t count) except -1 nogil:
        self.look_words_up(tokens, count)
        if count > 1 and self.cues is not None:
            self.add_cues()
        self.prefetch_contexts()
        if count:
            self.hmm_lattice.columns[count - 1].ends = YES
        if count == 1 and self.lone_word_context < 1:
            self.soften_context(self.hmm_lattice.columns)
        return 0

    cdef int find(self, const Token* tokens, Py_ssize_t count, int* states) except -1 nogil:
        cdef Py_ssize_t position
        self.fill_columns(tokens, count)
        cdef bint is_possible = self.search.run(self.hmm_lattice)
        for position in range(count):
            states[position] = self.hmm_lattice.columns[position].candidates[self.hmm_lattice.path[position]].state
        return is_possible

    cdef int complete_lattice(self) except -1 nogil:
        return self.hmm_lattice.add_nodes()

    cdef void mark_sentence_ends(self, uint8_t* ends, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t position
        for position in range(count):
            ends[position] = self.hmm_lattice.columns[position].ends == YES

    cdef Lattice take_lattice(self):
        cdef HMMLattice taken = self.hmm_lattice
        taken.add_nodes()
        self.lattice = self.hmm_lattice = HMMLattice(self.tables, taken.owners)
        return taken
