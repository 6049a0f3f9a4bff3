"""What the compiled decoder asks of every method: the best states for a sentence, and its lattice."""

from libc.stdint cimport uint16_t
from libc.string cimport memset

from ..tables._keys cimport EMPTY_KEY, extend_key
from ..text._words cimport string_key

from ..tagsets.states import Preference


cdef class StateSet(Memory):
    """A constraint, in the form that a `Token` points to."""

    def __cinit__(self, states, int state_count):
        if not states or min(states) < 1 or max(states) >= state_count:
            raise ValueError("a constraint's states are out of range")
        cdef uint16_t* numbers = <uint16_t*>self.allocate(len(states) * sizeof(uint16_t))
        cdef int index
        self.allowed = Allowed(EMPTY_KEY, len(states), numbers, NULL)
        cdef double* weights
        if isinstance(states, Preference):
            self.allowed.weights = weights = <double*>self.allocate(len(states) * sizeof(double))
            for index, weight in enumerate(states.weights.values()):
                weights[index] = weight
                self.allowed.key = extend_key(self.allowed.key, hash(weight) + 0x10000)
        for index, state in enumerate(sorted(states)):
            numbers[index] = state
            self.allowed.key = extend_key(self.allowed.key, numbers[index])


cdef class Search:
    """A method's search, with the scratch memory that it needs. Not to be shared between threads."""

    cdef int find(self, const Token* tokens, Py_ssize_t count, int* states) except -1 nogil:
        """Writes a state for each token, none of which is blank. Returns whether any path is possible."""
        return False

    cdef int complete_lattice(self) except -1 nogil:
        """Makes `lattice` ready to be read, if `find` took a short cut."""
        return 0

    cdef void mark_sentence_ends(self, uint8_t* ends, Py_ssize_t count) noexcept nogil:
        """Writes, for each token of the last search, whether it ends a sentence."""
        memset(ends, 0, count)
        if count:
            ends[count - 1] = True

    cdef Lattice take_lattice(self):
        """Returns the lattice of the last search, for the caller to keep."""
        return self.lattice

    def lattice_for(self, query):
        """Searches the words of a `Query`."""
        cdef tuple words = tuple(query.words)
        if not all([isinstance(word, str) and word for word in words]):
            raise TypeError("words must be strings, and none empty")
        cdef bytearray token_block = bytearray(len(words) * sizeof(Token))
        cdef bytearray state_block = bytearray(len(words) * sizeof(int))
        cdef Token* tokens = <Token*><char*>token_block
        cdef dict sets = {states: StateSet(states, self.state_count) for states in set(query.allowed.values())}
        cdef Py_ssize_t position
        for position, word in enumerate(words):
            tokens[position] = Token(<void*>word, string_key(<void*>word), NULL, NULL, NULL)
            if position in query.allowed:
                tokens[position].allowed = &(<StateSet>sets[query.allowed[position]]).allowed
        self.find(tokens, len(words), <int*><char*>state_block)
        return self.take_lattice()


cdef class ScoringSearch(Search):
    """For a method that scores words with NumPy. `solve(words, allowed, pos)` gives its compiled lattice."""

    cdef object solve

    def __cinit__(self, solve, int state_count):
        self.solve, self.state_count = solve, state_count

    cdef int find(self, const Token* tokens, Py_ssize_t count, int* states) except -1 nogil:
        cdef Py_ssize_t position
        with gil:
            words = [<object>tokens[position].text for position in range(count)]
            pos = [<object>tokens[position].pos for position in range(count) if tokens[position].pos]
            allowed = {}
            for position in range(count):
                if tokens[position].allowed:
                    allowed[position] = as_frozenset(tokens[position].allowed)
            self.lattice, path = self.solve(words, allowed, pos or None)
            if path is None:
                return False
            for position in range(count):
                states[position] = path[position]
        return True


cdef frozenset as_frozenset(const Allowed* allowed):
    return frozenset([allowed.states[index] for index in range(allowed.count)])
