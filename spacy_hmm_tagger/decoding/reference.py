"""The decoder in plain Python: the oracle for the compiled one, and its stand-in where there was no compiler."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ..models.base import Model
from ..respelling.respeller import Reading, Respeller
from ..tagsets.states import label_groups
from ..text.normalise import as_tokens
from .checks import check_positions, no_path_error, split_pos
from .contract import Allowed, Decoding, Labels, Tagging, with_blanks
from .lexicon import UserLexicon, allowed_states


class ReferenceDecoder:
    """Keeps to `contract.Decoder`."""

    def __init__(self, model: Model, lexicon: UserLexicon, needs_pos: bool, respeller: Respeller | None) -> None:
        self._respeller = respeller
        self._model, self._states, self._needs_pos = model, model.states, needs_pos
        self._lexicon = lexicon

    def _listed(self, typed: Sequence[str], words: Sequence[str]) -> dict[int, frozenset[int]]:
        listed = {}
        for place, word in enumerate(words):
            by_spelling = allowed_states(self._lexicon.entries_for(typed[place]), self._states)
            if states := by_spelling or allowed_states(self._lexicon.by_normal_form.get(word, ()), self._states):
                listed[place] = states
        return listed

    def decode(
        self, words: Iterable[Any], allowed: Allowed | None = None, spaces: Sequence[object] | None = None
    ) -> Decoding:
        """Returns one sentence's lattice and best path."""
        tokens = as_tokens(words)
        typed, pos = split_pos(tokens, self._needs_pos) if self._states.is_iob else (tuple(tokens), None)
        normalised = self._model.normalise(typed, spaces)
        check_positions(allowed or {}, len(tokens))
        reading = self._respeller.read(normalised) if self._respeller else Reading({}, {})
        limits = {**reading.allowed, **self._listed(typed, normalised), **(allowed or {})}
        normalised = [reading.spellings.get(place, word) for place, word in enumerate(normalised)]
        places = [place for place, word in enumerate(normalised) if word]
        by_position = {position: limits[place] for position, place in enumerate(places) if place in limits}
        visible_pos = [pos[place] for place in places] if pos else None
        lattice, path = self._model.solve([normalised[place] for place in places], by_position, visible_pos)
        decoding = Decoding(tokens, normalised, places, by_position, lattice, [], list(reading.spellings))
        if path is None:
            raise no_path_error(decoding)
        return decoding._replace(states=with_blanks(self._states, path, places, len(tokens), limits))

    def confidences(self, decoding: Decoding, groups: np.ndarray) -> np.ndarray:
        """Returns the summed probability of each token's state and the others in its group. A blank token's is 1."""
        found = np.ones(len(decoding.tokens))
        probabilities, start = decoding.lattice.posteriors(1 / self._model.temperature)[0], 0
        for position, place in enumerate(decoding.places):
            candidates = decoding.lattice.candidates(position)
            is_alike = groups[candidates] == groups[decoding.states[place]]
            found[place] = min(probabilities[start : start + len(candidates)][is_alike].sum(), 1.0)
            start += len(candidates)
        return found

    def tag_run(
        self,
        words: Sequence[Any],
        segment_stops: Sequence[int],
        spaces: Sequence[object] | None = None,
        allowed: Allowed | None = None,
        groups: np.ndarray | None = None,
        with_words: bool = False,
    ) -> Tagging:
        """Tags a run of tokens that is cut into sentences at `segment_stops`."""
        states, ends, blanks = np.zeros(len(words), np.int32), np.zeros(len(words), bool), np.ones(len(words), bool)
        confidences, normalised, respelt = np.ones(len(words)), list[str](), list[int]()
        allowed = allowed or {}
        for start, stop in pairwise([0, *segment_stops]):
            limits = {place - start: allowed[place] for place in range(start, stop) if place in allowed}
            decoding = self.decode(words[start:stop], limits, None if spaces is None else spaces[start:stop])
            places = start + np.array(decoding.places, int)
            states[start:stop], ends[places], blanks[places] = decoding.states, decoding.lattice.sentence_ends(), False
            normalised += decoding.words
            respelt += (start + place for place in decoding.respelt)
            if groups is not None:
                confidences[start:stop] = self.confidences(decoding, groups)
        return Tagging(
            states, ends, blanks, None if groups is None else confidences, normalised if with_words else None, respelt
        )

    def labeller(self, labels: Labels) -> "_Labeller":
        """Returns a labeller, which tags lists of tokens."""
        return _Labeller(self, labels)


@dataclass(frozen=True)
class _Labeller:
    decoder: ReferenceDecoder
    labels: Labels

    def _labelled(self, tokens: Sequence[Any], words: Sequence[str], states: Sequence[int]) -> list[Any]:
        by_state, by_word, paired = self.labels
        found = [by_word.get(word, by_state[state]) for word, state in zip(words, states, strict=True)]
        return list(zip(tokens, found, strict=True)) if paired else found

    def one(self, words: Iterable[Any], allowed: Allowed | None = None) -> list[Any]:
        decoding = self.decoder.decode(words, allowed)
        return self._labelled(decoding.tokens, decoding.words, decoding.states)

    def many(self, sentences: Sequence[Iterable[Any]]) -> list[list[Any]]:
        return [self.one(words) for words in sentences]

    def with_confidence(self, words: Iterable[Any], allowed: Allowed | None = None) -> list[tuple[Any, float]]:
        decoding = self.decoder.decode(words, allowed)
        confidences = self.decoder.confidences(decoding, label_groups(self.labels.by_state))
        labels = self._labelled(decoding.tokens, decoding.words, decoding.states)
        return list(zip(labels, confidences.tolist(), strict=True))
