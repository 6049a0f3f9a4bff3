"""The HMM's lattice in plain Python. The compiled kernel gives the same answers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...features.keys import key_index, text_key
from ...features.words import CAPITALISED, LOWER, UPPER, case_class, lower
from ...lattice import BOUNDARY, Lattice
from ...lattice.reference import viterbi
from ..base import Query
from .emissions import CASELESS, RARE, Emissions
from .settings import Settings
from .transitions import Transitions

MAX_ALLOWED = 32
_USUALLY = -0.5  # as a log probability


@dataclass(frozen=True)
class Tables:
    transitions: Transitions
    cased: Emissions
    caseless: Emissions | None  # for input that is all in one case
    settings: Settings

    @cached_property
    def context_rows(self) -> dict[int, int]:
        return key_index(self.transitions.context_keys)


class Candidate(NamedTuple):
    state: int
    probability: float  # log P(state | word)
    word_class: int = -1
    context: int = -1
    ends_sentence: bool = False


_START = Candidate(BOUNDARY, 0.0)


def _likeliest(scores: np.ndarray, states: Sequence[int], most: int) -> list[int]:
    return sorted(sorted(states, key=lambda state: (-scores[state], state))[:most])


def _on_grid(scores: np.ndarray) -> np.ndarray:
    """Scores on a grid add up exactly, so that ties break alike here and in the kernel."""
    return np.floor(scores * 1024 + 0.5) / 1024


def word_candidates(
    word: str, emissions: Emissions, allowed: frozenset[int] | None, settings: Settings
) -> dict[int, float]:
    """State → log P(state | word) = (c(word, state) + α · g(state | word)) / (c(word) + α).

    For an unknown word that is g, here relative to its likeliest state.
    """
    lexicon = emissions.guesser.lexicon
    row = lexicon.find(word)
    usual, stored = emissions.candidates.entries(row)
    if row >= 0 and allowed is None:
        return dict(zip(usual.tolist(), stored.tolist(), strict=True))
    scores = emissions.guesser.scores(word)
    scores -= scores.max()
    if row >= 0:
        guess, counts = np.exp(scores), lexicon.counts.dense(row)
        mass = counts + settings.guess_count * guess / guess.sum()
        scores = np.log(mass / (counts.sum() + settings.guess_count) + 1e-300)
    rounded = _on_grid(scores)
    rounded[usual] = stored
    if allowed is None:
        states = _likeliest(rounded, np.flatnonzero(scores >= -settings.guess_beam).tolist(), settings.most_guesses)
    else:
        states = _likeliest(rounded, list(allowed), MAX_ALLOWED)
    return {state: float(rounded[state]) for state in states}


def _views(words: Sequence[str], tables: Tables) -> Iterator[tuple[str, Emissions, int]]:
    """Each word with the tables that judge it, and their classes' offset.

    A stretch up to a word that usually ends a sentence is caseless if it is all in one case.
    """
    start = 0
    for stop, word in enumerate(words, 1):
        row = tables.cased.guesser.lexicon.find(word)
        if stop == len(words) or (row >= 0 and tables.cased.closing[row] > _USUALLY):
            stretch, start = words[start:stop], stop
            cases = set(map(case_class, stretch))
            if tables.caseless and CAPITALISED not in cases and not {LOWER, UPPER} <= cases:
                yield from ((lower(word), tables.caseless, CASELESS) for word in stretch)
            else:
                yield from ((word, tables.cased, 0) for word in stretch)


class HMMLattice(Lattice):
    """The input may hold several sentences. Where one might end, each candidate comes twice: ending it, and not."""

    order = 2

    def __init__(self, tables: Tables, query: Query) -> None:
        self._transitions = tables.transitions
        self._words: list[list[Candidate]] = []
        closing = -np.inf
        for position, (word, emissions, class_offset) in enumerate(_views(query.words, tables)):
            row = emissions.guesser.lexicon.find(word)
            word_class = int(emissions.classes[row]) if row >= 0 else case_class(word) + RARE + class_offset
            edge_row = row if row >= 0 else len(emissions.classes) + word_class
            if closing + float(emissions.opening[edge_row]) > tables.settings.end_threshold:
                self._words[-1] += [candidate._replace(ends_sentence=True) for candidate in self._words[-1]]
            closing = float(emissions.closing[edge_row])
            context_row = tables.context_rows.get(text_key(lower(word)), -1)
            found = word_candidates(word, emissions, query.allowed.get(position), tables.settings)
            contexts, is_last = self._transitions.contexts, position == len(query.words) - 1
            self._words.append(
                [Candidate(s, score, word_class, contexts.find(context_row, s), is_last) for s, score in found.items()]
            )

    def settle(self) -> None:
        """Keeps the sentence ends of the best path, so that each state is a candidate once."""
        if any(word[0].ends_sentence != word[-1].ends_sentence for word in self._words):
            self._words = [
                [candidate for candidate in word if candidate.ends_sentence == word[choice].ends_sentence]
                for word, choice in zip(self._words, viterbi(self)[0], strict=True)
            ]

    def __len__(self) -> int:
        return len(self._words)

    def candidates(self, position: int) -> list[int]:
        return [candidate.state for candidate in self._words[position]]

    def emissions(self, position: int) -> list[float]:
        """log P(state | word) / P(state), which is log P(word | state) up to a constant."""
        return [c.probability - float(self._transitions.prior[c.state]) for c in self._words[position]]

    def _transition(self, a: int, b: Candidate, c: int) -> float:
        """log P(c | a, b, b's word) / P(c)."""
        tables = self._transitions
        return (
            tables.bigram.get(b.state, c)
            + tables.trigram.get(tables.bigram.find(a, b.state), c)
            + tables.after.get(b.context, c)
            + tables.after_pair.get(tables.before.find(b.context, a), c)
        )

    def _step(self, a: Candidate, b: Candidate, c: Candidate) -> float:
        """transition + emission, where the emission also depends on the previous state."""
        tables = self._transitions
        if b.ends_sentence:
            a = b = _START
        elif a.ends_sentence:
            a = _START
        emission = c.probability + tables.class_before.get(c.word_class * len(tables.prior) + c.state, b.state)
        score = self._transition(a.state, b, c.state) + emission + tables.before.get(c.context, b.state)
        if c.ends_sentence:
            score += float(tables.prior[BOUNDARY]) + self._transition(b.state, c, BOUNDARY)
        return score

    def steps(self, position: int) -> np.ndarray:
        oldest, middle, current = (self._words[at] if at >= 0 else [_START] for at in range(position - 2, position + 1))
        return np.array([[[self._step(a, b, c) for c in current] for b in middle] for a in oldest])
