"""The HMM's lattice in plain Python. The compiled kernel gives the same answers."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...features.dictionary import ALSO_A_VERB, VERB_FORM
from ...lattice import BOUNDARY, Lattice
from ...lattice.reference import viterbi
from ...sharing import cached_property
from ...tables.keys import key_index, text_key
from ...tagsets.states import Preference
from ...text.case import case_class, is_symbol, lower
from ..base import Query
from . import lexical
from .casing import is_likely_end, lacks_case, segments
from .context import NO_CLUSTER, ContextWeights
from .emissions import CASELESS, RARE, Emissions
from .settings import Settings
from .transitions import Transitions
from .verbs import missing_verb

MAX_ALLOWED = 32


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    """Holds all that the HMM tags with."""

    transitions: Transitions
    cased: Emissions
    caseless: Emissions | None  # for input that is all in one case
    settings: Settings
    is_minor_state: np.ndarray  # from `minor_states`
    context: ContextWeights | None = None

    @cached_property
    def context_rows(self) -> dict[int, int]:
        """Maps a lower-cased word's key to its row in the transitions' contexts."""
        return key_index(self.transitions.context_keys)


class Candidate(NamedTuple):
    """Holds one state that one word may take."""

    state: int
    probability: float  # log P(state | word)
    word_class: int = -1
    context: int = -1  # the number of this word in this state, as `Transitions` has it
    ends_sentence: bool = False
    end_weight: float = 0  # from `end_caution`, for an end inside the input that is still in doubt


_START = Candidate(BOUNDARY, 0.0)


def _likeliest(scores: np.ndarray | Mapping[int, float], states: Sequence[int], most: int) -> list[int]:
    return sorted(sorted(states, key=lambda state: (-scores[state], state))[:most])


def _on_grid(scores: np.ndarray) -> np.ndarray:
    """Scores on a grid add up exactly, so that ties break alike here and in the kernel."""
    return np.floor(scores * 1024 + 0.5) / 1024


def _with_preference(usual: dict[int, float], preferred: dict[int, float], preference: Preference) -> dict[int, float]:
    """Adds each preferred state's weight to a word's probabilities. Several share theirs as the model would."""
    masses: Any = Counter()
    for candidates, weights in (usual, dict.fromkeys(usual, 1.0)), (preferred, preference.weights):
        total = sum(map(math.exp, candidates.values()))
        masses.update({state: weights[state] * math.exp(score) / total for state, score in candidates.items()})
    scores = {state: float(_on_grid(np.log(mass))) for state, mass in masses.items() if mass > 0}
    return {state: scores[state] for state in _likeliest(scores, list(scores), MAX_ALLOWED)}


def word_candidates(
    word: str, emissions: Emissions, allowed: frozenset[int] | None, settings: Settings, is_opener: bool = False
) -> dict[int, float]:
    """Maps each candidate to the log of P(state | word) = (c(word, state) + α · g(state | word)) / (c(word) + α).

    For an unknown word that is g, here relative to its likeliest state. An opener is the first word of a segment.
    """
    if isinstance(allowed, Preference):
        usual_ones = word_candidates(word, emissions, None, settings, is_opener)
        return _with_preference(
            usual_ones, word_candidates(word, emissions, frozenset(allowed.weights), settings), allowed
        )
    known_words = emissions.guesser.known_words
    row = known_words.find(word)
    usual, stored = emissions.candidates.entries(row)
    if row >= 0 and allowed is None:
        return dict(zip(usual.tolist(), stored.tolist(), strict=True))
    scores = emissions.guesser.scores(word, any_state=allowed is not None)
    scores -= scores.max()
    dictionary = known_words.dictionary if settings.verb_state and allowed is None else None
    if row >= 0:
        guess, counts = np.exp(scores), known_words.counts.dense(row)
        mass = counts + settings.guess_count * guess / guess.sum()
        scores = np.log(mass / (counts.sum() + settings.guess_count) + 1e-300)
    elif is_opener and settings.opener_weight and allowed is None and known_words.find(lower(word)) >= 0:
        guess, counts = np.exp(scores), known_words.counts.dense(known_words.find(lower(word)))
        mass = settings.opener_weight * counts / counts.sum() + guess / guess.sum()
        scores = np.log(mass / mass.max() + 1e-300)
    elif dictionary and is_opener and word != lower(word) and dictionary.find(lower(word)) >= 0:
        guess, other = np.exp(scores), np.exp(emissions.guesser.scores(lower(word), any_state=True))
        mass = guess / guess.sum() + settings.opener_weight * other / other.sum()
        scores = np.log(mass / mass.max() + 1e-300)
    if dictionary and (is_opener or word == lower(word)) and dictionary.label(word) in (VERB_FORM, ALSO_A_VERB):
        scores[settings.verb_state] = max(scores[settings.verb_state], np.log(settings.verb_count))
    rounded = _on_grid(scores)
    rounded[usual] = stored
    if allowed is None:
        states = _likeliest(rounded, np.flatnonzero(scores >= -settings.guess_beam).tolist(), settings.most_guesses)
    else:
        states = _likeliest(rounded, list(allowed), MAX_ALLOWED)
    return {state: float(rounded[state]) for state in states}


class Entry(NamedTuple):
    """Holds what the emission tables say of one word of the input."""

    word: str
    word_class: int
    closing: float
    opening: float
    candidates: dict[int, float]  # state → log P(state | word)
    cluster: int
    is_known: bool
    # If the word has several readings: the entry of each, and which of them gave each state.
    readings: Sequence["Entry"] = ()
    reading_of: Mapping[int, int] | None = None

    def spelling(self, state: int) -> str:
        """Returns the word as it is read in one of its states."""
        return self.readings[self.reading_of[state]].word if self.reading_of else self.word


def _entry(word: str, emissions: Emissions, allowed: frozenset[int] | None, tables: Tables, is_opener: bool) -> Entry:
    row, class_offset = emissions.guesser.known_words.find(word), CASELESS if emissions is tables.caseless else 0
    word_class = int(emissions.classes[row]) if row >= 0 else case_class(word) + RARE + class_offset
    edge_row = row if row >= 0 else len(emissions.classes) + word_class
    candidates, cluster = word_candidates(word, emissions, allowed, tables.settings, is_opener), 0
    if tables.context and emissions.clusters is not None:
        cluster = (
            int(emissions.clusters[row])
            if row >= 0
            else tables.context.of_state(max(candidates, key=candidates.__getitem__))
        )
    closing, opening = float(emissions.closing[edge_row]), float(emissions.opening[edge_row])
    return Entry(word, word_class, closing, opening, candidates, cluster, row >= 0)


def _merged(readings: Sequence[tuple[Entry, float]], is_constrained: bool, settings: Settings) -> Entry:
    """Joins the candidates of a word's readings, each at its cost. The rest is that of the first reading."""
    scores, reading_of = dict[int, float](), dict[int, int]()
    for number, (entry, cost) in enumerate(readings):
        for state, score in entry.candidates.items():
            if (weighted := float(np.float32(score + cost))) > scores.get(state, -np.inf) or state not in scores:
                scores[state], reading_of[state] = weighted, number
    first = readings[0][0]
    least = -np.inf if is_constrained else max(scores.values()) - settings.known_beam
    within_beam = [state for state in scores if scores[state] >= least]
    kept = _likeliest(scores, within_beam, max(settings.most_guesses, len(first.candidates)))
    candidates = {state: scores[state] for state in kept}
    return first._replace(candidates=candidates, readings=[entry for entry, _ in readings], reading_of=reading_of)


def segment_entries(query: Query, tables: Tables) -> Iterator[list[Entry]]:
    """Yields each segment's entries, from the tables that suit its case and with no context weights."""
    start = 0
    for segment in segments(query.words, partial(is_likely_end, tables.cased)):
        emissions = tables.cased
        if tables.caseless and lacks_case(
            segment, tables.cased, tables.caseless, tables.settings, tables.is_minor_state
        ):
            segment, emissions = list(map(lower, segment)), tables.caseless
        opener = next((at for at, word in enumerate(segment, start) if not is_symbol(word)), -1)
        entries = []
        for at, word in enumerate(segment, start):
            entry_of = partial(
                _entry, emissions=emissions, allowed=query.allowed.get(at), tables=tables, is_opener=at == opener
            )
            if at in query.readings:
                readings = [(entry_of(spelling), cost) for spelling, cost in query.readings[at]]
                entries.append(_merged(readings, at in query.allowed, tables.settings))
            else:
                entries.append(entry_of(word))
        yield entries
        start += len(segment)


def _pruned(segment: list[Entry], context: ContextWeights, beams: Iterator[float]) -> Iterator[Entry]:
    padded = [NO_CLUSTER, *(entry.cluster for entry in segment), NO_CLUSTER]
    for position, (entry, beam) in enumerate(zip(segment, beams, strict=False)):
        scores = {
            state: score + context.pruning_score(padded[position], entry.cluster, padded[position + 2], state)
            for state, score in entry.candidates.items()
        }
        least = max(scores.values()) - beam
        yield entry._replace(candidates={state: entry.candidates[state] for state in scores if scores[state] >= least})


def _with_context(segment: list[Entry], context: ContextWeights) -> Iterator[Entry]:
    by_slot = context.slots([entry.cluster for entry in segment])
    for position, entry in enumerate(segment):
        scores, pairs = entry.candidates, [(slot, clusters[position]) for slot, clusters in by_slot.items()]
        weighted = {
            state: float(np.float32(scores[state] + context.score(pairs, entry.cluster, state))) for state in scores
        }
        yield entry._replace(candidates=weighted) if len(weighted) > 1 else entry


def _attributes(entry: Entry, tables: Tables) -> list[int]:
    likeliest = max(entry.candidates, key=entry.candidates.__getitem__)
    known = lexical.table_attributes(entry.cluster, likeliest, entry.word_class, entry.is_known)
    return known + lexical.word_attributes(entry.word, tables.cased.guesser.known_words.dictionary)


def _with_lexical(
    weighted: Iterable[Entry], segment: list[Entry], tables: Tables, context: ContextWeights
) -> Iterator[Entry]:
    """Adds the lexical weights, given the `segment` as it was with no weights.

    Each reading of a word is judged by its own spelling, and its neighbours see the first. A state that came with
    further training has no weights.
    """
    assert context.lexical is not None
    by_reading = [[_attributes(reading, tables) for reading in entry.readings or [entry]] for entry in segment]
    shown = [readings[0] for readings in by_reading]
    for position, entry in enumerate(weighted):
        if len(entry.candidates) == 1:
            yield entry
            continue
        before, after = shown[max(position - lexical.REACH, 0) : position], shown[position + 1 :][: lexical.REACH]
        slots = np.array([lexical.lexical_slots([*before, own, *after])[len(before)] for own in by_reading[position]])
        states, scores = np.array(list(entry.candidates)), np.array(list(entry.candidates.values()))
        readings = [entry.reading_of[state] if entry.reading_of else 0 for state in entry.candidates]
        unit = lexical.UNIT * (lexical.RIVALS_SHARE if any(readings) else 1)
        places = lexical.weight_places(slots[readings], states, len(context.lexical))
        totals = context.lexical[places].sum(axis=1) * (states < context.state_clusters)
        with_weights = (scores + unit * totals).astype(np.float32).tolist()
        yield entry._replace(candidates=dict(zip(entry.candidates, with_weights, strict=True)))


def _entries(query: Query, tables: Tables) -> Iterator[Entry]:
    """Yields an entry for each word, with its context weights.

    A word on its own has no neighbours, and so gets none.
    """
    # A constraint can force an unlikely state, which may need unlikely neighbours, so those keep their candidates.
    spared = {near for position in query.allowed for near in (position - 1, position, position + 1)}
    beam = tables.settings.pruning_beam or np.inf
    beams = (np.inf if position in spared else beam for position in range(len(query.words)))
    for segment in segment_entries(query, tables):
        if not (context := tables.context) or len(query.words) == 1:
            yield from segment
            continue
        weighted = _with_context(list(_pruned(segment, context, beams)), context)
        if context.lexical is not None:
            weighted = _with_lexical(weighted, segment, tables, context)
        yield from weighted


class HMMLattice(Lattice):
    """Holds the candidates of one input, which may be several sentences.

    Where a sentence might end, each candidate comes twice: once ending it, and once not.
    """

    order = 2

    def __init__(self, tables: Tables, query: Query) -> None:
        self._tables, self._query = tables, query
        self._transitions, self._allowed, self._beam = tables.transitions, query.allowed, tables.settings.search_beam
        self._words: list[list[Candidate]] = []
        self._path: list[int] | None = None
        closing = -np.inf
        self._entries = entries = list(_entries(query, tables))
        for position, entry in enumerate(entries):
            if closing + entry.opening > tables.settings.end_threshold:
                weight = float(np.float32(tables.settings.end_caution * (closing + entry.opening)))
                self._words[-1] += [word._replace(ends_sentence=True, end_weight=weight) for word in self._words[-1]]
            closing, is_last = entry.closing, position == len(entries) - 1
            self._words.append(
                [
                    Candidate(state, score, entry.word_class, self._context(entry.spelling(state), state), is_last)
                    for state, score in entry.candidates.items()
                ]
            )
        if len(self._words) == 1 and tables.settings.lone_word_context < 1:
            self._words[0] = [self._softened(word, tables.settings.lone_word_context) for word in self._words[0]]

    def _context(self, word: str, state: int) -> int:
        return self._transitions.contexts.find(self._tables.context_rows.get(text_key(lower(word)), -1), state)

    def _softened(self, candidate: Candidate, share: float) -> Candidate:
        """Takes all but a share of what the sentence's edges say out of the emission of a word that stands alone."""
        context = self._step(_START, _START, candidate._replace(probability=0.0))
        return candidate._replace(probability=float(_on_grid(np.array(candidate.probability - (1 - share) * context))))

    def survivors(self, position: int, cells: np.ndarray) -> np.ndarray:
        """Applies the beam.

        Cells that end a sentence compete only with each other, since the next word has yet to have its say.

        None is dropped before a constraint: it can force an unlikely state, which may need an unlikely one before it.
        """
        if not self._beam or position + 1 in self._allowed:
            return cells
        ends = np.array([candidate.ends_sentence for candidate in self._words[position]])
        best = np.where(ends, cells[:, ends].max(initial=-np.inf), cells[:, ~ends].max(initial=-np.inf))
        return np.where(cells >= best - self._beam, cells, -np.inf)

    def _best_candidates(self) -> list[Candidate]:
        return [word[choice] for word, choice in zip(self._words, viterbi(self), strict=True)]

    def _favour_missing_verbs(self, chosen: list[Candidate]) -> bool:
        """Returns whether any emission has changed."""
        context, bonus, stop, has_changed = self._tables.context, self._tables.settings.verb_bonus, 0, False
        if not context or not bonus:
            return False
        for segment in segments(self._query.words, partial(is_likely_end, self._tables.cased)):
            start, stop = stop, stop + len(segment)
            clusters = [entry.cluster for entry in self._entries[start:stop]]
            role, first = missing_verb(clusters, [context.of_state(c.state) for c in chosen[start:stop]], context.roles)
            ambiguous = (place for place in range(start + first, stop) if len(self._entries[place].candidates) > 1)
            for place in ambiguous:
                for at, word in enumerate(self._words[place]):
                    if context.roles[context.of_state(word.state)] & role:
                        self._words[place][at] = word._replace(probability=float(np.float32(word.probability + bonus)))
                        has_changed = True
        return has_changed

    def settle(self) -> None:
        """Searches, and keeps the sentence ends of the best path, so that each state is a candidate once."""
        chosen = self._best_candidates()
        if self._favour_missing_verbs(chosen):
            chosen = self._best_candidates()
        self._words = [
            [candidate for candidate in word if candidate.ends_sentence == best.ends_sentence]
            for word, best in zip(self._words, chosen, strict=True)
        ]
        self._path = [word.index(best) for word, best in zip(self._words, chosen, strict=True)]
        self._words = [[candidate._replace(end_weight=0) for candidate in word] for word in self._words]

    def best_choices(self) -> list[int]:
        return viterbi(self) if self._path is None else self._path

    def chosen_spelling(self, position: int) -> str:
        return self._entries[position].spelling(self._words[position][self.best_choices()[position]].state)

    def sentence_ends(self) -> list[bool]:
        return [word[0].ends_sentence for word in self._words]

    def __len__(self) -> int:
        return len(self._words)

    def candidates(self, position: int) -> list[int]:
        return [candidate.state for candidate in self._words[position]]

    def emissions(self, position: int) -> list[float]:
        """Returns log P(state | word) / P(state), which is log P(word | state) up to a constant."""
        return [c.probability - float(self._transitions.prior[c.state]) for c in self._words[position]]

    def _transition(self, a: int, b: Candidate, c: int) -> float:
        """Returns log P(c | a, b, b's word) / P(c)."""
        tables = self._transitions
        return (
            tables.bigram.get(b.state, c)
            + tables.trigram.get(tables.bigram.find(a, b.state), c)
            + tables.after.get(b.context, c)
            + tables.after_pair.get(tables.before.find(b.context, a), c)
        )

    def _step(self, a: Candidate, b: Candidate, c: Candidate) -> float:
        """Returns the transition to c plus its emission, which also depends on the previous state."""
        tables = self._transitions
        if b.ends_sentence:
            a = b = _START
        elif a.ends_sentence:
            a = _START
        emission = c.probability + tables.class_before.get(c.word_class * len(tables.prior) + c.state, b.state)
        score = self._transition(a.state, b, c.state) + emission + tables.before.get(c.context, b.state)
        if c.ends_sentence:
            score += float(tables.prior[BOUNDARY]) + self._transition(b.state, c, BOUNDARY) + c.end_weight
        return score

    def steps(self, position: int) -> np.ndarray:
        oldest, middle, current = (self._words[at] if at >= 0 else [_START] for at in range(position - 2, position + 1))
        return np.array([[[self._step(a, b, c) for c in current] for b in middle] for a in oldest])
