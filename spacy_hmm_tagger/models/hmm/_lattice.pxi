cdef double USUALLY = -0.5
cdef Candidate START_CANDIDATE = Candidate(0, 0, 0, -1)
cdef Candidate* START = &START_CANDIDATE


cdef inline uint64_t lowered_key(void* text) noexcept nogil:
    cdef Word word
    read_word(text, &word)
    lower_word(&word, &word)
    return extend_text(EMPTY_KEY, word.text, word.length)


cdef bint is_caseless(void** words, Py_ssize_t count) noexcept nogil:
    cdef Word word
    cdef int cases = 0
    cdef Py_ssize_t index
    for index in range(count):
        read_word(words[index], &word)
        cases |= 1 << case_class(&word)
        if cases & 1 << CAPITALISED or (cases & 1 << LOWER and cases & 1 << UPPER):
            return False
    return True


cdef inline void fill_common_steps(
    Tables tables,
    const Candidate* oldest,
    Py_ssize_t oldest_count,
    const Candidate* middle,
    Py_ssize_t middle_count,
    const Candidate* current,
    Py_ssize_t count,
    double* steps,
) noexcept nogil:
    """`fill_steps` for most positions: common states, and no sentence end in sight."""
    cdef const double* pairs = tables.common_pairs + (current.flags >> 1) * COMMON * COMMON
    cdef const float* trigrams
    cdef const Row* before
    cdef const Row* after
    cdef const Row* after_pair
    cdef double pair[MAX_ALLOWED]
    cdef double* row
    cdef Py_ssize_t a, b, c, previous
    for b in range(middle_count):
        previous = middle[b].state
        before, after = tables.before.rows + middle[b].context, tables.after.rows + middle[b].context
        for c in range(count):
            pair[c] = (
                current[c].emission
                + pairs[previous * COMMON + current[c].state]
                + low_cell(after, tables.after.entries, current[c].state)
                + low_cell(tables.before.rows + current[c].context, tables.before.entries, previous)
            )
        for a in range(oldest_count):
            after_pair = tables.after_pair.rows + find_low_entry(before, oldest[a].state)
            trigrams = tables.common_trigrams + (previous * COMMON + oldest[a].state) * COMMON
            row = steps + (a * middle_count + b) * count
            for c in range(count):
                row[c] = pair[c] + trigrams[current[c].state] + low_cell(
                    after_pair, tables.after_pair.entries, current[c].state
                )


@cython.final
cdef class HMMLattice(Lattice):
    cdef Tables tables
    cdef Buffer score_buffer, key_buffer, path_buffer
    cdef bint has_twins
    # Of the word added last.
    cdef double closing
    cdef int last_size

    def __cinit__(self, Tables tables not None):
        self.order, self.tables = 2, tables
        reserve(&self.score_buffer, tables.states * sizeof(double))
        self.clear(0)

    def __dealloc__(self):
        release(&self.score_buffer)
        release(&self.key_buffer)
        release(&self.path_buffer)

    cdef int build(self, void** words, Py_ssize_t count, const int* mask_rows, const uint8_t* masks) except -1 nogil:
        """Skips blank words. Word i may take the states marked in row mask_rows[i] of `masks`, if those are given."""
        reserve(&self.key_buffer, count * (sizeof(uint64_t) + sizeof(int)))
        cdef uint64_t* keys = <uint64_t*>self.key_buffer.data
        cdef int* rows = <int*>(keys + count)
        cdef const Index* lexicon = &self.tables.cased.lexicon.words
        cdef const Known* known = self.tables.cased.words
        cdef const uint8_t* allowed = NULL
        cdef Py_ssize_t position, stop, start = 0
        cdef bint lacks_case
        cdef int entry
        # One pass for each level of indirection, so that the cache misses overlap.
        for position in range(count):
            keys[position] = word_key(words[position])
            prefetch(lexicon.slots + scatter(keys[position], lexicon.shift))
        for position in range(count):
            rows[position] = find_key(lexicon, keys[position])
            prefetch(known + max(rows[position], 0))
        for position in range(count):
            prefetch(self.tables.cased.candidates + known[max(rows[position], 0)].start)

        self.clear(count)
        self.has_twins, self.closing, self.last_size = False, -INFINITY, 0
        while start < count:
            stop = start + 1
            while stop < count and not (rows[stop - 1] >= 0 and known[rows[stop - 1]].closing > USUALLY):
                stop += 1
            lacks_case = self.tables.caseless is not None and is_caseless(words + start, stop - start)
            for position in range(start, stop):
                if PyUnicode_GET_LENGTH(words[position]) == 0:
                    continue
                if masks:
                    allowed = masks + <Py_ssize_t>mask_rows[position] * self.tables.states
                    if mask_rows[position] < 0:
                        allowed = NULL
                if lacks_case:
                    entry = find_key(&self.tables.caseless.lexicon.words, lowered_key(words[position]))
                    self.add_word(self.tables.caseless, words[position], entry, allowed)
                else:
                    self.add_word(self.tables.cased, words[position], rows[position], allowed)
            start = stop
        for entry in range(self.last_size):
            self.nodes[self.starts[self.length] - 1 - entry].flags |= ENDS
        for position in range(self.starts[self.length]):
            entry = self.tables.before.rows[self.nodes[position].context].start
            prefetch(self.tables.before.entries + entry)
            prefetch(self.tables.after_pair.rows + entry)
            prefetch(self.tables.after.entries + self.tables.after.rows[self.nodes[position].context].start)
        return 0

    cdef inline int add_word(self, Emissions emissions, void* text, int row, const uint8_t* allowed) except -1 nogil:
        cdef const Known* known = emissions.words + max(row, 0)
        cdef const Candidate* source = emissions.candidates + known.start
        cdef int index, flags, context_row, size = known.count
        cdef Candidate found[MAX_ALLOWED]
        cdef Word word
        if row < 0 or allowed:
            read_word(text, &word)
            if emissions.class_offset:
                lower_word(&word, &word)
            if row >= 0:
                flags = source.flags
            else:
                flags = 2 * (case_class(&word) + RARE + emissions.class_offset)
                known = emissions.words + emissions.word_count + flags // 2
            context_row = find_key(&self.tables.context_words, lowered_key(text))
            source, size = found, emissions.choose(&word, row, allowed, <double*>self.score_buffer.data, found)
            for index in range(size):
                found[index].flags = flags
                found[index].context = find_entry(&self.tables.contexts, context_row, found[index].state)

        cdef Candidate* target = self.room(self.last_size + size)
        if self.closing + known.opening > self.tables.end_threshold:
            for index in range(self.last_size):
                target[index] = target[index - self.last_size]
                target[index].flags |= ENDS
            target += self.last_size
            self.starts[self.length] += self.last_size
            self.has_twins = True
        for index in range(size):
            target[index] = source[index]
            prefetch(self.tables.before.rows + source[index].context)
            prefetch(self.tables.after.rows + source[index].context)
        self.starts[self.length + 1] = self.starts[self.length] + size
        self.length += 1
        self.closing, self.last_size = known.closing, size
        return 0

    def settle(self):
        if not self.has_twins:
            return
        reserve(&self.path_buffer, self.length * sizeof(int))
        cdef int* path = <int*>self.path_buffer.data
        cdef double score
        self.viterbi(path, &score)
        cdef Py_ssize_t position, index, start = 0, kept = 0
        cdef int flags
        for position in range(self.length):
            flags = self.nodes[start + path[position]].flags
            for index in range(start, self.starts[position + 1]):
                if self.nodes[index].flags == flags:
                    self.nodes[kept] = self.nodes[index]
                    kept += 1
            start, self.starts[position + 1] = self.starts[position + 1], kept
        self.has_twins = False

    def emissions(self, position):
        cdef Py_ssize_t at
        return [self.nodes[at].emission - self.tables.prior[self.nodes[at].state] for at in self._span(position)]

    cdef void fill_steps(self, Py_ssize_t position, double* steps) noexcept nogil:
        cdef const Py_ssize_t* starts = self.starts
        cdef const Candidate* oldest = self.nodes + starts[position - 2] if position >= 2 else START
        cdef const Candidate* middle = self.nodes + starts[position - 1] if position >= 1 else START
        cdef const Candidate* current = self.nodes + starts[position]
        cdef int oldest_count = starts[position - 1] - starts[position - 2] if position >= 2 else 1
        cdef int middle_count = starts[position] - starts[position - 1] if position >= 1 else 1
        cdef int count = starts[position + 1] - starts[position]
        cdef double pair[2 * MAX_ALLOWED]
        cdef const Candidate* previous
        cdef double* row
        cdef int a, b, c, state, first, pair_row
        # States ascend, and those that end a sentence come last.
        cdef const Candidate* last = current + count - 1
        cdef const Candidate* last_middle = middle + middle_count - 1
        cdef const Candidate* last_oldest = oldest + oldest_count - 1
        if (last.state | last_middle.state | last_oldest.state) < COMMON:
            if (last.flags | last_middle.flags | last_oldest.flags) & ENDS == 0:
                fill_common_steps(self.tables, oldest, oldest_count, middle, middle_count, current, count, steps)
                return
        for b in range(middle_count):
            previous = middle + b
            if previous.flags & ENDS:
                previous = START
            for c in range(count):
                state = current[c].state
                pair[c] = (
                    current[c].emission
                    + self.tables.pair(current.flags >> 1, previous.state, state)
                    + cell(&self.tables.after, previous.context, state)
                    + cell(&self.tables.before, current[c].context, previous.state)
                )
                if current[c].flags & ENDS:
                    pair[c] += self.ending(previous.state, current + c)
            for a in range(oldest_count):
                first = 0 if (oldest[a].flags | middle[b].flags) & ENDS else oldest[a].state
                pair_row = find_entry(&self.tables.before, previous.context, first)
                row = steps + (a * middle_count + b) * count
                for c in range(count):
                    state = current[c].state
                    row[c] = pair[c] + self.tables.triple(first, previous.state, state) + cell(
                        &self.tables.after_pair, pair_row, state
                    )

    cdef double ending(self, int previous, const Candidate* last) noexcept nogil:
        return (
            <double>self.tables.prior[0]
            + cell(&self.tables.bigram, last.state, 0)
            + self.tables.triple(previous, last.state, 0)
            + cell(&self.tables.after, last.context, 0)
            + cell(&self.tables.after_pair, find_entry(&self.tables.before, last.context, previous), 0)
        )


@cython.final
cdef class HMMFinder(Finder):
    cdef HMMLattice lattice

    def __cinit__(self, Tables tables not None):
        self.lattice, self.states = HMMLattice(tables), tables.states

    cdef int find(self, void** words, Py_ssize_t count, int* states) except -1 nogil:
        self.lattice.build(words, count, NULL, NULL)
        return self.lattice.best_states(states)
