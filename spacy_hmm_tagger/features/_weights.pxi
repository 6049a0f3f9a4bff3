cdef extern from *:
    """
    static inline void add_multiple(
        double* __restrict sums, const double* __restrict terms, double factor, Py_ssize_t count
    ) {
        for (Py_ssize_t index = 0; index < count; index++) sums[index] += factor * terms[index];
    }
    """
    void add_multiple(double* sums, const double* terms, double factor, Py_ssize_t count) nogil


@cython.final
cdef class Weights(Memory):
    def __cinit__(self, weights):
        self.features = self.index(weights.keys)
        self.rows = self.table(weights.rows, len(weights.keys), weights.rows.width)

    cdef void add_scores(self, const Features* features, double* scores) noexcept nogil:
        # One pass for each level of indirection, so that the cache misses overlap.
        cdef int rows[MAX_FEATURES]
        cdef int index
        cdef const Entry* entry
        cdef const Entry* end
        cdef double value
        for index in range(features.count):
            prefetch(self.features.slots + scatter(features.keys[index], self.features.shift))
        for index in range(features.count):
            rows[index] = find_key(&self.features, features.keys[index])
            prefetch(self.rows.rows + rows[index])
        for index in range(features.count):
            prefetch(self.rows.entries + self.rows.rows[rows[index]].start)
        for index in range(features.count):
            value = features.values[index]
            entry = self.rows.entries + self.rows.rows[rows[index]].start
            end = self.rows.entries + self.rows.rows[rows[index] + 1].start
            while entry < end:
                scores[entry.column] += value * entry.value
                entry += 1

    def word_scores(self, Lexicon lexicon not None, words):
        """Word × state."""
        words = tuple(words)
        result = np.zeros((len(words), self.rows.width))
        cdef double[:, ::1] scores = result
        cdef Features features
        cdef Word word
        cdef Py_ssize_t index
        for index in range(len(words)):
            read_string(words[index], &word)
            features.count = 0
            lexicon.add_word_features(&word, &features)
            self.add_scores(&features, &scores[index, 0])
        return result


def number_keys(const uint64_t[::1] keys not None):
    cdef Memory memory = Memory()
    distinct, numbers = np.empty(len(keys), np.uint64), np.empty(len(keys), np.int32)
    cdef uint64_t[::1] seen = distinct
    cdef int[::1] number = numbers
    cdef Py_ssize_t at, count = 0, room = 1 << 15
    cdef Index index = memory.index(seen[:0], room)
    cdef uint64_t place
    for at in range(len(keys)):
        if at + 8 < len(keys):
            prefetch(index.slots + scatter(keys[at + 8], index.shift))
        place = scatter(keys[at], index.shift)
        while index.slots[place].row >= 0 and index.slots[place].key != keys[at]:
            place = (place + 1) & index.mask
        if index.slots[place].row < 0:
            index.slots[place], seen[count] = Slot(keys[at], count), keys[at]
            count += 1
        number[at] = index.slots[place].row
        if count == room:
            memory, room = Memory(), 4 * room
            index = memory.index(seen[:count], room)
    return distinct[:count].copy(), numbers


@cython.final
cdef class Design:
    """Built in memory by the trainer, and never read from a file."""

    cdef const int64_t[::1] starts
    cdef const int[::1] features, pair_starts
    cdef const uint16_t[::1] states
    cdef const double[::1] values
    cdef int width

    def __cinit__(self, design):
        self.starts, self.features, self.values = design.starts, design.features, design.values
        self.pair_starts, self.states, self.width = design.pairs.starts, design.pairs.columns, design.states

    cdef int check(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t parameters) except -1:
        if not 0 <= start <= stop < len(self.starts) or parameters != len(self.states):
            raise ValueError("the parameters or the range do not fit the design")
        return 0

    cdef inline void look_ahead(self, Py_ssize_t index, const double* parameters) noexcept nogil:
        cdef int pair
        if index + 24 < self.features.shape[0]:
            prefetch(&self.pair_starts[self.features[index + 24]])
            pair = self.pair_starts[self.features[index + 10]]
            prefetch(parameters + pair)
            prefetch(&self.states[pair])

    def scores(self, const double[::1] weights not None, Py_ssize_t start, Py_ssize_t stop):
        self.check(start, stop, len(weights))
        result = np.zeros((stop - start, self.width))
        cdef double[:, ::1] scores = result
        cdef Py_ssize_t example, index, pair, first, count, width = self.width
        cdef const uint16_t* states = &self.states[0]
        cdef const double* weight = &weights[0]
        cdef double* row
        cdef double value
        for example in range(start, stop):
            row = &scores[example - start, 0]
            for index in range(self.starts[example], self.starts[example + 1]):
                self.look_ahead(index, weight)
                value, first = self.values[index], self.pair_starts[self.features[index]]
                count = self.pair_starts[self.features[index] + 1] - first
                if count == width:
                    add_multiple(row, weight + first, value, width)
                else:
                    for pair in range(first, first + count):
                        row[states[pair]] += value * weight[pair]
        return result

    def add_gradient(self, double[::1] gradient not None, const double[:, ::1] by_score not None, Py_ssize_t start):
        cdef Py_ssize_t example, index, pair, first, count, width = self.width
        self.check(start, start + by_score.shape[0] if by_score.shape[1] == width else -1, len(gradient))
        cdef const uint16_t* states = &self.states[0]
        cdef double* slope = &gradient[0]
        cdef const double* row
        cdef double value
        for example in range(start, start + by_score.shape[0]):
            row = &by_score[example - start, 0]
            for index in range(self.starts[example], self.starts[example + 1]):
                self.look_ahead(index, slope)
                value, first = self.values[index], self.pair_starts[self.features[index]]
                count = self.pair_starts[self.features[index] + 1] - first
                if count == width:
                    add_multiple(slope + first, row, value, width)
                else:
                    for pair in range(first, first + count):
                        slope[pair] += value * row[states[pair]]
