"""A model's lemmas and features. They stay packed until they are asked for, so tagging alone never pays for them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..features.dictionary import Dictionary
from ..learning.hashed import checked_table
from ..sharing import Pool, cached_property
from ..storage.modelfile import Parts, check_indices, checked, nest, reading, unpack, within
from ..tagsets.states import States
from .classifier import MorphClassifier
from .lemmatiser import Lemmatiser
from .tally import Tally


def _strings(value: object) -> list[str]:
    if not isinstance(value, list) or set(map(type, value)) - {str}:
        raise ValueError("its lemmas or features are malformed")
    return value


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    """Holds all that is learnt about lemmas and features."""

    morphs: list[str]  # each bundle of features, such as "Case=Nom|Number=Plur"
    tally: Tally
    classifier: MorphClassifier | None  # of the features; None if the corpus had none
    word_list: Mapping[str, list[str]]  # UPOS → lemmas that the corpus may lack
    candidate_weights: np.ndarray | None = None  # the weights that choose between a guess and a dictionary's lemma
    agreeing_parts: Sequence[str] = ()  # from `parts_that_agree`

    def to_parts(self) -> Parts:
        """Returns the arrays and fields to store."""
        # The keys are older than the names: "dictionary" is the word list, and "chooser" the classifier.
        parts = {"morphs": self.morphs, "dictionary": self.word_list} | nest("tally", self.tally._asdict())
        parts |= (
            {}
            if self.candidate_weights is None
            else {"trust": self.candidate_weights, "agreeing_parts": list(self.agreeing_parts)}
        )
        return parts | (nest("chooser", self.classifier.to_parts()) if self.classifier else {})

    @classmethod
    def from_parts(cls, parts: Parts, states: States, dictionary: Dictionary | None) -> "Tables":
        """Reads what `to_parts` gave."""
        morphs, stored = _strings(parts["morphs"]), within("tally", parts)
        texts, weight = _strings(stored["texts"]), checked(stored["weight"], np.float32, None)
        ranges = {
            "word": (0, len(texts)),
            "state": (1, len(states)),
            "morph": (-1, len(morphs)),
            "lemma": (-1, len(texts)),
        }
        columns = {name: check_indices(checked(stored[name], np.int32, len(weight)), *ranges[name]) for name in ranges}
        classifier = (
            MorphClassifier.from_parts(within("chooser", parts), states, len(morphs), dictionary) if morphs else None
        )
        word_list = {part: _strings(lemmas) for part, lemmas in parts["dictionary"].items()}
        candidate_weights = checked_table(parts["trust"]) if "trust" in parts else None
        agreeing_parts = _strings(parts.get("agreeing_parts", []))
        return cls(
            morphs, Tally(texts, weight=weight, **columns), classifier, word_list, candidate_weights, agreeing_parts
        )


class Analyser:
    """Gives features and lemmas to a run of tokens, from what the decoder found for them. Threads may share it."""

    def __init__(
        self, states: States, packed: np.ndarray, has_lemmas: bool, has_features: bool, dictionary: Dictionary | None
    ) -> None:
        self.dictionary = dictionary
        self.states, self.packed, self.has_lemmas, self.has_features = states, packed, has_lemmas, has_features
        self.columns = ("lemma",) * has_lemmas + ("morph",) * has_features
        self._lemmatisers = Pool(self._new_lemmatiser)  # each grows its trees as it goes

    @cached_property
    def tables(self) -> Tables:
        """Unpacks and checks what the file holds."""
        with reading("the model"):
            return Tables.from_parts(unpack(self.packed, "the model"), self.states, self.dictionary)

    def _new_lemmatiser(self) -> Any:
        tables = self.tables
        return Lemmatiser(
            tables.tally,
            self.states,
            tables.word_list,
            self.dictionary,
            tables.candidate_weights,
            tables.agreeing_parts,
        ).for_runs

    @cached_property
    def choose_features(self) -> Callable[[Sequence[str], np.ndarray, np.ndarray], np.ndarray]:
        """Returns the function that takes normalised words, states and sentence ends to places in `morphs`."""
        if (classifier := self.tables.classifier) is None:
            return lambda _, states, __: np.full(len(states), -1, np.int32)
        return (classifier.compiled or classifier).choose

    def lemmas(self, tokens: Sequence[str], states: np.ndarray, morphs: np.ndarray) -> list[str]:
        """Returns the lemma of each token as it was typed. `morphs` are from `choose_features`."""
        lemmatiser = self._lemmatisers.borrow()
        lemmas: list[str] = lemmatiser.lemmas(tokens, states, morphs)
        self._lemmatisers.give_back(lemmatiser)
        return lemmas

    def lemmas_alone(
        self, tokens: Sequence[str], normalised: list[str], states: np.ndarray, ends: np.ndarray
    ) -> list[str]:
        """Returns the same lemmas, sooner, for a caller that does not want the features."""
        if (classifier := self.tables.classifier) is None:
            return self.lemmas(tokens, states, self.choose_features(normalised, states, ends))
        lemmatiser = self._lemmatisers.borrow()
        lemmas: list[str] = lemmatiser.lemmas_alone(tokens, normalised, states, ends, classifier)
        self._lemmatisers.give_back(lemmatiser)
        return lemmas

    def to_parts(self) -> Parts:
        """Returns the array and fields to store."""
        return {"packed": self.packed, "has_lemmas": self.has_lemmas, "has_features": self.has_features}

    @classmethod
    def from_parts(cls, parts: Parts, states: States, dictionary: Dictionary | None) -> "Analyser":
        """Reads what `to_parts` gave."""
        packed = checked(parts["packed"], np.uint8, None)
        return cls(states, packed, bool(parts["has_lemmas"]), bool(parts["has_features"]), dictionary)
