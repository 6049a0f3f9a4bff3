"""Gives tokens their readings. habits.py is the reference. Python is asked once about each word that is in doubt."""

cimport cython
from libc.math cimport exp, log, lrint
from libc.stdint cimport int8_t, uint64_t

from ..learning._hashed cimport extend_checksum
from ..tables._keys cimport claim_slot, empty_index, find_key, make_index
from ..tables._memory cimport data_of, release, reserve
from ..text._words cimport (
    MOST_READINGS,
    PyUnicode_DATA,
    PyUnicode_GET_LENGTH,
    PyUnicode_KIND,
    PyUnicode_READ,
    character_at,
    is_common_han,
    lowered_key,
    string_key,
)

from ..tables.keys import text_keys
from ..learning.hashed import UNIT
from ..text.letters import capitalised, lacks_vowels
from . import habits, respeller as reference

cdef enum:
    # As in tables.py, respeller.py and habits.py.
    IS_KNOWN = 64
    HAS_OTHER_CASING = 128
    ACCENT_SLIP = 1
    CASE_SLIP = 2
    SMALL_LETTER = 1
    CAPITAL = 2
    ACCENT = 4
    UNUSUAL = 8
    IN_SYMBOL = 16
    NEVER = -(1 << 20)

    CASED = SMALL_LETTER | CAPITAL
    MET = 32  # a trait of every character that has been met
    JOINER = 64  # that of a hyphen or a full stop
    # The bits of a word's setting, which `Respeller.word` is told of.
    OPENS = 1
    AMONG_ACCENTS = 2
    PLANE = 1 << 16
    MOST_WORDS = 1 << 17
    LONGEST_WITHOUT_VOWELS = 5

cdef double WEIGHT_UNIT = UNIT, UNSEEN_COUNT = reference.UNSEEN_COUNT, UNLISTED_COUNT = reference.UNLISTED_COUNT
cdef int MOST_FOR_A_WORD = reference.MOST_FOR_A_WORD, MOST_EVIDENCE = reference.MOST_EVIDENCE
cdef tuple LENGTHS = tuple("0123456789")


cdef inline bint begins_as_symbol(void* text) noexcept:
    cdef Py_ssize_t length = PyUnicode_GET_LENGTH(text)
    return (length > 1 and character_at(text, 0) == c'-') or (length > 4 and character_at(text, 3) == c'.')


@cython.final
cdef class Sieve(Memory):
    """Tells which words are in doubt. Threads may share it."""

    def __cinit__(self, respeller):
        cdef Py_ssize_t row, count = len(respeller.keys)
        cdef const uint64_t* key = <uint64_t*>data_of(respeller.keys, "uint64", count)
        cdef const uint8_t* summary = <uint8_t*>data_of(respeller.summaries, "uint8", count)
        self.respeller, self.has_case = respeller, respeller.has_case
        self.uses_capitals, self.uses_accents = respeller.uses_capitals, respeller.uses_accents
        self.words = empty_index(self, count)
        for row in range(count):
            claim_slot(&self.words, key[row]).row = summary[row]
        self.unaccented = make_index(self, text_keys(respeller.spellings.accentings if self.uses_accents else ()))
        self.traits = <uint8_t*>self.allocate(PLANE)
        # `traits_of` counts on these.
        for row in range(256):
            self.learn_traits(row)

    def summary_of(self, str word not None):
        return max(find_key(&self.words, string_key(<void*>word)), 0)

    cdef int learn_traits(self, uint32_t character) except -1:
        cdef int traits = MET | (0 if is_common_han(character) else habits.traits_of(self.respeller, chr(character)))
        traits |= JOINER * (character == c'-' or character == c'.')
        if character < PLANE:
            self.traits[character] = traits
        return traits

    cdef inline int traits_of(self, void* text) except -1:
        cdef int traits = 0, kind = PyUnicode_KIND(text)
        cdef void* data = PyUnicode_DATA(text)
        cdef uint32_t character
        cdef Py_ssize_t index
        if kind == 1:
            for index in range(PyUnicode_GET_LENGTH(text)):
                traits |= self.traits[(<uint8_t*>data)[index]]
            return traits
        for index in range(PyUnicode_GET_LENGTH(text)):
            character = PyUnicode_READ(kind, data, index)
            traits |= (self.traits[character] if character < PLANE else 0) or self.learn_traits(character)
        return traits

    cdef inline bint is_in_doubt(self, const Token* token, int traits, int of_sentence) noexcept:
        if traits & CAPITAL and ((self.has_case and not traits & SMALL_LETTER) or traits & UNUSUAL):
            return True
        cdef bint may_lack_capital = traits & SMALL_LETTER and self.uses_capitals and not of_sentence & CAPITAL
        cdef bint may_lack_accent = self.uses_accents and (traits & (SMALL_LETTER | ACCENT)) == SMALL_LETTER
        cdef bint is_odd = traits & (UNUSUAL | IN_SYMBOL) or (traits & JOINER and begins_as_symbol(token.text))
        if not (may_lack_capital or may_lack_accent or is_odd):
            return False
        cdef uint64_t key = lowered_key(token.text) if traits & CAPITAL else token.key
        if may_lack_accent and find_key(&self.unaccented, key) >= 0:
            return True
        if not (may_lack_capital or is_odd or not of_sentence & ACCENT):
            return False
        cdef int summary = max(find_key(&self.words, key), 0)
        return not summary & IS_KNOWN or (may_lack_capital and summary & HAS_OTHER_CASING)


cdef inline int cost_of(int odds, int least, Doubt doubt) noexcept:
    cdef int by_others = odds - doubt.evidence
    return 0 if by_others > 0 else max(by_others, least) - doubt.excess


cdef inline int saturated(long long evidence) noexcept:
    """Keeps the evidence of a huge text from overflowing."""
    return <int>min(evidence, <long long>-NEVER)


@cython.final
cdef class HabitReader:
    """Remembers the words that it has met, so it is not to be shared between threads."""

    def __cinit__(self, respeller):
        self.respeller, self.sieve = respeller, respeller.sieve
        self.dictionary = respeller.dictionary and respeller.dictionary.compiled
        self.priors, self.rows, self.kept = habits.PRIORS._asdict(), GrowingIndex(), []

    def __dealloc__(self):
        release(&self.word_buffer)
        release(&self.spelling_buffer)
        release(&self.trait_buffer)
        release(&self.row_buffer)
        release(&self.span_buffer)
        release(&self.readings_buffer)

    cdef int make_room(self, Py_ssize_t count) except -1:
        """Prepares for a call with so many tokens. The readings of the last call are then no longer valid."""
        self.free = <Readings*>reserve(&self.readings_buffer, count * sizeof(Readings))
        if self.rows.count > MOST_WORDS:
            self.rows.clear()
            self.kept, self.spelling_count = [], 0
        return 0

    cdef tuple new_word(self, str word, bint among_accents):
        """Does what `Respeller.word` does for the commonest kind of doubt, or returns None.

        That is a word in lower case, new to the corpus, whose only other reading is with a capital.
        """
        if self.respeller.count_of(word) or (self.sieve.uses_accents and self.respeller.accentings(word, not among_accents)):
            return None
        cdef str name = capitalised(word, self.respeller.has_dotless_i), listing = ""
        if self.dictionary is not None:
            listing = "l" * (self.dictionary.find(word) >= 0) + "C" * (self.dictionary.find(name) >= 0)
        if name == word or len(name) > len(word) or (not listing and len(word) <= LONGEST_WITHOUT_VOWELS and lacks_vowels(word)):
            return None
        clues = ("", word[len(word) - 1 :], word[len(word) - 2 :], word[len(word) - 3 :], word[:2], LENGTHS[min(len(word), 9)])
        cdef const int8_t* weights = <int8_t*>data_of(self.weights, "int8", -1)
        cdef int number, score = 0, mask = len(self.weights) - 1
        for number in range(len(clues)):
            score += weights[extend_checksum(extend_checksum(extend_checksum(number, listing), " "), clues[number]) >> 1 & mask]
        cdef double share = 1 / (1 + exp(-WEIGHT_UNIT * score))
        cdef double unseen = UNSEEN_COUNT if listing or self.dictionary is None else UNLISTED_COUNT
        cdef double as_typed = unseen * (1 - share), as_name = unseen * share + <double>self.respeller.count_of(name)
        cdef int odds = lrint(16 * log(1 + as_name / as_typed))
        cdef int evidence = min(odds, MOST_FOR_A_WORD if "l" in listing else MOST_EVIDENCE)
        spellings = [(word, lrint(16 * log(as_typed)), 0), (name, lrint(16 * log(as_name)), CASE_SLIP)]
        return spellings, (0, 0), (evidence, odds - evidence if "l" in listing else 0), -1

    cdef int learn(self, const Token* token, int traits, int setting) except -1:
        """Describes a word that has not been met, and returns its row."""
        cdef int row = <int>self.rows.count
        cdef list spellings
        cdef str spelling
        cdef str text = <str>token.text
        cdef tuple described = None
        if self.sieve.uses_capitals and (traits & ~JOINER) == MET | SMALL_LETTER and len(text) > 2:
            if find_key(&self.sieve.words, token.key) < 0 and text.islower() and not begins_as_symbol(token.text):
                self.weights = self.weights if self.weights is not None else self.respeller.spellings.weights
                described = self.new_word(text, setting & AMONG_ACCENTS)
        spellings, accents, case, symbol = described or tuple(self.respeller.word(text, bool(setting & OPENS), bool(setting & AMONG_ACCENTS)))
        cdef Word* word = <Word*>reserve(&self.word_buffer, (row + 1) * sizeof(Word)) + row
        word.first, word.count = <int>self.spelling_count, <int>min(len(spellings), <Py_ssize_t>MOST_READINGS)
        word.accents.evidence, word.accents.excess = accents
        word.case.evidence, word.case.excess = case
        word.symbol = symbol
        self.spelling_count += word.count
        cdef Reading* reading = <Reading*>reserve(&self.spelling_buffer, self.spelling_count * sizeof(Reading))
        for index in range(word.count):
            spelling, score, slips = spellings[index]
            self.kept.append(spelling)
            reading[word.first + index] = Reading(<void*>spelling, string_key(<void*>spelling), score, slips, index == 0)
        self.rows.add(token.key + setting, row)
        return row

    cdef int survey(self, Token* tokens, Py_ssize_t count, int* traits, int* rows, Span* span) except -1:
        """Writes the traits and the row of each token of a sentence, and returns whether any has a row."""
        cdef Py_ssize_t place
        cdef int setting, of_sentence = 0, so_far = 0
        cdef bint has_doubt = False
        cdef const Word* word
        for place in range(count):
            traits[place] = self.sieve.traits_of(tokens[place].text)
            of_sentence |= traits[place]
        span[0] = Span(of_sentence, 0, 0)
        for place in range(0 if of_sentence & CAPITAL else count):
            span.case_evidence = saturated(span.case_evidence + self.priors.lower_case_word * (traits[place] & SMALL_LETTER))
        # In most sentences, a word that has only these traits is beyond doubt.
        cdef int plain = MET | SMALL_LETTER if of_sentence & CAPITAL and not self.sieve.uses_accents else 0
        for place in range(count):
            rows[place] = -1
            if tokens[place].readings:
                tokens[place].readings = NULL
            elif traits[place] == plain:
                pass
            elif self.sieve.is_in_doubt(tokens + place, traits[place], of_sentence):
                setting = OPENS if traits[place] & CAPITAL and not so_far & CASED else 0
                setting |= AMONG_ACCENTS if of_sentence & ACCENT else 0
                rows[place], has_doubt = find_key(&self.rows.index, tokens[place].key + setting), True
                if rows[place] < 0:
                    rows[place] = self.learn(tokens + place, traits[place], setting)
                word = <Word*>self.word_buffer.data + rows[place]
                span.accent_evidence = saturated(span.accent_evidence + word.accents.evidence)
                span.case_evidence = saturated(span.case_evidence + word.case.evidence)
            so_far |= traits[place]
        return has_doubt

    cdef void weigh(self, Token* token, const Word* word, int accent_odds, int case_odds) noexcept:
        cdef const Reading* spellings = <Reading*>self.spelling_buffer.data + word.first
        cdef int accent_cost = cost_of(accent_odds, self.priors.stray_accent, word.accents)
        cdef int case_cost = cost_of(case_odds, NEVER, word.case)
        cdef int[4] costs = [0, accent_cost, case_cost, accent_cost + case_cost]  # by the bits of the slips
        cdef int scores[MOST_READINGS]
        cdef int index, best = 0
        for index in range(word.count):
            scores[index] = spellings[index].score + costs[spellings[index].slips & (ACCENT_SLIP | CASE_SLIP)]
            best = index if scores[index] > scores[best] else best
        cdef Readings* readings = self.free
        readings.count, readings.chosen, readings.items[0] = 1, 0, spellings[best]
        readings.items[0].score = 0
        for index in range(word.count):
            if index != best and scores[index] >= scores[best] - self.priors.beam:
                readings.items[readings.count] = spellings[index]
                readings.items[readings.count].score = scores[index] - scores[best]
                readings.count += 1
        if best or readings.count > 1:
            token.text, token.key, token.readings = spellings[best].text, spellings[best].key, readings
            self.free += 1
        if token.allowed == NULL:
            token.allowed = self.symbol_states[word.symbol]

    cdef void weigh_sentence(
        self, Token* tokens, Py_ssize_t count, const int* traits, const int* rows, Span sentence, Span passage
    ) noexcept:
        cdef const Word* words = <Word*>self.word_buffer.data
        cdef const Priors* priors = &self.priors
        cdef int accent_odds = NEVER, lower_odds = NEVER, run_odds = 0
        cdef Py_ssize_t place, run_stop = 0
        if not passage.traits & ACCENT:
            accent_odds = priors.no_accents + passage.accent_evidence
        elif not sentence.traits & ACCENT:
            accent_odds = priors.no_accents_here + sentence.accent_evidence
        if not passage.traits & CAPITAL:
            lower_odds = priors.no_capitals + passage.case_evidence
        elif not sentence.traits & CAPITAL:
            lower_odds = priors.no_capitals_here + sentence.case_evidence
        for place in range(count):
            if rows[place] < 0:
                continue
            if (traits[place] & CASED) == CAPITAL and place >= run_stop:
                run_odds, run_stop = priors.some_capitals if sentence.traits & SMALL_LETTER else priors.all_capitals, place
                while run_stop < count and not traits[run_stop] & SMALL_LETTER:
                    if rows[run_stop] >= 0:
                        run_odds = saturated(run_odds + words[rows[run_stop]].case.evidence)
                    run_stop += 1
            self.weigh(tokens + place, words + rows[place], accent_odds, run_odds if place < run_stop else lower_odds)

    cdef int read_passage(self, Token* tokens, const Py_ssize_t* starts, Py_ssize_t sentences) except -1:
        """Reads sentences by one writer. Sentence n is tokens[starts[n]:starts[n + 1]].

        A token whose `readings` are not NULL is to stay as typed, and they are made NULL.
        """
        cdef Py_ssize_t number, start, count = starts[sentences] - starts[0]
        cdef int* traits = <int*>reserve(&self.trait_buffer, count * sizeof(int)) - starts[0]
        cdef int* rows = <int*>reserve(&self.row_buffer, count * sizeof(int)) - starts[0]
        cdef Span* spans = <Span*>reserve(&self.span_buffer, sentences * sizeof(Span))
        cdef Span passage = Span(0, 0, 0)
        cdef bint has_doubt = False
        for number in range(sentences):
            start = starts[number]
            has_doubt |= self.survey(tokens + start, starts[number + 1] - start, traits + start, rows + start, spans + number)
            passage.traits |= spans[number].traits
            passage.accent_evidence = saturated(passage.accent_evidence + spans[number].accent_evidence)
            passage.case_evidence = saturated(passage.case_evidence + spans[number].case_evidence)
        for number in range(sentences if has_doubt else 0):
            start = starts[number]
            self.weigh_sentence(tokens + start, starts[number + 1] - start, traits + start, rows + start, spans[number], passage)
        return 0
