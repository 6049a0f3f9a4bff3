"""Each word's candidate states. `word_candidates` in reference.py is the readable version."""

cimport cython
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport uint64_t
from libc.string cimport memmove, memset

from ...features._words cimport Features
from ...tables._keys cimport find_key, prefetch_key
from ...tables._memory cimport Scores, number_at, score_at
from ...tables._rows cimport Rows, Source, checked_source, row_sum
from ...text._words cimport Allowed, case_class, is_symbol, lower_word, lowered_key, read_word
from ._transitions cimport CLASSES, context_of

import numpy as np


cdef int keep_likeliest(Candidate* chosen, int count, int most, int state, double score) noexcept nogil:
    """Adds a state to a list that stays in state order, dropping the least likely beyond `most`."""
    cdef int index, worst = 0
    if count == most:
        for index in range(1, count):
            if chosen[index].emission <= chosen[worst].emission:
                worst = index
        if not score > chosen[worst].emission:
            return count
        count -= 1
        memmove(chosen + worst, chosen + worst + 1, (count - worst) * sizeof(Candidate))
    chosen[count] = Candidate(<float>score, 0, state, 0)
    return count + 1


cdef inline void from_top(double* scores, int state_count) noexcept nogil:
    """Makes the scores relative to the best."""
    cdef double top = -INFINITY
    cdef int state
    for state in range(1, state_count):
        top = max(top, scores[state])
    for state in range(1, state_count):
        scores[state] -= top


@cython.final
cdef class Emissions(Memory):
    def __cinit__(self, emissions, Transitions transitions not None, settings, int class_offset):
        self.transitions, self.state_count, self.class_offset = transitions, transitions.state_count, class_offset
        self.known_words, self.weights = emissions.guesser.compiled
        self.biases = <const float*>self.pin(emissions.guesser.biases, "float32", self.state_count)
        self.symbol_biases = <const float*>self.pin(emissions.guesser.symbol_biases, "float32", self.state_count)
        self.guess_count, self.guess_beam = settings.guess_count, settings.guess_beam
        self.opener_weight = settings.opener_weight
        if settings.verb_state and self.known_words.dictionary is not None:
            self.verb_state, self.least_for_verb = settings.verb_state, log(settings.verb_count)
        self.most_guesses, self.word_count = settings.most_guesses, self.known_words.counts.height
        if not 1 <= self.most_guesses <= MAX_CANDIDATES or class_offset not in (0, CASELESS):
            raise ValueError("the number of guesses is out of range")
        if not self.known_words.counts.width == self.weights.rows.width == self.state_count:
            raise ValueError("the emission tables differ in size")

        cdef Memory scratch = Memory()
        cdef Py_ssize_t row, entry, count = self.word_count
        cdef Source source = checked_source(scratch, emissions.candidates, count, self.state_count)
        cdef const int* context_rows = <const int*>scratch.pin(emissions.context_rows, "int32", count)
        cdef const uint8_t* classes = <const uint8_t*>scratch.pin(emissions.classes, "uint8", count)
        cdef Scores closing = scratch.pin_scores(emissions.closing, count + CLASSES)
        cdef Scores opening = scratch.pin_scores(emissions.opening, count + CLASSES)
        cluster_array = np.zeros(count, np.uint16) if emissions.clusters is None else emissions.clusters
        cdef const uint16_t* clusters = <const uint16_t*>scratch.pin(cluster_array, "uint16", count)
        cdef WordEntry* word
        cdef int state, size
        self.highest_cluster = cluster_array.max(initial=0)
        self.words = <WordEntry*>self.allocate((count + CLASSES) * sizeof(WordEntry))
        self.candidates = <Candidate*>self.allocate(source.entries * sizeof(Candidate))
        for row in range(count + CLASSES):
            word = self.words + row
            word.closing, word.opening = score_at(closing, row), score_at(opening, row)
            if row >= count:
                word.word_class = <uint8_t>(row - count)
                continue
            size = source.starts[row + 1] - source.starts[row]
            if not (
                1 <= size <= MAX_CANDIDATES
                and classes[row] < CLASSES
                and 0 <= context_rows[row] < transitions.context_word_count
            ):
                raise ValueError("a word's index is out of range")
            word.start, word.count, word.word_class, word.cluster = source.starts[row], size, classes[row], clusters[row]
            for entry in range(word.start, word.start + size):
                state = number_at(source.columns, entry)
                if state == 0:
                    raise ValueError("a word's state is out of range")
                self.candidates[entry] = Candidate(
                    score_at(source.values, entry), context_of(transitions, context_rows[row], state), state, 0
                )

    cdef WordEntry* class_entry(self, const Token* token) noexcept nogil:
        """Returns the entry for an unknown word."""
        cdef Word word
        read_word(token.text, &word)
        if self.class_offset:
            lower_word(&word, &word)
        return self.words + self.word_count + case_class(&word) + RARE + self.class_offset

    cdef void guess(self, const Word* word, const float* biases, double* scores) noexcept nogil:
        """Writes log g(state | word), relative to the likeliest state."""
        cdef Features features
        cdef int state
        features.count = 0
        self.known_words.add_word_features(word, &features)
        memset(scores, 0, self.state_count * sizeof(double))
        self.weights.add_scores(&features, scores)
        for state in range(1, self.state_count):
            scores[state] += biases[state]
        from_top(scores, self.state_count)

    cdef void mix_in_counts(self, int row, double guess_count, double* scores) noexcept nogil:
        """Turns a guess into log P(state | word), given the counts in a row and how much the guess counts."""
        cdef const Rows* counts = &self.known_words.counts
        cdef double guessed = 0, total = row_sum(counts, row) + guess_count
        cdef int state, entry
        for state in range(1, self.state_count):
            scores[state] = exp(scores[state])
            guessed += scores[state]
        for state in range(1, self.state_count):
            scores[state] = guess_count * scores[state] / guessed
        for entry in range(counts.starts[row], counts.starts[row + 1]):
            scores[counts.entries[entry].column] += counts.entries[entry].value
        for state in range(1, self.state_count):
            scores[state] = log(scores[state] / total + 1e-300)

    cdef int choose_freely(self, const Token* token, int row, bint is_opener, double* scores, Candidate* chosen) noexcept nogil:
        cdef Token free = token[0]
        free.allowed = NULL
        if row < 0:
            return self.choose(&free, row, is_opener, scores, chosen)
        memmove(chosen, self.candidates + self.words[row].start, self.words[row].count * sizeof(Candidate))
        return self.words[row].count

    cdef int prefer(self, const Token* token, int row, bint is_opener, double* scores, Candidate* chosen) noexcept nogil:
        """Does what `_with_preference` of reference.py does."""
        cdef Candidate usual[MAX_CANDIDATES]
        cdef Allowed forced = token.allowed[0]
        cdef Token constrained = token[0]
        forced.weights, constrained.allowed = NULL, &forced
        cdef int usual_count = self.choose_freely(token, row, is_opener, scores, usual)
        cdef int index, state, at = 0, count = self.choose(&constrained, row, is_opener, scores, chosen)
        cdef double usual_total = 0, preferred_total = 0
        memset(scores, 0, self.state_count * sizeof(double))
        for index in range(usual_count):
            usual_total += exp(usual[index].emission)
        for index in range(usual_count):
            scores[usual[index].state] = exp(usual[index].emission) / usual_total
        for index in range(count):
            preferred_total += exp(chosen[index].emission)
        for index in range(count):
            while forced.states[at] != chosen[index].state:
                at += 1
            scores[chosen[index].state] += token.allowed.weights[at] * exp(chosen[index].emission) / preferred_total
        count = 0
        for state in range(1, self.state_count):
            if scores[state] > 0:
                count = keep_likeliest(chosen, count, MAX_ALLOWED, state, on_grid(log(scores[state])))
        return count

    cdef int choose(self, const Token* token, int row, bint is_opener, double* scores, Candidate* chosen) noexcept nogil:
        """Writes the candidates of a word that is unknown (row -1) or constrained, and returns how many: at least one.

        `is_opener` says whether it is the first word of its segment.
        """
        cdef int state, index, lower_row, count = 0
        cdef uint64_t lower_key = lowered_key(token.text)
        cdef Word word
        prefetch_key(&self.transitions.context_words, lower_key)
        read_word(token.text, &word)
        if self.class_offset:
            lower_word(&word, &word)
        if token.allowed and token.allowed.weights:
            count = self.prefer(token, row, is_opener, scores, chosen)
        elif token.allowed == NULL:
            self.guess(&word, self.symbol_biases if is_symbol(&word) else self.biases, scores)
            lower_row = find_key(&self.known_words.words, lower_key) if is_opener and self.opener_weight else -1
            if lower_row >= 0:
                self.mix_in_counts(lower_row, row_sum(&self.known_words.counts, lower_row) / self.opener_weight, scores)
                from_top(scores, self.state_count)
            if self.verb_state and (is_opener or lower_key == token.key) and self.known_words.dictionary.may_be_verb(&word):
                scores[self.verb_state] = max(scores[self.verb_state], self.least_for_verb)
            for state in range(1, self.state_count):
                if scores[state] >= -self.guess_beam:
                    count = keep_likeliest(chosen, count, self.most_guesses, state, on_grid(scores[state]))
        else:
            self.guess(&word, self.biases, scores)
            if row >= 0:
                self.mix_in_counts(row, self.guess_count, scores)
            for state in range(1, self.state_count):
                scores[state] = on_grid(scores[state])
            if row >= 0:
                for index in range(self.words[row].start, self.words[row].start + self.words[row].count):
                    scores[self.candidates[index].state] = self.candidates[index].emission
            for index in range(token.allowed.count):
                state = token.allowed.states[index]
                count = keep_likeliest(chosen, count, MAX_ALLOWED, state, scores[state])
        count = count or keep_likeliest(chosen, 0, 1, 1, -INFINITY)
        row = find_key(&self.transitions.context_words, lower_key)
        for index in range(count):
            chosen[index].context = context_of(self.transitions, row, chosen[index].state)
        return count
