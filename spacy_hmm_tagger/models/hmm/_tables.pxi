cdef enum:
    MAX_CANDIDATES = 12
    MAX_ALLOWED = 32
    CLASSES = 16
    RARE = 4
    CASELESS = 8
    # A candidate's flags are twice its word's class, plus this if it ends a sentence.
    ENDS = 1
    # The commonest states also have their word-free scores in plain arrays.
    COMMON = 64


cdef struct Known:
    int start  # of its candidates
    int count
    float closing, opening


cdef inline double on_grid(double score) noexcept nogil:
    return floor(score * 1024 + 0.5) / 1024


cdef int keep_likeliest(Candidate* found, int count, int most, int state, double score) noexcept nogil:
    """Adds a state to a list that stays in state order, dropping the least likely beyond `most`."""
    cdef int index, worst = 0
    if count == most:
        for index in range(1, count):
            if found[index].emission <= found[worst].emission:
                worst = index
        if not score > found[worst].emission:
            return count
        count -= 1
        memmove(found + worst, found + worst + 1, (count - worst) * sizeof(Candidate))
    found[count].state, found[count].emission = state, score
    return count + 1


@cython.final
cdef class Emissions(Memory):
    """Here a candidate's `emission` is log P(state | word)."""

    cdef Lexicon lexicon
    cdef Weights weights
    cdef const float[::1] offsets
    cdef Known* words  # then one for each class, for unknown words
    cdef Candidate* candidates
    cdef int word_count, states, class_offset, most_guesses
    cdef double guess_count, guess_beam

    def __cinit__(self, emissions, Tables tables not None, settings, int class_offset):
        self.lexicon, self.weights = emissions.guesser.compiled
        self.offsets, self.states, self.class_offset = emissions.guesser.offsets, tables.states, class_offset
        self.guess_count, self.guess_beam = settings.guess_count, settings.guess_beam
        self.most_guesses = settings.most_guesses
        if not 1 <= self.most_guesses <= MAX_CANDIDATES:
            raise ValueError("the number of guesses is out of range")
        self.word_count = self.lexicon.counts.height
        cdef const int[::1] starts = emissions.candidates.starts, context_rows = emissions.context_rows
        cdef const uint16_t[::1] states = emissions.candidates.columns
        cdef const float[::1] values = emissions.candidates.values
        cdef const float[::1] closing = emissions.closing, opening = emissions.opening
        cdef const uint8_t[::1] classes = emissions.classes
        cdef Py_ssize_t row, entry, count = self.word_count
        if not (
            len(self.offsets) == self.lexicon.counts.width == self.weights.rows.width == self.states
            and len(starts) - 1 == len(classes) == len(context_rows) == count
            and len(closing) == len(opening) == count + CLASSES
            and len(states) == len(values)
        ):
            raise ValueError("the emission tables differ in size")
        self.words = <Known*>self.allocate((count + CLASSES) * sizeof(Known))
        self.candidates = <Candidate*>self.allocate(len(states) * sizeof(Candidate))
        for row in range(count + CLASSES):
            self.words[row].closing, self.words[row].opening = closing[row], opening[row]
        for row in range(count):
            if not (
                0 <= starts[row] < starts[row + 1] <= min(len(states), <Py_ssize_t>starts[row] + MAX_CANDIDATES)
                and classes[row] < CLASSES
                and 0 <= context_rows[row] < tables.contexts.height
            ):
                raise ValueError("a word's index is out of range")
            self.words[row].start, self.words[row].count = starts[row], starts[row + 1] - starts[row]
            for entry in range(starts[row], starts[row + 1]):
                if not 0 < states[entry] < self.states:
                    raise ValueError("a word's state is out of range")
                self.candidates[entry] = Candidate(
                    values[entry],
                    states[entry],
                    2 * classes[row],
                    find_entry(&tables.contexts, context_rows[row], states[entry]),
                )

    cdef void guess(self, const Word* word, double* scores) noexcept nogil:
        """log g(state | word), relative to the likeliest state."""
        cdef Features features
        cdef const float* offsets = &self.offsets[0]
        cdef double top = -INFINITY
        cdef int state
        features.count = 0
        self.lexicon.add_word_features(word, &features)
        memset(scores, 0, self.states * sizeof(double))
        self.weights.add_scores(&features, scores)
        for state in range(1, self.states):
            scores[state] += offsets[state]
            top = max(top, scores[state])
        for state in range(1, self.states):
            scores[state] -= top

    cdef void mix_in_counts(self, int row, double* scores) noexcept nogil:
        cdef const Table* counts = &self.lexicon.counts
        cdef double guessed = 0, seen = 0
        cdef int state
        for state in range(1, self.states):
            scores[state] = exp(scores[state])
            guessed += scores[state]
            seen += cell(counts, row, state)
        for state in range(1, self.states):
            scores[state] = cell(counts, row, state) + self.guess_count * scores[state] / guessed
            scores[state] = log(scores[state] / (seen + self.guess_count) + 1e-300)

    cdef int choose(
        self, const Word* word, int row, const uint8_t* allowed, double* scores, Candidate* found
    ) noexcept nogil:
        """The states and scores of a word that is unknown or constrained. Returns how many: at least one."""
        cdef int state, entry, count = 0
        self.guess(word, scores)
        if allowed == NULL:
            for state in range(1, self.states):
                if scores[state] >= -self.guess_beam:
                    count = keep_likeliest(found, count, self.most_guesses, state, on_grid(scores[state]))
        else:
            if row >= 0:
                self.mix_in_counts(row, scores)
            for state in range(1, self.states):
                scores[state] = on_grid(scores[state])
            if row >= 0:
                for entry in range(self.words[row].start, self.words[row].start + self.words[row].count):
                    scores[self.candidates[entry].state] = self.candidates[entry].emission
            for state in range(1, self.states):
                if allowed[state]:
                    count = keep_likeliest(found, count, MAX_ALLOWED, state, scores[state])
        return count or keep_likeliest(found, 0, 1, 1, -INFINITY)


@cython.final
cdef class Tables(Memory):
    cdef int states
    cdef const float[::1] prior
    cdef Index context_words
    cdef Table bigram, trigram, class_before, contexts, before, after, after_pair
    cdef Emissions cased, caseless
    cdef double end_threshold
    cdef float* common_trigrams
    cdef double* common_pairs

    def __cinit__(self, tables):
        source, settings = tables.transitions, tables.settings
        self.prior = source.prior
        cdef Py_ssize_t states = len(self.prior)
        if states < 2:
            raise ValueError("the model has no states")
        self.bigram = self.table(source.bigram, states, states)
        self.states = states
        self.trigram = self.table(source.trigram, len(source.bigram.columns), states)
        self.class_before = self.table(source.class_before, CLASSES * states, states)
        self.context_words = self.index(source.context_keys)
        self.contexts = self.table(source.contexts, len(source.context_keys), states)
        self.before = self.table(source.before, len(source.contexts.columns), states)
        self.after = self.table(source.after, len(source.contexts.columns), states)
        self.after_pair = self.table(source.after_pair, len(source.before.columns), states)
        self.cased = Emissions(tables.cased, self, settings, 0)
        self.caseless = tables.caseless and Emissions(tables.caseless, self, settings, CASELESS)
        self.end_threshold = settings.end_threshold
        self.common_trigrams = <float*>self.allocate(COMMON * COMMON * COMMON * sizeof(float))
        self.common_pairs = <double*>self.allocate(CLASSES * COMMON * COMMON * sizeof(double))
        cdef int a, b, c, row, common = min(states, <Py_ssize_t>COMMON)
        for b in range(common):
            for a in range(common):
                row = find_entry(&self.bigram, a, b)
                for c in range(common if row >= 0 else 0):
                    self.common_trigrams[(b * COMMON + a) * COMMON + c] = cell(&self.trigram, row, c)
            for a in range(CLASSES):
                for c in range(common):
                    self.common_pairs[(a * COMMON + b) * COMMON + c] = self.pair(a, b, c)

    cdef inline double pair(self, int word_class, int b, int c) noexcept nogil:
        return cell(&self.bigram, b, c) + cell(&self.class_before, word_class * self.states + c, b)

    cdef inline double triple(self, int a, int b, int c) noexcept nogil:
        if (a | b | c) < COMMON:
            return self.common_trigrams[(b * COMMON + a) * COMMON + c]
        return cell(&self.trigram, find_entry(&self.bigram, a, b), c)

    def lattice(self, query):
        cdef HMMLattice lattice = HMMLattice(self)
        cdef tuple words = tuple(query.words)
        if not all([isinstance(word, str) and word for word in words]):
            raise TypeError("words must be strings, and none empty")
        cdef int[::1] mask_rows = np.full(len(words) + 1, -1, np.intc)
        distinct = {states: row for row, states in enumerate(set(query.allowed.values()))}
        masks = np.zeros((len(distinct) + 1, self.states), np.uint8)
        for states, row in distinct.items():
            masks[row, list(states)] = 1
        for position, states in query.allowed.items():
            mask_rows[<Py_ssize_t>range(len(words))[position]] = distinct[states]
        cdef const uint8_t[:, ::1] mask_view = masks
        lattice.build(items(words), len(words), &mask_rows[0], &mask_view[0, 0])
        return lattice
