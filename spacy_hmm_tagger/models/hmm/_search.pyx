"""From words to the HMM's columns, and on to the best states. reference.py is the readable version."""

cimport cython
from cpython.mem cimport PyMem_RawFree
from libc.math cimport INFINITY
from libc.stdint cimport uint16_t, uint32_t, uint8_t
from libc.string cimport memcpy, memmove, memset

from ...lattice._lattice cimport Lattice
from ...tables._keys cimport Index, extend_key, find_key, prefetch_key, scatter
from ...tables._memory cimport data_of, prefetch, release, reserve
from ...text._words cimport (
    CAPITALISED,
    LOWER,
    MOST_READINGS,
    UPPER,
    PyUnicode_GET_LENGTH,
    Reading,
    Word,
    case_class,
    is_symbol,
    lowered_key,
    read_word,
)
from ._context cimport ATTRIBUTES, DESCRIBED_BITS
from ._emissions cimport MAX_ALLOWED, RARE, likeliest_state, on_grid
from ._transitions cimport BOUNDARY, NO_CONTEXT, History, ending_score, history_of, step_score
from ._viterbi cimport MAYBE, NO, YES

cdef extern from "Python.h":
    void* PyMem_RawCalloc(size_t count, size_t size) nogil

cdef enum:
    LINE = 32  # the units in a line of the cache

cdef double COST_UNIT = 1.25 / 16  # as in habits.py
# These two are as in casing.py.
cdef double LIKELY_END = -0.5
cdef int LONGEST_MINOR_WORD = 4


cdef Py_ssize_t first_word(const Token* tokens, Py_ssize_t count) noexcept nogil:
    """Returns the place of the first token that is no symbol, or `count`."""
    cdef Py_ssize_t position
    cdef Word word
    for position in range(count):
        read_word(tokens[position].text, &word)
        if not is_symbol(&word):
            return position
    return count


cdef inline void fill_column(Column* column, const Candidate* candidates, const WordEntry* entry) noexcept nogil:
    column.candidates, column.count = candidates, entry.count
    column.word_class, column.cluster = entry.word_class, entry.cluster


cdef inline int add_candidate(Candidate* merged, int count, Candidate added) noexcept nogil:
    """Adds to a list in state order, where the likelier of two with one state stays. Returns the new count."""
    cdef int index = 0
    while index < count and merged[index].state < added.state:
        index += 1
    if index < count and merged[index].state == added.state:
        if added.emission > merged[index].emission:
            merged[index] = added
        return count
    memmove(merged + index + 1, merged + index, (count - index) * sizeof(Candidate))
    merged[index] = added
    return count + 1


cdef int copy_likeliest(const Candidate* merged, int count, int most, double beam, Candidate* kept) noexcept nogil:
    """Copies those within the beam, up to `most` of them, and returns how many."""
    cdef int index, other, rank, size = 0
    cdef double top = -INFINITY
    for index in range(count):
        top = max(top, merged[index].emission)
    for index in range(count):
        rank = 0
        for other in range(count if count > most else 0):
            rank += merged[other].emission > merged[index].emission or (
                merged[other].emission == merged[index].emission and other < index
            )
        kept[size] = merged[index]
        size += rank < most and merged[index].emission >= top - beam
    return size


@cython.final
cdef class HMMSearch(Search):
    def __cinit__(
        self,
        Emissions cased not None,
        Emissions caseless,
        ContextWeights context,
        LexicalWeights lexical,
        settings,
        is_minor_state,
    ):
        if caseless is not None and caseless.transitions is not cased.transitions:
            raise ValueError("the emissions belong to different models")
        highest_cluster = max(cased.highest_cluster, (caseless or cased).highest_cluster)
        if context is not None and highest_cluster >= context.cluster_count:
            raise ValueError("a cluster is out of range")
        if context is not None and context.state_count != cased.state_count:
            raise ValueError("the clusters belong to another model")
        self.cased, self.caseless, self.context, self.tables = cased, caseless, context, cased.transitions
        self.lexical, self.known_beam = lexical, settings.known_beam
        self.state_count, self.end_threshold = self.tables.state_count, settings.end_threshold
        self.lone_word_context, self.headline_words = settings.lone_word_context, settings.headline_words
        self.end_caution, self.verb_bonus = settings.end_caution, settings.verb_bonus if context else 0
        self.minor_state_array = is_minor_state
        self.is_minor_state = <uint8_t*>data_of(is_minor_state, "uint8", self.state_count)
        self.viterbi = Viterbi(self.tables, settings.search_beam or INFINITY)
        self.lattice = self.hmm_lattice = HMMLattice(self.tables, (cased, caseless))
        reserve(&self.score_buffer, 2 * self.state_count * sizeof(double))
        self.guesses = <Guess*>PyMem_RawCalloc(1 << GUESS_BITS, sizeof(Guess))
        self.described = <Described*>PyMem_RawCalloc(1 << DESCRIBED_BITS if lexical else 1, sizeof(Described))
        if self.guesses == NULL or self.described == NULL:
            raise MemoryError()

    def __dealloc__(self):
        PyMem_RawFree(self.guesses)
        PyMem_RawFree(self.described)
        release(&self.row_buffer)
        release(&self.score_buffer)
        release(&self.attribute_buffer)
        release(&self.reading_buffer)

    cdef inline int case_of(self, const Token* token, int row) noexcept nogil:
        cdef Word word
        if row >= 0:
            return self.cased.words[row].word_class % RARE
        read_word(token.text, &word)
        return case_class(&word)

    cdef bint is_minor(self, const Token* token, int row) noexcept nogil:
        if row < 0 or PyUnicode_GET_LENGTH(token.text) > LONGEST_MINOR_WORD:
            return False
        cdef const WordEntry* entry = self.cased.words + row
        return self.is_minor_state[likeliest_state(self.cased.candidates + entry.start, entry.count)]

    cdef bint lacks_case(self, const Token* tokens, const int* rows, Py_ssize_t count) noexcept nogil:
        """Does what `lacks_case` of casing.py does. `rows` are the words' rows among the cased known words."""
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
            return rows[last_lower] < 0 and find_key(&self.caseless.known_words.words, tokens[last_lower].key) >= 0
        return not (cases[LOWER] and cases[UPPER])

    cdef const WordEntry* guess_column(
        self, Emissions emissions, const Token* token, int row, bint is_opener, Column* column
    ) except NULL nogil:
        """Fills the column of an unknown or constrained word.

        Guessing is slow and words repeat, so the last are kept.
        """
        cdef size_t room = (self.own_count + MAX_ALLOWED) * sizeof(Candidate)
        cdef Candidate* candidates = <Candidate*>reserve(&self.hmm_lattice.own_candidates, room) + self.own_count
        cdef uint64_t key = extend_key(token.key, emissions.class_offset + (is_opener and (emissions.opener_weight != 0 or emissions.verb_state != 0)))
        key ^= token.allowed.key if token.allowed else 0
        cdef Guess* guess = self.guesses + scatter(key, 64 - GUESS_BITS)
        cdef const WordEntry* entry
        cdef int state, count = guess.count
        if count and guess.key == key:
            entry = emissions.words + guess.row
            memcpy(candidates, guess.candidates, sizeof(guess.candidates))
        else:
            entry = emissions.words + row if row >= 0 else emissions.class_entry(token)
            count = emissions.choose(token, row, is_opener, <double*>self.score_buffer.data, candidates)
            if count <= MOST_KEPT_GUESSES:
                guess.key, guess.count, guess.row = key, count, <int>(entry - emissions.words)
                memcpy(guess.candidates, candidates, count * sizeof(Candidate))
        fill_column(column, candidates, entry)
        column.count, column.is_guessed, column.is_constrained = count, True, token.allowed != NULL
        self.own_count += count
        self.has_constraint |= column.is_constrained
        if row < 0 and self.context is not None:
            state = likeliest_state(candidates, count)
            column.cluster = state if state < self.context.state_clusters else 1
        return entry

    cdef inline uint32_t* attributes_by_reading(self, Py_ssize_t position) noexcept nogil:
        return <uint32_t*>self.reading_buffer.data + position * MOST_READINGS * ATTRIBUTES

    cdef const WordEntry* merge_readings(
        self, Emissions emissions, const Token* token, bint is_opener, Column* column
    ) except NULL nogil:
        """Fills the column of a word that has several readings. Each state goes with the reading that suits it best."""
        cdef Candidate merged[MOST_READINGS * MAX_ALLOWED]
        cdef Candidate candidate
        cdef Column other
        cdef Column* filled
        cdef const Reading* reading
        cdef const WordEntry* entry
        cdef const WordEntry* first_entry = NULL
        cdef Token spelt = token[0]
        cdef uint32_t* attributes
        cdef int number, index, row, count = 0
        for number in range(token.readings.count):
            reading, filled = token.readings.items + number, &other if number else column
            spelt.text, spelt.key = reading.text, reading.key
            row = find_key(&emissions.known_words.words, reading.key)
            if row < 0 or token.allowed:
                entry = self.guess_column(emissions, &spelt, row, is_opener, filled)
                self.own_count -= filled.count
            else:
                entry = emissions.words + row
                fill_column(filled, emissions.candidates + entry.start, entry)
            first_entry = first_entry if number else entry
            if self.lexical is not None:
                attributes = self.attributes_by_reading(column - self.hmm_lattice.columns) + number * ATTRIBUTES
                self.lexical.describe(&spelt, filled, row >= 0, self.described, attributes)
            for index in range(filled.count):
                candidate = filled.candidates[index]
                candidate.emission, candidate.reading = <float>(candidate.emission + reading.score * COST_UNIT), number
                count = add_candidate(merged, count, candidate)
        cdef size_t room = (self.own_count + MAX_ALLOWED + 1) * sizeof(Candidate)
        cdef Candidate* own = <Candidate*>reserve(&self.hmm_lattice.own_candidates, room) + self.own_count
        cdef int most = max(emissions.most_guesses, column.count)
        column.count = copy_likeliest(merged, count, most, INFINITY if token.allowed else self.known_beam, own)
        column.candidates, column.is_guessed, self.has_readings = own, True, True
        self.own_count += column.count
        return first_entry

    cdef int soften_context(self, Column* column) except -1 nogil:
        """Takes part of what the sentence's edges say back out of the emissions, for a word on its own."""
        cdef Candidate* own = <Candidate*>reserve(&self.hmm_lattice.own_candidates, MAX_ALLOWED * sizeof(Candidate))
        cdef History start = history_of(self.tables, BOUNDARY, BOUNDARY, NO_CONTEXT)
        cdef double context
        cdef int index
        for index in range(column.count):
            own[index] = column.candidates[index]
            context = step_score(self.tables, &start, column.word_class, own[index].state, own[index].context)
            context += ending_score(self.tables, BOUNDARY, own[index].state, own[index].context)
            own[index].emission = <float>on_grid(own[index].emission - (1 - self.lone_word_context) * context)
        column.candidates = own
        return 0

    cdef int look_words_up(self, const Token* tokens, Py_ssize_t count) except -1 nogil:
        """Fills each word's column from the tables that suit the case of its segment."""
        cdef int* rows = <int*>reserve(&self.row_buffer, count * sizeof(int))
        cdef Index words = self.cased.known_words.words
        cdef const WordEntry* known = self.cased.words
        cdef Py_ssize_t position, stop, start = 0
        cdef double closing = -INFINITY
        # One pass for each level of indirection, so that the cache misses overlap.
        for position in range(count):
            prefetch_key(&words, tokens[position].key)
        for position in range(count):
            rows[position] = find_key(&words, tokens[position].key)
            prefetch(known + rows[position])
        while start < count:
            stop = start + 1
            while stop < count and not (rows[stop - 1] >= 0 and known[rows[stop - 1]].closing > LIKELY_END):
                stop += 1
            if self.caseless is not None and self.lacks_case(tokens + start, rows + start, stop - start):
                for position in range(start, stop):
                    rows[position] = find_key(&self.caseless.known_words.words, lowered_key(tokens[position].text))
                self.fill_segment(self.caseless, tokens, rows, start, stop, &closing)
            else:
                self.fill_segment(self.cased, tokens, rows, start, stop, &closing)
            start = stop
        return 0

    cdef int fill_segment(
        self, Emissions emissions, const Token* tokens, const int* rows, Py_ssize_t start, Py_ssize_t stop, double* last
    ) except -1 nogil:
        """`last` holds the `closing` of the word before, and is given that of this segment's last word."""
        cdef Column* columns = self.hmm_lattice.columns
        cdef const WordEntry* known = emissions.words
        cdef const Candidate* candidates = emissions.candidates
        cdef const WordEntry* entry
        cdef const Token* token
        cdef Py_ssize_t position, opener = -1, candidate_count = 0
        cdef double end_odds, closing = last[0], end_threshold = self.end_threshold
        for position in range(start, stop):
            token = tokens + position
            if rows[position] < 0 or (<size_t>token.allowed | <size_t>token.readings):
                if opener < 0:
                    opener = start + first_word(tokens + start, stop - start)
                if token.readings:
                    entry = self.merge_readings(emissions, token, position == opener, columns + position)
                else:
                    entry = self.guess_column(emissions, token, rows[position], position == opener, columns + position)
            else:
                entry = known + rows[position]
                fill_column(columns + position, candidates + entry.start, entry)
                prefetch(candidates + entry.start)
                prefetch(candidates + entry.start + entry.count - 1)
            candidate_count += entry.count
            end_odds, closing = closing + entry.opening, entry.closing
            if end_odds > end_threshold and position:
                columns[position - 1].ends, columns[position - 1].may_end = MAYBE, True
                columns[position - 1].end_weight = <float>(self.end_caution * end_odds)
        columns[stop - 1].ends_segment, last[0] = True, closing
        self.candidate_count += candidate_count
        return 0

    cdef void settle_guesses(self) noexcept nogil:
        """Points columns at their guesses, which may have moved, and marks the columns that are near a constraint."""
        cdef Column* columns = self.hmm_lattice.columns
        cdef const Candidate* own = <Candidate*>self.hmm_lattice.own_candidates.data
        cdef Py_ssize_t position, near, count = self.hmm_lattice.word_count
        for position in range(count):
            if columns[position].is_guessed:
                columns[position].candidates = own
                own += columns[position].count
            if columns[position].is_constrained:
                for near in range(max(position - 1, 0), min(position + 2, count)):
                    columns[near].is_near_constraint = True

    cdef int add_context(self, const Token* tokens) except -1 nogil:
        cdef Column* columns = self.hmm_lattice.columns
        cdef const int* rows = <int*>self.row_buffer.data
        cdef Py_ssize_t position, start = 0, count = self.hmm_lattice.word_count
        cdef size_t size = (self.candidate_count + self.own_count) * sizeof(Candidate)
        cdef Candidate* room = <Candidate*>reserve(&self.hmm_lattice.weighted_candidates, size)
        cdef uint32_t* attributes = NULL
        if self.lexical is not None:
            attributes = <uint32_t*>reserve(&self.attribute_buffer, count * ATTRIBUTES * sizeof(uint32_t))
            for position in range(count):
                of_word = attributes + position * ATTRIBUTES
                if tokens[position].readings:
                    memcpy(of_word, self.attributes_by_reading(position), ATTRIBUTES * sizeof(uint32_t))
                else:
                    self.lexical.describe(tokens + position, columns + position, rows[position] >= 0, self.described, of_word)
        for position in range(count):
            if columns[position].ends_segment:
                room = self.context.apply(columns + start, position + 1 - start, room)
                if attributes:
                    self.lexical.apply(
                        columns + start, position + 1 - start, attributes + start * ATTRIBUTES, self.attributes_by_reading(start)
                    )
                start = position + 1
        return 0

    cdef void prefetch_contexts(self) noexcept nogil:
        """Starts loading the rows that the search will need, which for rarer words are not in the cache."""
        cdef const Column* column = self.hmm_lattice.columns
        cdef const Column* end = column + self.hmm_lattice.word_count
        cdef const uint16_t* units = self.tables.units
        cdef const uint16_t* first
        cdef const uint16_t* last
        while column < end:
            # Few words have more than two candidates, and few contexts are longer than this.
            first, last = units + column.candidates.context, units + column.candidates[column.count - 1].context
            prefetch(first)
            prefetch(first + LINE)
            prefetch(last)
            prefetch(last + LINE)
            prefetch(first + 2 * LINE)
            column += 1

    cdef int fill_columns(self, const Token* tokens, Py_ssize_t count) except -1 nogil:
        cdef size_t own_capacity = self.hmm_lattice.own_candidates.capacity
        cdef Column* columns = <Column*>reserve(&self.hmm_lattice.column_buffer, count * sizeof(Column))
        memset(columns, 0, count * sizeof(Column))
        self.hmm_lattice.columns, self.hmm_lattice.word_count = columns, count
        self.own_count = self.candidate_count = 0
        self.has_constraint = self.has_readings = False
        if self.lexical is not None:
            reserve(&self.reading_buffer, count * MOST_READINGS * ATTRIBUTES * sizeof(uint32_t))
        self.look_words_up(tokens, count)
        if self.has_constraint or self.hmm_lattice.own_candidates.capacity != own_capacity:
            self.settle_guesses()
        if count > 1 and self.context is not None:
            self.add_context(tokens)
        self.prefetch_contexts()
        if count:
            columns[count - 1].ends = YES
        if count == 1 and self.lone_word_context < 1:
            self.soften_context(columns)
        return 0

    cdef bint favour_missing_verbs(self, const int* states) noexcept nogil:
        """Returns whether any emission has changed. If so, the sentence ends are open again for a second search."""
        cdef Column* columns = self.hmm_lattice.columns
        cdef Py_ssize_t stop, start = 0, count = self.hmm_lattice.word_count
        cdef bint has_changed = False
        for stop in range(1, count + 1):
            if columns[stop - 1].ends_segment:
                has_changed |= self.context.favour_missing_verb(
                    columns + start, states + start, stop - start, self.verb_bonus
                )
                start = stop
        for stop in range(count - 1 if has_changed else 0):
            columns[stop].ends = MAYBE if columns[stop].may_end else NO
        return has_changed

    cdef int find(self, const Token* tokens, Py_ssize_t count, int* states) except -1 nogil:
        self.fill_columns(tokens, count)
        cdef bint is_possible = self.best_states(count, states)
        if self.verb_bonus and is_possible and self.favour_missing_verbs(states):
            is_possible = self.best_states(count, states)
        if self.has_readings:
            self.note_readings(tokens, count)
        return is_possible

    cdef void note_readings(self, const Token* tokens, Py_ssize_t count) noexcept nogil:
        cdef const Column* columns = self.hmm_lattice.columns
        cdef Py_ssize_t position
        for position in range(count):
            if tokens[position].readings:
                tokens[position].readings.chosen = columns[position].candidates[self.hmm_lattice.path[position]].reading

    cdef int best_states(self, Py_ssize_t count, int* states) except -1 nogil:
        cdef Py_ssize_t position
        cdef bint is_possible = self.viterbi.run(self.hmm_lattice)
        cdef const Column* columns = self.hmm_lattice.columns
        cdef const int* path = self.hmm_lattice.path
        for position in range(count):
            states[position] = columns[position].candidates[path[position]].state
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
