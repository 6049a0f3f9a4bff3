"""A model's lemmas and features. They stay packed until they are asked for, so tagging alone never pays for them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, count, repeat
from operator import is_
from typing import Any, NamedTuple

import numpy as np

from ..storage.modelfile import Parts, check_indices, checked, nest, reading, unpack, within
from ..tagsets.states import States
from ..text.normalise import MAX_WORD, spelling_of
from .chooser import Chooser
from .lemmatiser import Entry, Lemmatiser

_REMEMBERED_LEMMAS = 1 << 17


class Tally(NamedTuple):
    """How often each word was seen with each state, features and lemma. A number of -1 stands for "not given"."""

    texts: list[str]  # the words, as `spelling_of` gives them, and the lemmas
    word: np.ndarray
    state: np.ndarray
    morph: np.ndarray
    lemma: np.ndarray
    weight: np.ndarray


def _strings(value: object) -> list[str]:
    if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
        raise ValueError("its lemmas or features are malformed")
    return value


@dataclass(frozen=True)
class Tables:
    """All that is learnt about lemmas and features."""

    morphs: list[str]  # each bundle of features, such as "Case=Nom|Number=Plur"
    tally: Tally
    chooser: Chooser | None  # of the features; None if the corpus had none
    dictionary: Mapping[str, list[str]]  # UPOS → lemmas that the corpus may lack

    def to_parts(self) -> Parts:
        """The arrays and fields to store."""
        parts = {"morphs": self.morphs, "dictionary": self.dictionary} | nest("tally", self.tally._asdict())
        return parts | (nest("chooser", self.chooser.to_parts()) if self.chooser else {})

    @classmethod
    def from_parts(cls, parts: Parts, states: States) -> "Tables":
        """The reverse of `to_parts`."""
        morphs, stored = _strings(parts["morphs"]), within("tally", parts)
        texts, weight = _strings(stored["texts"]), checked(stored["weight"], np.float32, None)
        ranges = {
            "word": (0, len(texts)),
            "state": (1, len(states)),
            "morph": (-1, len(morphs)),
            "lemma": (-1, len(texts)),
        }
        columns = {name: check_indices(checked(stored[name], np.int32, len(weight)), *ranges[name]) for name in ranges}
        chooser = Chooser.from_parts(within("chooser", parts), states, len(morphs)) if morphs else None
        dictionary = {part: _strings(lemmas) for part, lemmas in parts["dictionary"].items()}
        return cls(morphs, Tally(texts, weight=weight, **columns), chooser, dictionary)


class Analyser:
    """Its methods take a run of tokens, with what the decoder found for them. Threads may share it."""

    def __init__(self, states: States, packed: np.ndarray, has_lemmas: bool, has_features: bool) -> None:
        self.states, self.packed, self.has_lemmas, self.has_features = states, packed, has_lemmas, has_features
        self._remembered: dict[int, dict[str, str]] = defaultdict(dict)  # a state with its features → token → lemma
        self._remembered_count = 0

    @cached_property
    def tables(self) -> Tables:
        """Unpacks and checks what the file holds."""
        with reading("the model"):
            return Tables.from_parts(unpack(self.packed, "the model"), self.states)

    @cached_property
    def morphs(self) -> tuple[str, ...]:
        """The bundles of features by number. The last, which is also number -1, is for a word with none."""
        return (*self.tables.morphs, "")

    @cached_property
    def _lemmatiser(self) -> Lemmatiser:
        texts, *columns = self.tables.tally
        rows = zip(*(column.tolist() for column in columns), strict=True)
        entries = (
            Entry(texts[word], state, morph, texts[lemma], n) for word, state, morph, lemma, n in rows if lemma >= 0
        )
        return Lemmatiser(entries, self.states, self.tables.dictionary)

    def choose_features(self, normalised: Sequence[str], states: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Each word's place in `morphs`."""
        if self.tables.chooser is None:
            return np.full(len(normalised), -1, np.int32)
        return self.tables.chooser.choose(normalised, states, ends)

    def _lemma(self, token: str, state: int, morph: int) -> str:
        spelling = token if token.isalnum() and token.isascii() else spelling_of(token)
        return self._lemmatiser.lemma(spelling, state, morph) if spelling else token

    def lemmas(self, tokens: Sequence[str], states: np.ndarray, morphs: np.ndarray) -> list[str]:
        """The lemma of each token as it was typed. `morphs` are from `choose_features`."""
        if self._remembered_count > _REMEMBERED_LEMMAS:
            self._remembered, self._remembered_count = defaultdict(dict), 0
        readings = (states.astype(np.int64) * (len(self.morphs) + 1) + morphs).tolist()
        tables = list(map(self._remembered.__getitem__, readings))
        # Most tokens have been met before, and this finds them without a Python call for each.
        lemmas: list[Any] = list(map(dict.get, tables, tokens))
        for place in compress(count(), map(is_, lemmas, repeat(None))):
            token, table = tokens[place], tables[place]
            lemmas[place] = table.get(token) or self._lemma(token, int(states[place]), int(morphs[place]))
            # Remembering huge tokens would keep them in memory.
            if len(token) <= MAX_WORD and self._remembered_count <= _REMEMBERED_LEMMAS:
                table[token] = lemmas[place]
                self._remembered_count += 1
        return lemmas

    def to_parts(self) -> Parts:
        """The array and fields to store."""
        return {"packed": self.packed, "has_lemmas": self.has_lemmas, "has_features": self.has_features}

    @classmethod
    def from_parts(cls, parts: Parts, states: States) -> "Analyser":
        """The reverse of `to_parts`."""
        packed = checked(parts["packed"], np.uint8, None)
        return cls(states, packed, bool(parts["has_lemmas"]), bool(parts["has_features"]))
