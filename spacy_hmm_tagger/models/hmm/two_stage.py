"""For a very large tagset: the HMM finds each word's UPOS, and its fine tag is then chosen as features are.

Hundreds of states would spread the HMM's counts too thin. This way the UPOS is exactly that of a model trained on UPOS
alone, and P(states | words) = P(UPOS | words) · Π P(fine tag | its UPOS, the word, its neighbours on the best path).
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...features.dictionary import Dictionary
from ...lattice import Lattice
from ...learning.training_set import MISSING, TrainingSet
from ...morphology.classifier import MorphClassifier
from ...morphology.fitting import Corpus, fit_classifier, label_values, with_new_priors
from ...morphology.priors import FeatureSet, LabelCounts
from ...native import kernel
from ...sharing import cached_property
from ...storage.modelfile import Parts, checked, nest, pack, reading, unpack, within
from ...tables.rows import SparseRows
from ...tagsets.states import Preference, State, States
from ..base import Model, Query, TrainingRun
from .counts import Counts
from .model import HMM
from .refined import RefinedLattice

if TYPE_CHECKING:
    from .._search import Search


def _tag_parts(tag: str) -> list[str]:
    """Returns the values that a fine tag spells out: its fields, or else its letters by position."""
    # Polish "subst:sg:nom" has fields, and Czech "NNFS1-----A----" has letters.
    if re.search(r"[|+:.,;_=]\w", tag[1:]) and "--" not in tag:
        return [part for part in re.split(r"[|+:.,;_]", tag) if part]
    return [f"{place}{letter}" for place, letter in enumerate(tag) if letter != "-"]


def _coarse_states(states: States, inherited: States | None = None) -> States:
    known = inherited.items[1:] if inherited else ()
    return States(dict.fromkeys([*known, *(State(state.upos or "X", state.upos) for state in states.items[1:])]))


def _coarse_numbers(states: States, coarse: States) -> np.ndarray:
    """Returns each fine state's coarse one."""
    return np.array([0, *(min(coarse.by_field["upos"][state.upos or ""]) for state in states.items[1:])], np.int32)


def _coarse_data(data: TrainingSet, coarse: States) -> TrainingSet:
    gold = np.where(data.gold == MISSING, MISSING, _coarse_numbers(data.states, coarse)[data.gold])
    return replace(data, states=coarse, gold=gold.astype(np.int32))


def _classifier_tables(states: States, coarse: States) -> tuple[SparseRows, np.ndarray]:
    """Returns the values of each fine state, and each coarse state's commonest fine one."""
    return label_values(states.tags, _tag_parts), np.unique(_coarse_numbers(states, coarse), return_index=True)[1]


def _fine_counts(data: TrainingSet, weight: float = 1) -> Counts:
    """Counts each word in each fine state. The second stage keeps no neighbours."""
    return Counts.of(data, weight).without_neighbours()


@dataclass(frozen=True)
class TwoStageHMM(Model):
    """Tags in two stages. The classifier's states are the coarse model's, and its labels are this model's states."""

    states: States
    coarse: HMM
    classifier: MorphClassifier
    packed_counts: np.ndarray  # of each word in each fine state, for further training

    finds_sentences = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "temperature", self.coarse.temperature)

    @classmethod
    def from_data(
        cls,
        data: TrainingSet,
        run: TrainingRun,
        train_hmm: Callable[[TrainingSet, TrainingRun], HMM],
        feature_set: FeatureSet,
    ) -> "TwoStageHMM":
        """Trains the HMM on the UPOS alone, and then the classifier of fine tags."""
        coarse_data = _coarse_data(data, _coarse_states(data.states))
        coarse = train_hmm(coarse_data, run.part(0, 0.5))
        corpus = Corpus(data.vocabulary, data.words, coarse_data.gold, data.gold, data.starts)
        classifier = fit_classifier(
            corpus,
            coarse_data.states,
            *_classifier_tables(data.states, coarse_data.states),
            run.part(0.5, 1).advance,
            data.dictionary,
            feature_set,
        )
        return cls(data.states, coarse, classifier, pack(_fine_counts(data).to_parts()))

    @classmethod
    def train(cls, data: TrainingSet, run: TrainingRun) -> "TwoStageHMM":
        return cls.from_data(data, run, HMM.train, "basic")

    def counts(self) -> Counts:
        """Returns the count of each word in each fine state."""
        with reading("the model"):
            return Counts.from_parts(unpack(self.packed_counts, "the model"), len(self.states))

    def word_counts(self) -> tuple[list[str], SparseRows]:
        return self.counts().by_word(len(self.states))

    def updated(self, data: TrainingSet, weight: float, run: TrainingRun) -> "TwoStageHMM":
        coarse_data = _coarse_data(data, _coarse_states(data.states, self.coarse.states))
        counts = self.counts() + _fine_counts(data, weight)
        lowered = counts.lowered()
        coarse_state = _coarse_numbers(data.states, coarse_data.states)[lowered.state]
        seen = LabelCounts(lowered.vocabulary, lowered.word, coarse_state, lowered.state, lowered.weight)
        classifier = with_new_priors(
            self.classifier, seen, coarse_data.states, *_classifier_tables(data.states, coarse_data.states)
        )
        return TwoStageHMM(
            data.states, self.coarse.updated(coarse_data, weight, run), classifier, pack(counts.to_parts())
        )

    @cached_property
    def coarse_numbers(self) -> np.ndarray:
        """Returns each state's coarse state."""
        return _coarse_numbers(self.states, self.coarse.states)

    def _in_coarse_states(self, states: frozenset[int]) -> frozenset[int]:
        if isinstance(states, Preference):
            lightest_first = sorted(states.weights.items(), key=lambda item: item[1])
            return Preference({int(self.coarse_numbers[state]): weight for state, weight in lightest_first})
        return frozenset(self.coarse_numbers[list(states)].tolist())

    def lattice(self, query: Query) -> Lattice:
        if self.classifier.compiled:
            return self.search().lattice_for(query)
        allowed = {at: self._in_coarse_states(states) for at, states in query.allowed.items()}
        return RefinedLattice(
            self.coarse.lattice(query._replace(allowed=allowed)), self.classifier, self.coarse_numbers, query
        )

    def search(self) -> "Search":
        compiled = kernel("models.hmm._refined")
        return compiled.TwoStageSearch(self.coarse.compiled_search(), self.classifier.compiled, self.coarse_numbers)

    def knows(self, word: str) -> bool:
        return self.coarse.knows(word)

    def count_of(self, word: str) -> float:
        return self.coarse.count_of(word)

    def to_parts(self) -> Parts:
        stages = nest("coarse", self.coarse.to_parts()) | nest("chooser", self.classifier.to_parts())
        return {"coarse_states": self.coarse.states.to_json(), "counts": self.packed_counts} | stages

    @classmethod
    def from_parts(cls, parts: Parts, states: States, dictionary: Dictionary | None = None) -> "TwoStageHMM":
        coarse_states = States.from_json(parts["coarse_states"])
        coarse = HMM.from_parts(within("coarse", parts), coarse_states, dictionary)
        classifier = MorphClassifier.from_parts(within("chooser", parts), coarse_states, len(states), dictionary)
        model = cls(states, coarse, classifier, checked(parts["counts"], np.uint8, None))
        if set(model.coarse_numbers.tolist()) != set(range(len(coarse_states))):
            raise ValueError("its two stages have different tags")
        return model
