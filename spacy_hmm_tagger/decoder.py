"""From tokens as users give them to a lattice and its best path: blank tokens, constraints and dead ends."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from .errors import NoPathError, TaggerError
from .lattice import Lattice
from .lattice.reference import viterbi_cells
from .models.base import Labeller, Labels, Model, Query
from .native import kernel
from .normalise import REWRITTEN, as_tokens

Allowed = Mapping[int, frozenset[int]]
Constraints = Mapping[int, str | Iterable[str]]


@dataclass(frozen=True)
class Decoding:
    """The lattice leaves blank tokens out; `places` says which token each of its words is."""

    tokens: list[Any]
    words: list[str]  # normalised, one a token
    places: list[int]
    query: Query
    lattice: Lattice
    states: list[int]  # the best path, one state a token


class Decoder:
    def __init__(self, model: Model, lexicon: Mapping[str, Sequence[str]], needs_pos: bool) -> None:
        self.model, self.states, self.needs_pos = model, model.states, needs_pos
        self._lexicon = {word: self.states.matching(tags, "tag") for word, tags in lexicon.items()}

    def allowed(self, constraints: Constraints | None, column: str) -> Allowed:
        if constraints is not None and not isinstance(constraints, Mapping):
            raise TypeError("constraints must be a dict from a token's position to a tag or a set of tags")
        return {place: self.states.matching(tags, column) for place, tags in (constraints or {}).items()}

    def _words_and_pos(self, tokens: list[Any]) -> tuple[list[str], list[str] | None]:
        if self.states.is_iob and tokens and all(isinstance(token, tuple) and len(token) == 2 for token in tokens):
            words, pos = zip(*tokens, strict=True)
            return self.model.normalise(words), list(map(str, pos)) if self.needs_pos else None
        if self.needs_pos and tokens:
            raise TaggerError("this model was trained with a POS column, so each token must be a (word, pos) pair")
        return self.model.normalise(tokens), None

    def _attempts(self, query: Query) -> Iterable[Query]:
        """Pruned candidates may hold no valid IOB sequence; then every state is let in."""
        if query.pos and self.model.pos_in_states:
            by_pos = {place: self.states.by_field["pos"].get(pos) for place, pos in enumerate(query.pos)}
            narrowed = {
                place: (states & query.allowed.get(place, states)) or query.allowed[place]
                for place, states in by_pos.items()
                if states
            }
            yield query._replace(allowed={**query.allowed, **narrowed})
        else:
            yield query
        if self.states.is_iob:
            everything = frozenset(range(1, len(self.states)))
            yield query._replace(allowed=dict.fromkeys(range(len(query.words)), everything) | dict(query.allowed))

    def decode(self, given: Iterable[Any], allowed: Allowed | None = None) -> Decoding:
        tokens = as_tokens(given)
        words, pos = self._words_and_pos(tokens)
        for place in allowed or ():
            if not isinstance(place, int | np.integer) or not 0 <= place < len(tokens):
                raise TaggerError(
                    f"there is a constraint on position {place!r}, but {len(tokens)} tokens, counted from 0"
                )
        listed = (
            {place: self._lexicon[w] for place, w in enumerate(words) if w in self._lexicon} if self._lexicon else {}
        )
        limits = {**listed, **(allowed or {})}
        places = list(compress(range(len(words)), words))
        by_position = {at: limits[place] for at, place in enumerate(places) if place in limits} if limits else {}
        for query in self._attempts(Query(list(filter(None, words)), by_position, pos and list(compress(pos, words)))):
            lattice = self.model.lattice(query)
            path, score = lattice.best_path()
            if score > -np.inf:
                return Decoding(
                    tokens, words, places, query, lattice, self.with_blanks(path, places, len(words), limits)
                )
        dead_end = next(at for at, cells in enumerate(viterbi_cells(lattice)[0]) if not cells.max() > -np.inf)
        raise NoPathError(
            f"no tag sequence is possible: every path has probability zero at {tokens[places[dead_end]]!r} "
            f"(position {places[dead_end]}){', or cannot end there' if dead_end == len(places) - 1 else ''}"
        )

    def with_blanks(self, path: list[int], places: list[int], length: int, allowed: Allowed) -> list[int]:
        """One state a token. A blank token inside a span belongs to it."""
        if len(places) == length:
            return path
        found = dict(zip(places, path, strict=True))
        states = [self.states.blank] * (length + 1)
        for place in reversed(range(length)):
            if place in found:
                states[place] = found[place]
            elif self.states.is_iob and self.states.tags[states[place + 1]].startswith("I-"):
                states[place] = states[place + 1]
            elif place in allowed:
                states[place] = min(allowed[place])
        return states[:-1]

    def labeller(self, labels: Labels) -> Labeller:
        compiled = kernel("models")
        if self._lexicon or self.states.is_iob or not compiled or not self.model.finder(compiled):
            return _LatticeLabeller(self, labels)
        new_finder = partial(self.model.finder, compiled)
        fast: Labeller = compiled.Labeller(
            new_finder, labels, self.states.blank, as_tokens, self.model.normalise, REWRITTEN
        )
        return fast


def apply_labels(labels: Labels, decoding: Decoding, states: Sequence[int]) -> list[Any]:
    found = [labels.by_state[state] for state in states]
    if labels.by_word:
        found = list(map(labels.by_word.get, decoding.words, found))
    return list(zip(decoding.tokens, found, strict=True)) if labels.paired else found


@dataclass(frozen=True)
class _LatticeLabeller:
    decoder: Decoder
    labels: Labels

    def one(self, words: Iterable[Any]) -> list[Any]:
        decoding = self.decoder.decode(words)
        return apply_labels(self.labels, decoding, decoding.states)

    def many(self, sentences: Sequence[Iterable[Any]]) -> list[list[Any]]:
        return [self.one(words) for words in sentences]
