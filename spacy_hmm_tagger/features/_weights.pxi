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


# A Design is built in memory by the trainer, and never read from a file.

def design_scores(design, const double[::1] weights not None, Py_ssize_t start, Py_ssize_t stop):
    cdef const int64_t[::1] starts = design.starts
    cdef const int[::1] features = design.features, pair_starts = design.pairs.starts
    cdef const uint16_t[::1] states = design.pairs.columns
    cdef const double[::1] values = design.values
    if not 0 <= start <= stop < len(starts) or len(weights) != len(states):
        raise ValueError("the weights or the range do not fit the design")
    result = np.zeros((stop - start, design.states))
    cdef double[:, ::1] scores = result
    cdef Py_ssize_t example, index, pair
    cdef double* row
    cdef double value
    with nogil:
        for example in range(start, stop):
            row = &scores[example - start, 0]
            for index in range(starts[example], starts[example + 1]):
                value = values[index]
                for pair in range(pair_starts[features[index]], pair_starts[features[index] + 1]):
                    row[states[pair]] += value * weights[pair]
    return result


def design_gradient(design, double[::1] gradient not None, const double[:, ::1] by_score not None, Py_ssize_t start):
    cdef const int64_t[::1] starts = design.starts
    cdef const int[::1] features = design.features, pair_starts = design.pairs.starts
    cdef const uint16_t[::1] states = design.pairs.columns
    cdef const double[::1] values = design.values
    cdef Py_ssize_t example, index, pair, stop = start + by_score.shape[0]
    if not 0 <= start <= stop < len(starts) or len(gradient) != len(states) or by_score.shape[1] != design.states:
        raise ValueError("the gradient or the range do not fit the design")
    cdef const double* row
    cdef double value
    with nogil:
        for example in range(start, stop):
            row = &by_score[example - start, 0]
            for index in range(starts[example], starts[example + 1]):
                value = values[index]
                for pair in range(pair_starts[features[index]], pair_starts[features[index] + 1]):
                    gradient[pair] += value * row[states[pair]]
