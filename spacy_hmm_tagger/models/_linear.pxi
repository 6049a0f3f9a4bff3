@cython.final
cdef class LinearFinder(Finder):
    cdef Context context
    cdef Weights weights
    cdef ChainLattice lattice
    cdef const double[:, ::1] local_steps  # a MEMM's exp(transition), as tag × previous
    cdef bint is_local
    cdef Buffer word_buffer, described_buffer, score_buffer

    def __cinit__(self, Context context not None, Weights weights not None, transition, double beam, local_steps):
        self.context, self.weights, self.states = context, weights, weights.rows.width
        self.lattice = ChainLattice(np.zeros((0, self.states)), transition, beam)
        self.is_local = local_steps is not None
        if self.is_local:
            self.local_steps = local_steps.reshape(self.states, self.states)

    def __dealloc__(self):
        release(&self.word_buffer)
        release(&self.described_buffer)
        release(&self.score_buffer)

    cdef void normalise_locally(self, double* scores, double* charged, double* totals) noexcept nogil:
        cdef double weight, top = scores[0]
        cdef const double* steps
        cdef int state, previous
        for state in range(self.states):
            top, totals[state] = max(top, scores[state]), 1e-300
        for state in range(self.states):
            scores[state] -= top
            weight, steps = exp(scores[state]), &self.local_steps[state, 0]
            for previous in range(self.states):
                totals[previous] += weight * steps[previous]
        for previous in range(self.states if charged else 0):
            charged[previous] -= log(totals[previous])

    cdef int find(self, void** words, Py_ssize_t count, int* states) except -1 nogil:
        cdef Py_ssize_t position, length = 0
        reserve(&self.word_buffer, count * sizeof(void*))
        reserve(&self.described_buffer, count * sizeof(Described))
        reserve(&self.score_buffer, (count + 1) * self.states * sizeof(double))
        cdef void** visible = <void**>self.word_buffer.data
        cdef Described* described = <Described*>self.described_buffer.data
        cdef double* scores = <double*>self.score_buffer.data
        cdef double* row
        for position in range(count):
            visible[length] = words[position]
            length += PyUnicode_GET_LENGTH(words[position]) > 0
        self.context.describe(visible, length, described)
        memset(scores, 0, length * self.states * sizeof(double))
        for position in range(length):
            row = scores + position * self.states
            self.context.add_scores(self.weights, described, length, position, row)
            if self.is_local:
                self.normalise_locally(row, row - self.states if position else NULL, scores + length * self.states)
        self.lattice.load(scores, length)
        return self.lattice.best_states(states)
