"""What every method provides: training, a lattice for a sentence, and its parts for the model file."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from ..lattice import Lattice
from ..normalise import normalise_sentence
from ..storage.modelfile import Parts
from .states import States
from .training import TrainingSet

Progress = Callable[[float], None]


def no_progress(share: float) -> None:
    """Stands in where nobody watches."""


@dataclass(frozen=True)
class Run:
    seed: int = 0
    advance: Progress = field(default=no_progress)  # takes the share of the training that is done


class Query(NamedTuple):
    """One sentence to decode: normalised words, none blank."""

    words: list[str]
    allowed: Mapping[int, frozenset[int]]  # position → the only states that it may take
    pos: list[str] | None = None


class Labeller(Protocol):
    """Plain tagging, from tokens as users give them to one label each."""

    def one(self, words: Iterable[Any]) -> list[Any]: ...

    def many(self, sentences: Sequence[Iterable[Any]]) -> list[list[Any]]: ...


class Labels(NamedTuple):
    by_state: Sequence[Any]
    by_word: Mapping[str, Any] = {}  # normalised words whose label is fixed, whatever their state
    paired: bool = False  # give (token, label)


class Model(ABC):
    has_probabilities: ClassVar[bool] = True
    pos_in_states: ClassVar[bool] = False
    reads_pos: ClassVar[bool] = False  # whether it uses a span corpus's POS column
    states: States
    temperature = 1.0  # scores are divided by this before they become probabilities

    @staticmethod
    def normalise(words: Sequence[str]) -> list[str]:
        return normalise_sentence(words)

    @classmethod
    @abstractmethod
    def train(cls, data: TrainingSet, run: Run) -> "Model":
        """A method's options are further keyword arguments."""

    @abstractmethod
    def lattice(self, query: Query) -> Lattice: ...

    @abstractmethod
    def knows(self, word: str) -> bool:
        """Whether the normalised word was seen in training."""

    @abstractmethod
    def to_parts(self) -> Parts: ...

    @classmethod
    @abstractmethod
    def from_parts(cls, parts: Parts, states: States) -> "Model": ...

    def compiled_labeller(self, labels: Labels) -> Labeller | None:
        """A faster way to the labels of `lattice`'s best path, if the method has one."""
        return None


def constrain(emission: np.ndarray, allowed: Mapping[int, frozenset[int]]) -> np.ndarray:
    """Rules out, in a word × state matrix of log scores, the states that are not allowed."""
    for position, states in allowed.items():
        kept = list(states)
        scores = emission[position, kept]
        emission[position] = -np.inf
        emission[position, kept] = scores
    return emission
