"""The morphological classifier: given each word's state, it predicts a bundle of features or a fine tag.

A label is a set of values, such as Case=Nom and Number=Plur. From left to right, each takes the label with the best

    score(label) = log P(label | word, state) + Σ over its values of weights[value] · features

The features describe the word's neighbours. Weights belong to values, not labels, so that what is learnt about
agreement in number holds in every case and gender. The kernel has a compiled twin.

A stored model names its set of features, so different features need a set with a new name.

- "basic" has the word and its state, and the state, word and values of each of the NEIGHBOURS.
- "wide" adds the spelling of the word and of its close neighbours, pairs of words, and trigrams of states.

Either also reads the dictionary, if the model has one.

See Müller, Schmid and Schütze, "Efficient higher-order CRFs for morphological tagging" (2013), on weights for values.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..features.dictionary import Dictionary
from ..features.weights import Weights
from ..features.words import Feature
from ..native import kernel
from ..sharing import cached_property
from ..storage.modelfile import Parts, nest, within
from ..tables.keys import EMPTY_KEY, extend_key, text_key
from ..tables.rows import SparseRows
from ..tagsets.states import States
from ..tagsets.ud import UPOS
from ..text.case import case_class, lower
from .priors import BREADTHS, FeatureSet, Priors

if TYPE_CHECKING:
    from . import _classifier

ANY, ADPOSITION, NOMINAL, VERBAL = 1, 2, 4, 8
_ROLES = {"ADP": ADPOSITION, "NOUN": NOMINAL, "PROPN": NOMINAL, "PRON": NOMINAL, "VERB": VERBAL, "AUX": VERBAL}
# Each neighbour is the first word with a role, going by `step` from `first` words away up to `last` words away.
NEIGHBOURS = (
    # step, first, last, role
    (-1, 1, 1, ANY),
    (1, 1, 1, ANY),
    (-1, 2, 2, ANY),
    (1, 2, 2, ANY),
    (-1, 1, 5, ADPOSITION),
    (-1, 1, 8, NOMINAL),
    (1, 1, 4, NOMINAL),
    (-1, 1, 8, VERBAL),
    (1, 1, 8, VERBAL),
)
# The kinds of feature.
OWN_STATE, OWN_WORD, NEIGHBOUR_STATE, NEIGHBOUR_WORD, NEIGHBOUR_VALUE = range(5)
ENDING, LISTING, PAIR, OWN_VALUE, WORD_AND_VALUE = range(5, 10)
BEGINNING, CASE, LENGTH, AFTER_WORD, STATE_TRIGRAM = range(10, 15)
# With wide context, these neighbours also show their endings and their entries in the dictionary, and so does the word.
CLOSE_NEIGHBOURS = (0, 1, 6)
LONGEST_ENDING = LONGEST_BEGINNING = 3
LONGEST_LENGTH = 12
OWN_SLOT = 15


class Item(NamedTuple):
    """Holds one word of a sentence."""

    key: int  # of the word in lower case
    state: int
    row: int  # in the priors
    word: str


def state_traits(states: States) -> tuple[np.ndarray, np.ndarray]:
    """Returns each state's part of speech as a number, and its roles as bits."""
    order = sorted(UPOS)
    parts = [order.index(state.upos) if state.upos else len(order) + n for n, state in enumerate(states.items)]
    return np.array(parts, np.int32), np.array([ANY | _ROLES.get(s.upos or "", 0) for s in states.items], np.int32)


def _key(*numbers: int) -> int:
    key = EMPTY_KEY
    for number in numbers:
        key = extend_key(key, number)
    return key


def _value_features(name: tuple[int, ...], values: np.ndarray, shares: np.ndarray) -> list[Feature]:
    return [(_key(*name, value), share) for value, share in zip(values.tolist(), shares.tolist(), strict=True)]


def sentence_places(words: Sequence[str], ends: np.ndarray) -> Iterator[list[int]]:
    """Yields the places of each sentence's words, without the blank ones."""
    places = []
    for place, word in enumerate(words):
        if word:
            places.append(place)
        if places and (ends[place] or place == len(words) - 1):
            yield places
            places = []


@dataclass(frozen=True, eq=False, repr=False)
class MorphClassifier:
    """Chooses a label for each of a run of normalised words, from their states and the sentence ends."""

    states: States
    label_values: SparseRows  # label × value, all ones
    priors: Priors
    weights: Weights  # feature × value
    dictionary: Dictionary | None = None  # the model's, which is stored apart
    feature_set: FeatureSet = "basic"

    @property
    def is_wide(self) -> bool:
        """Says whether it has the features that "wide" adds to "basic"."""
        return self.feature_set == "wide"

    @cached_property
    def traits(self) -> tuple[np.ndarray, np.ndarray]:
        """Returns `state_traits` of the states."""
        return state_traits(self.states)

    @cached_property
    def compiled(self) -> "_classifier.MorphClassifier | None":
        """Returns the kernel's twin, if there is a kernel."""
        compiled = kernel("morphology._classifier")
        return compiled and compiled.MorphClassifier(self, NEIGHBOURS)

    def item(self, word: str, state: int) -> Item:
        """Looks a word up."""
        return Item(text_key(lower(word)), state, self.priors.find(lower(word), state), word)

    def _neighbour(self, items: Sequence[Item], position: int, slot: int) -> int:
        """Returns the position of one of a word's NEIGHBOURS, such as the preposition that governs it, or -1."""
        step, first, last, role = NEIGHBOURS[slot]
        for at in range(position + step * first, position + step * (last + 1), step):
            if 0 <= at < len(items) and self.traits[1][items[at].state] & role:
                return at
        return -1

    def _spelling(self, item: Item, slot: int, part: int) -> list[Feature]:
        """Returns what a word's ending and its entry in the dictionary say about a word with that part of speech."""
        keys, lowered = [], lower(item.word)
        if self.is_wide:
            endings = (lowered[: -size - 1 : -1] for size in range(1, min(LONGEST_ENDING, len(lowered)) + 1))
            keys += [_key(ENDING, slot, part, *map(ord, ending)) for ending in endings]
        if self.dictionary:
            listed = self.dictionary.features(*self.dictionary.look_up(item.word))
            if slot != OWN_SLOT:
                # A neighbour shows each of its traits, but not their pairs with its edit.
                listed = listed[1:2] + listed[2::2]
            keys += [_key(LISTING, slot, part, key) for key in listed]
        return [(key, 1.0) for key in keys]

    def _wide(self, items: Sequence[Item], position: int, part: int) -> list[Feature]:
        """Returns what the wide set adds about the word itself, and about the states around it."""
        own, before = items[position], items[position - 1].key if position else 0
        letters = list(map(ord, lower(own.word)))
        sizes = range(1, min(LONGEST_BEGINNING, len(letters)) + 1)
        states = [items[at].state if 0 <= at < len(items) else 0 for at in range(position - 2, position + 3)]
        keys = [
            *(_key(BEGINNING, OWN_SLOT, part, *letters[:size]) for size in sizes),
            _key(CASE, part, 2 * case_class(own.word) + (position == 0)),
            _key(LENGTH, part, min(len(letters), LONGEST_LENGTH)),
            _key(AFTER_WORD, before, letters[0]),
            _key(AFTER_WORD, before, part, letters[-1], letters[max(len(letters) - 2, 0)]),
            *(_key(STATE_TRIGRAM, first, *states[first : first + 3]) for first in range(3)),
        ]
        expected = _value_features((OWN_VALUE, OWN_SLOT, part), *self.priors.expected.entries(own.row))
        return expected + [(key, 1.0) for key in keys]

    def features(self, items: Sequence[Item], chosen: Sequence[int], position: int) -> list[Feature]:
        """Returns the features of one word.

        The words before it show the values of their `chosen` labels, and later ones show those that their priors
        expect.
        """
        own, parts = items[position], self.traits[0]
        part = int(parts[own.state])
        features = [(_key(OWN_STATE, own.state), 1.0), (_key(OWN_WORD, part, own.key), 1.0)]
        features += self._spelling(own, OWN_SLOT, part)
        if self.is_wide:
            features += self._wide(items, position, part)
        for slot in range(len(NEIGHBOURS)):
            at = self._neighbour(items, position, slot)
            features.append((_key(NEIGHBOUR_STATE, slot, own.state, items[at].state if at >= 0 else 0), 1.0))
            if at < 0:
                continue
            features.append((_key(NEIGHBOUR_WORD, slot, part, items[at].key), 1.0))
            if self.is_wide:
                features.append((_key(PAIR, slot, own.key, items[at].key), 1.0))
                features += self._spelling(items[at], slot, part) if slot in CLOSE_NEIGHBOURS else []
            if at < position:
                values, shares = self.label_values.entries(chosen[at])
            else:
                values, shares = self.priors.expected.entries(items[at].row)
            features += _value_features((NEIGHBOUR_VALUE, slot, part, int(parts[items[at].state])), values, shares)
            if self.is_wide and slot in CLOSE_NEIGHBOURS:
                features += _value_features((WORD_AND_VALUE, slot, own.key), values, shares)
        return features

    def scores(self, items: Sequence[Item], chosen: Sequence[int], position: int) -> dict[int, float]:
        """Maps each label that a word may take to its score."""
        labels, priors = self.priors.choices.entries(items[position].row)
        if len(labels) == 1:
            return {int(labels[0]): 0.0}
        by_value = self.weights.scores(self.features(items, chosen, position))
        return {
            label: sum(by_value[self.label_values.entries(label)[0]].tolist(), prior)
            for label, prior in zip(labels.tolist(), priors.tolist(), strict=True)
        }

    def choose(self, words: Sequence[str], states: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Returns each word's label, or -1 for a blank one. This is the reference for `compiled.choose`."""
        labels = np.full(len(words), -1, np.int32)
        for places in sentence_places(words, ends):
            items, chosen = [self.item(words[place], int(states[place])) for place in places], list[int]()
            for position in range(len(items)):
                scores = self.scores(items, chosen, position)
                chosen.append(max(scores, key=scores.__getitem__))
            labels[places] = chosen
        return labels

    def to_parts(self) -> Parts:
        """Returns the arrays to store."""
        tables = nest("priors", self.priors.to_parts()) | nest("weights", self.weights.to_parts())
        return (
            {"value_count": self.label_values.width, "features": self.feature_set}
            | nest("values", self.label_values.to_parts())
            | tables
        )

    @classmethod
    def from_parts(
        cls, parts: Parts, states: States, labels: int, dictionary: Dictionary | None = None
    ) -> "MorphClassifier":
        """Reads what `to_parts` gave."""
        values = int(parts["value_count"])
        if not 1 <= values <= 65535:
            raise ValueError("the number of values is out of range")
        # Format 3 has a flag in place of the name, and format 2 has only the basic features.
        feature_set = parts.get("features", "wide" if parts.get("is_wide") else "basic")
        if feature_set not in BREADTHS:
            raise ValueError("its set of features is unknown")
        return cls(
            states,
            SparseRows.from_parts(within("values", parts), labels, values),
            Priors.from_parts(within("priors", parts), len(states), labels, values),
            Weights.from_parts(within("weights", parts), values),
            dictionary,
            feature_set,
        )
