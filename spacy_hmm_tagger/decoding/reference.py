"""The decoder in plain Python: the oracle for the compiled one, and its stand-in where there was no compiler."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from ..models.base import Model, Query, Spellings
from ..respelling.habits import Readings, read_passage
from ..respelling.respeller import Respeller
from ..tagsets.states import label_groups
from ..text.normalise import as_tokens
from .checks import check_positions, no_path_error, split_pos
from .contract import Allowed, Decoding, Labels, Tagging, with_blanks
from .lexicon import UserLexicon, allowed_states
from .parts import PartFinder, Parts, Vocabulary

Value = TypeVar("Value")


def _within(by_place: Mapping[int, Value], part: slice) -> dict[int, Value]:
    """Returns the items for a part of the tokens, by their places in that part."""
    return {place - part.start: by_place[place] for place in range(part.start, part.stop) if place in by_place}


class ReferenceDecoder:
    """Keeps to `contract.Decoder`."""

    def __init__(
        self,
        model: Model,
        lexicon: UserLexicon,
        needs_pos: bool,
        respeller: Respeller | None,
        vocabulary: Vocabulary | None = None,
    ) -> None:
        self._part_finder = vocabulary and PartFinder(vocabulary)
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

    def _parts(self, tokens: Sequence[Any], stops: Sequence[int], allowed: Allowed | None) -> Parts | None:
        if self._part_finder is None:
            return None
        words = [word for start, stop in pairwise([0, *stops]) for word in self._model.normalise(tokens[start:stop])]
        check_positions(allowed or {}, len(tokens))
        return self._part_finder.parts(tokens, words, stops)

    def _with_parts(
        self, tokens: Sequence[Any], stops: Sequence[int], allowed: Allowed, spaces: Sequence[object] | None
    ) -> list[Decoding]:
        if (parts := self._parts(tokens, stops, allowed)) is None:
            return list(self._decodings(tokens, stops, allowed, spaces))
        stops = parts.in_words(stops)
        decodings = self._decodings(parts.words, stops, parts.at_mains(allowed), parts.spaces(spaces))
        sentences = zip(decodings, pairwise([0, *stops]), strict=True)
        return [decoding._replace(wholes=parts.wholes(tokens, start, stop)) for decoding, (start, stop) in sentences]

    def _decodings(
        self, tokens: Sequence[Any], sentence_stops: Sequence[int], allowed: Allowed, spaces: Sequence[object] | None
    ) -> Iterator[Decoding]:
        """Yields the decoding of each sentence."""
        typed, pos = split_pos(tokens, self._needs_pos) if self._states.is_iob else (tuple(tokens), None)
        sentences = [slice(start, stop) for start, stop in pairwise([0, *sentence_stops])]
        normalise = self._model.normalise
        words = [
            word for part in sentences for word in normalise(typed[part], None if spaces is None else spaces[part])
        ]
        check_positions(allowed, len(tokens))
        readings = Readings({}, {})
        if self._respeller:
            listed = {place for place, token in enumerate(typed) if self._lexicon.entries_for(token)}
            readings = read_passage(self._respeller, words, sentence_stops, listed)
        limits = {**readings.allowed, **self._listed(typed, words), **allowed}
        for part in sentences:
            yield self._search(
                list(tokens[part]),
                words[part],
                _within(limits, part),
                _within(readings.spellings, part),
                pos and pos[part],
            )

    def _search(
        self, tokens: list[Any], typed: list[str], limits: Allowed, readings: Spellings, pos: Sequence[str] | None
    ) -> Decoding:
        words = [readings[place][0][0] if place in readings else word for place, word in enumerate(typed)]
        places = [place for place, word in enumerate(words) if word]
        query = Query(
            [words[place] for place in places],
            {position: limits[place] for position, place in enumerate(places) if place in limits},
            [pos[place] for place in places] if pos else None,
            {position: readings[place] for position, place in enumerate(places) if place in readings},
        )
        lattice, path = self._model.solve(*query)
        for position in query.readings:
            words[places[position]] = lattice.chosen_spelling(position)
        respelt = [place for place in sorted(readings) if words[place] != typed[place]]
        decoding = Decoding(tokens, words, places, query.allowed, lattice, [], respelt)
        if path is None:
            raise no_path_error(decoding)
        return decoding._replace(states=with_blanks(self._states, path, places, len(tokens), limits))

    def decode(
        self, words: Iterable[Any], allowed: Allowed | None = None, spaces: Sequence[object] | None = None
    ) -> Decoding:
        """Returns one sentence's lattice and best path."""
        tokens = as_tokens(words)
        return self._with_parts(tokens, [len(tokens)], allowed or {}, spaces)[0]

    def decode_passage(
        self, words: Sequence[Any], sentence_stops: Sequence[int], spaces: Sequence[object] | None = None
    ) -> list[Decoding]:
        """Does the same for some sentences in a row, which together show their writer's habits."""
        return self._with_parts(words, sentence_stops, {}, spaces)

    def _decode_run(
        self,
        words: Sequence[Any],
        segment_stops: Sequence[int],
        passage_stops: Sequence[int],
        allowed: Allowed,
        spaces: Sequence[object] | None,
    ) -> Iterator[Decoding]:
        start, stops, ends_passage = 0, [], set(passage_stops)
        for stop in segment_stops:
            stops.append(stop - start)
            if stop in ends_passage:
                part = slice(start, stop)
                yield from self._decodings(
                    words[part], stops, _within(allowed, part), None if spaces is None else spaces[part]
                )
                start, stops = stop, []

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
        passage_stops: Sequence[int] | None = None,
    ) -> Tagging:
        """Tags a run of tokens that is cut into sentences at `segment_stops`."""
        if parts := self._parts(words, segment_stops, allowed):
            segment_stops, passage_stops = parts.in_words(segment_stops), parts.in_words(passage_stops)
            words, spaces, allowed = parts.words, parts.spaces(spaces), parts.at_mains(allowed)
        states, ends, blanks = np.zeros(len(words), np.int32), np.zeros(len(words), bool), np.ones(len(words), bool)
        confidences, normalised, respelt = np.ones(len(words)), list[str](), list[int]()
        decodings = self._decode_run(words, segment_stops, passage_stops or segment_stops, allowed or {}, spaces)
        for (start, stop), decoding in zip(pairwise([0, *segment_stops]), decodings, strict=True):
            places = start + np.array(decoding.places, int)
            states[start:stop], ends[places], blanks[places] = decoding.states, decoding.lattice.sentence_ends(), False
            normalised += decoding.words
            respelt += (start + place for place in decoding.respelt)
            if groups is not None:
                confidences[start:stop] = self.confidences(decoding, groups)
        return Tagging(
            states,
            ends,
            blanks,
            None if groups is None else confidences,
            normalised if with_words else None,
            respelt,
            parts,
        )

    def labeller(self, labels: Labels) -> "_Labeller":
        """Returns a labeller, which tags lists of tokens."""
        return _Labeller(self, labels)


@dataclass(frozen=True)
class _Labeller:
    decoder: ReferenceDecoder
    labels: Labels

    def _labelled(self, decoding: Decoding) -> list[Any]:
        by_state, by_word, paired = self.labels
        pairs = zip(decoding.words, decoding.states, strict=True)
        found = decoding.by_token([by_word.get(word, by_state[state]) for word, state in pairs])
        tokens = decoding.tokens if decoding.wholes is None else decoding.wholes.values()
        return list(zip(tokens, found, strict=True)) if paired else found

    def one(self, words: Iterable[Any], allowed: Allowed | None = None) -> list[Any]:
        return self._labelled(self.decoder.decode(words, allowed))

    def many(self, sentences: Sequence[Iterable[Any]]) -> list[list[Any]]:
        return [self.one(words) for words in sentences]

    def with_confidence(self, words: Iterable[Any], allowed: Allowed | None = None) -> list[tuple[Any, float]]:
        decoding = self.decoder.decode(words, allowed)
        confidences = self.decoder.confidences(decoding, label_groups(self.labels.by_state))
        return list(zip(self._labelled(decoding), decoding.by_token(confidences.tolist()), strict=True))
