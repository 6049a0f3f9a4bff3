"""The two-stage model's search and lattice. refined.py is the readable version."""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport uint8_t, uint16_t

from ...lattice._lattice cimport Lattice, Node, Shape
from ...morphology._classifier cimport MAX_CHOICES, MorphClassifier, Item
from ...tables._memory cimport Buffer, data_of, release, reserve
from ...text._words cimport Allowed, Token, chosen_text
from .._search cimport Search

cdef double FINE_BEAM = 5.0

cdef enum:
    MOST_COARSE_STATES = 18  # the 17 of UPOS and the boundary


cdef struct Origin:
    int parent  # a node's UPOS, as a place among the word's coarse nodes
    double share  # log P(its state | its UPOS)


cdef struct CoarseAllowed:
    Allowed allowed
    uint16_t states[MOST_COARSE_STATES]
    double weights[MOST_COARSE_STATES]


cdef struct Options:
    # The fine states that one word may take in one coarse state.
    int count
    int best  # the place of the one with the highest score
    int states[MAX_CHOICES + 1]  # The last is for a preferred state.
    double scores[MAX_CHOICES + 1]


cdef bint is_allowed(const Allowed* allowed, int state) noexcept nogil:
    cdef int index
    for index in range(allowed.count):
        if allowed.states[index] == state:
            return True
    return False


@cython.final
cdef class RefinedLattice(Lattice):
    cdef Lattice coarse
    cdef Buffer origin_buffer  # an Origin for each node

    def __cinit__(self):
        self.order = 2
        self.clear(0)

    def __dealloc__(self):
        release(&self.origin_buffer)

    cdef void fill_steps(self, Py_ssize_t position, double* steps) noexcept nogil:
        cdef double coarse_steps[MOST_COARSE_STATES * MOST_COARSE_STATES * MOST_COARSE_STATES]
        cdef const Origin* origins = <Origin*>self.origin_buffer.data
        cdef const Origin* current = origins + self.starts[position]
        cdef Shape shape = self.shape_at(position), coarse_shape = self.coarse.shape_at(position)
        cdef Py_ssize_t a, b, c, oldest, middle
        cdef const double* row
        self.coarse.fill_steps(position, coarse_steps)
        for a in range(shape.oldest):
            oldest = origins[self.starts[position - 2] + a].parent if position >= 2 else 0
            for b in range(shape.middle):
                middle = origins[self.starts[position - 1] + b].parent if position >= 1 else 0
                row = coarse_steps + (oldest * coarse_shape.middle + middle) * coarse_shape.current
                for c in range(shape.current):
                    steps[c] = row[current[c].parent] + current[c].share
                steps += shape.current

    def sentence_ends(self):
        return self.coarse.sentence_ends()


@cython.final
cdef class TwoStageSearch(Search):
    cdef Search coarse
    cdef MorphClassifier classifier
    cdef RefinedLattice refined  # the same object as `lattice`
    cdef object number_array
    cdef const int* coarse_numbers  # [state_count]
    # Of the last search, one item a word:
    cdef Py_ssize_t count
    cdef const Token* tokens
    cdef Item* items
    cdef uint8_t* ends
    cdef Buffer token_buffer, allowed_buffer, item_buffer, end_buffer
    cdef bytearray value_block
    cdef int* holders_of  # in `value_block`, for the classifier

    def __cinit__(self, Search coarse not None, MorphClassifier classifier not None, coarse_numbers):
        self.coarse, self.classifier, self.number_array = coarse, classifier, coarse_numbers
        self.state_count = classifier.label_values.height
        self.coarse_numbers = <int*>data_of(coarse_numbers, "int32", self.state_count)
        if not coarse_numbers.max() < coarse.state_count == classifier.state_count <= MOST_COARSE_STATES:
            raise ValueError("the two stages have different states")
        self.lattice = self.refined = RefinedLattice()
        self.refined.coarse = coarse.lattice
        self.value_block = bytearray(classifier.value_count * sizeof(int))
        self.holders_of = <int*><char*>self.value_block

    def __dealloc__(self):
        release(&self.token_buffer)
        release(&self.allowed_buffer)
        release(&self.item_buffer)
        release(&self.end_buffer)

    cdef void weigh_coarse_states(self, const Allowed* fine, CoarseAllowed* made) noexcept nogil:
        cdef int index, place
        made.allowed.weights = &made.weights[0]
        for place in range(made.allowed.count):
            made.weights[place] = 0
            for index in range(fine.count):
                if self.coarse_numbers[fine.states[index]] == made.states[place]:
                    made.weights[place] = max(made.weights[place], fine.weights[index])

    cdef void prefer(self, const Allowed* preferred, int coarse_state, Options* options) noexcept nogil:
        """Does what `_with_preference` of refined.py does."""
        cdef int index, first = -1, count = 0, at = options.count
        cdef bint is_offered = False
        cdef double total = 0
        for index in range(preferred.count - 1, -1, -1):
            if self.coarse_numbers[preferred.states[index]] == coarse_state:
                first, count = index, count + 1
        for index in range(options.count if count else 0):
            total += exp(options.scores[index])
            is_offered |= is_allowed(preferred, options.states[index])
            at = index if options.states[index] == preferred.states[first] else at
        if count == 0 or (count > 1 and is_offered):
            return
        options.scores[at] = log((exp(options.scores[at]) if at < options.count else 0) + preferred.weights[first] * total)
        options.states[at], options.count = preferred.states[first], max(options.count, at + 1)
        options.best = at if options.scores[at] > options.scores[options.best] else options.best

    cdef Token* coarse_tokens(self) except NULL nogil:
        """Returns the tokens, with their constraints in coarse states."""
        cdef Token* tokens = <Token*>reserve(&self.token_buffer, self.count * sizeof(Token))
        cdef Py_ssize_t position, constrained = 0
        cdef int index, state
        cdef unsigned int bits
        for position in range(self.count):
            constrained += self.tokens[position].allowed != NULL
        cdef CoarseAllowed* made = <CoarseAllowed*>reserve(&self.allowed_buffer, constrained * sizeof(CoarseAllowed))
        for position in range(self.count):
            tokens[position], bits = self.tokens[position], 0
            if tokens[position].allowed == NULL:
                continue
            for index in range(tokens[position].allowed.count):
                bits |= 1u << self.coarse_numbers[tokens[position].allowed.states[index]]
            made.allowed = Allowed(tokens[position].allowed.key, 0, &made.states[0], NULL)
            for state in range(1, self.coarse.state_count):
                made.states[made.allowed.count] = state
                made.allowed.count += bits >> state & 1
            if tokens[position].allowed.weights:
                self.weigh_coarse_states(tokens[position].allowed, made)
            tokens[position].allowed = &made.allowed
            made += 1
        return tokens

    cdef void list_options(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t position, Options* options) noexcept nogil:
        """Lists the options of the word at `position` of the sentence start:stop, in its item's state."""
        cdef const Allowed* allowed = self.tokens[position].allowed
        cdef int index, state, first = self.classifier.choices.starts[self.items[position].row]
        cdef int size = self.classifier.score(
            self.items + start, stop - start, position - start, self.holders_of, options.scores
        )
        options.count = options.best = 0
        for index in range(size):
            state = self.classifier.choices.entries[first + index].column
            if allowed == NULL or allowed.weights or is_allowed(allowed, state):
                options.states[options.count], options.scores[options.count] = state, options.scores[index]
                if options.scores[options.count] > options.scores[options.best]:
                    options.best = options.count
                options.count += 1
        if allowed and allowed.weights:
            self.prefer(allowed, self.items[position].state, options)
        elif options.count == 0:
            options.count, options.states[0], options.scores[0] = 1, allowed.states[0], 0
            for index in range(allowed.count - 1, -1, -1):
                if self.coarse_numbers[allowed.states[index]] == self.items[position].state:
                    options.states[0] = allowed.states[index]

    cdef Py_ssize_t sentence_stop(self, Py_ssize_t start) noexcept nogil:
        while start < self.count - 1 and not self.ends[start]:
            start += 1
        return start + 1

    cdef int find(self, const Token* tokens, Py_ssize_t count, int* states) except -1 nogil:
        cdef Py_ssize_t position, start = 0, stop = 0
        cdef Options options
        self.tokens, self.count = tokens, count
        self.items = <Item*>reserve(&self.item_buffer, count * sizeof(Item))
        self.ends = <uint8_t*>reserve(&self.end_buffer, count)
        cdef bint is_possible = self.coarse.find(self.coarse_tokens(), count, states)
        self.coarse.mark_sentence_ends(self.ends, count)
        for position in range(count):
            self.items[position] = self.classifier.item(chosen_text(tokens + position), states[position])
        for position in range(count):
            if position == stop:
                start, stop = position, self.sentence_stop(position)
            self.list_options(start, stop, position, &options)
            states[position] = self.items[position].label = options.states[options.best]
        return is_possible

    cdef int add_nodes(self, Py_ssize_t position, int parent, const Options* options) except -1 nogil:
        """Adds one coarse candidate's fine states to the word that is being built."""
        cdef Py_ssize_t* starts = self.refined.starts
        cdef Py_ssize_t at = starts[position + 1]
        cdef double total = 0, top = options.scores[options.best]
        cdef double emission = self.coarse.lattice.nodes[self.coarse.lattice.starts[position] + parent].emission
        cdef int index
        self.refined.room(at - starts[position] + MAX_CHOICES + 1)
        cdef Origin* origins = <Origin*>reserve(&self.refined.origin_buffer, (at + MAX_CHOICES + 1) * sizeof(Origin))
        for index in range(options.count):
            total += exp(options.scores[index] - top) if options.scores[index] >= top - FINE_BEAM else 0
        for index in range(options.count):
            if index == options.best or options.scores[index] >= top - FINE_BEAM:
                if index == options.best and parent == self.coarse.lattice.path[position]:
                    self.refined.path[position] = <int>(at - starts[position])
                origins[at] = Origin(parent, options.scores[index] - top - log(total))
                self.refined.nodes[at] = Node(emission + origins[at].share, options.states[index])
                at += 1
        starts[position + 1] = at
        return 0

    cdef int complete_lattice(self) except -1 nogil:
        cdef Py_ssize_t position, parent, first, start = 0, stop = 0
        cdef Options options
        cdef Item chosen
        self.coarse.complete_lattice()
        self.refined.clear(self.count)
        self.refined.path = <int*>reserve(&self.refined.path_buffer, self.count * sizeof(int))
        for position in range(self.count):
            if position == stop:
                start, stop = position, self.sentence_stop(position)
            chosen, first = self.items[position], self.coarse.lattice.starts[position]
            self.refined.starts[position + 1] = self.refined.starts[position]
            for parent in range(self.coarse.lattice.starts[position + 1] - first):
                self.items[position] = self.classifier.item(chosen.text, self.coarse.lattice.nodes[first + parent].state)
                self.list_options(start, stop, position, &options)
                self.add_nodes(position, <int>parent, &options)
            self.items[position] = chosen
            self.refined.length += 1
        return 0

    cdef void mark_sentence_ends(self, uint8_t* ends, Py_ssize_t count) noexcept nogil:
        self.coarse.mark_sentence_ends(ends, count)

    cdef Lattice take_lattice(self):
        cdef RefinedLattice taken = self.refined
        self.complete_lattice()
        self.coarse.take_lattice()
        self.lattice = self.refined = RefinedLattice()
        self.refined.coarse = self.coarse.lattice
        return taken
