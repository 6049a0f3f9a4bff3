"""What the linear methods share: score(tags) = Σ transition[previous, tag] + weights · features(token, tag)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ...features.context import Recipe, recipe_for, sentence_features
from ...features.known_words import KnownWords
from ...features.weights import Weights
from ...lattice import Lattice
from ...learning.design import Design, Examples
from ...learning.optimiser import minimise
from ...learning.training_set import MISSING, TrainingSet
from ...native import kernel
from ...sharing import cached_property
from ...storage.modelfile import Parts, checked, nest, within
from ...tables.rows import SparseRows
from ...tagsets.states import States
from ..base import Model, Query, TrainingRun, require_positive

if TYPE_CHECKING:
    from ...features import _context, _words
    from .._search import Search

Linear = TypeVar("Linear", bound="LinearModel")
Loss = Callable[["Problem", np.ndarray], tuple[float, np.ndarray]]
_LEAST_WEIGHT = 0.05
_DENSE_FROM_PER_STATE = 3


def _compiled_context(known_words: KnownWords, recipe: Recipe) -> "_context.Context":
    return kernel("features._context").Context(kernel("features._words").KnownWords(known_words), recipe)


class Problem:
    """A training set as features. Parameters are one vector: the feature weights, then the transitions."""

    def __init__(self, data: TrainingSet) -> None:
        self.known_words = KnownWords.build(data.vocabulary, data.word_counts())
        self.recipe = recipe_for(data.states.is_iob, bool(data.pos))
        if kernel("features._context"):
            examples = Examples(*_compiled_context(self.known_words, self.recipe).examples(data.sentences()))
        else:
            sentences = (sentence_features(*sentence, self.recipe, self.known_words) for sentence in data.sentences())
            examples = Examples.of(features for sentence in sentences for features in sentence)
        # An untagged word is context for its neighbours, and no more.
        self.data, examples = data.tagged_only(), examples.subset(data.gold != MISSING)
        self.size, tokens = len(data.states), len(examples)
        targets = SparseRows.build(np.arange(tokens), self.data.gold, np.ones(tokens), (tokens, self.size))
        self.design = Design(examples, targets, dense_from=_DENSE_FROM_PER_STATE * self.size)
        self.barrier = data.states.barrier
        moves = np.where(np.isinf(self.barrier), 0, self.data.transition_counts())
        self.observed = np.append(self.design.pairs.values, moves)

    def split(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Views of the weights and the transitions."""
        return parameters[: -(self.size**2)], parameters[-(self.size**2) :].reshape(self.size, self.size)

    def model(self, kind: type[Linear], parameters: np.ndarray) -> Linear:
        """Returns the model that has these parameters."""
        weights, transition = self.split(parameters)
        finished = self.design.finish(weights, _LEAST_WEIGHT)
        return kind(self.data.states, self.known_words, self.recipe, finished, transition + self.barrier)


def fit(kind: type[Linear], loss: Loss, data: TrainingSet, run: TrainingRun, l2: float, iterations: int) -> Linear:
    """Trains a method that has a differentiable loss."""
    require_positive(l2=l2, iterations=iterations)
    problem = Problem(data)
    fitted = minimise(
        partial(loss, problem), problem.observed, l2=l2, iterations=math.ceil(iterations), advance=run.advance
    )
    return problem.model(kind, fitted)


@dataclass(frozen=True)
class LinearModel(Model):
    """A first-order chain whose emissions are weighted features."""

    states: States
    known_words: KnownWords
    recipe: Recipe
    weights: Weights
    transition: np.ndarray

    reads_pos = True
    beam = 10

    @cached_property
    def _compiled(self) -> tuple["_context.Context", "_words.Weights"]:
        return _compiled_context(self.known_words, self.recipe), kernel("features._words").Weights(self.weights)

    def scores(self, query: Query) -> np.ndarray:
        """Returns a table of word × state."""
        if kernel("features._context"):
            context, weights = self._compiled
            return context.scores(weights, query.words, query.pos)
        features = sentence_features(query.words, query.pos, self.recipe, self.known_words)
        return np.array(list(map(self.weights.scores, features))).reshape(-1, len(self.states))

    def lattice(self, query: Query) -> Lattice:
        return self.chain(self.scores(query), self.transition, query)

    @property
    def local_steps(self) -> np.ndarray | None:
        """Returns exp(transition) as tag × previous, for a method that normalises at each word."""
        return None

    def search(self) -> "Search":
        if self.states.is_iob:
            return super().search()
        return kernel("models.linear._search").LinearSearch(
            *self._compiled, self.transition, self.beam, self.local_steps
        )

    def knows(self, word: str) -> bool:
        return self.known_words.find(word) >= 0

    def to_parts(self) -> Parts:
        tables = nest("lexicon", self.known_words.to_parts()) | nest("weights", self.weights.to_parts())
        return {"recipe": self.recipe, "transition": self.transition, **tables}

    @classmethod
    def from_parts(cls, parts: Parts, states: States) -> "LinearModel":
        size = len(states)
        known_words, weights = (
            KnownWords.from_parts(within("lexicon", parts), size),
            Weights.from_parts(within("weights", parts), size),
        )
        model = cls(
            states, known_words, Recipe(*parts["recipe"]), weights, checked(parts["transition"], np.float64, size, size)
        )
        model.scores(Query(["check"], {}))  # a malformed template shows itself now, as damage to the file
        return model
