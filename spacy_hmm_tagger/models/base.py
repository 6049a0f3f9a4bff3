"""What every method provides: training, a lattice for a sentence, and its parts for the model file."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from ..errors import TaggerError
from ..lattice import Lattice, chain_lattice
from ..normalise import curl_quotes, normalise_sentence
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
    is_generative: ClassVar[bool] = False  # whether a path's score is log P(words, tags)
    one_state_a_tag: ClassVar[bool] = False  # or one for each (tag, UPOS) pair
    pos_in_states: ClassVar[bool] = False
    reads_pos: ClassVar[bool] = False  # whether it uses a span corpus's POS column
    beam: ClassVar[float] = np.inf  # in a first-order lattice, candidates score within this of the word's best
    states: States
    temperature = 1.0  # scores are divided by this before they become probabilities

    @staticmethod
    def normalise(words: Sequence[str]) -> list[str]:
        return normalise_sentence(words)

    @staticmethod
    def with_spacing(words: list[str], spaces: Sequence[object]) -> list[str]:
        """The words of raw text, with whatever the spaces after them reveal."""
        return curl_quotes(words, spaces)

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

    @classmethod
    def beam_for(cls, states: States) -> float:
        """Pruning could remove the only valid IOB sequence."""
        return np.inf if states.is_iob else cls.beam

    def chain(self, emission: np.ndarray, transition: np.ndarray, query: Query) -> Lattice:
        """The lattice of a first-order method, from its word × state and state × state log scores."""
        return chain_lattice(_constrain(emission, query.allowed), transition, self.beam_for(self.states))

    def updated(self, data: TrainingSet, weight: float, run: Run) -> "Model":
        raise TaggerError("only the methods 'hmm' and 'bigram' can be trained further; train this one again instead")

    def without_ending(self, query: Query) -> tuple[Lattice, np.ndarray] | None:
        """For a trellis that shows the end state apart: the lattice without it, and each state's score for it."""
        return None

    def finder(self, compiled: ModuleType) -> Any:
        """A new object of the kernel's that finds `lattice`'s best path faster, if the method has one."""
        return None


def _constrain(emission: np.ndarray, allowed: Mapping[int, frozenset[int]]) -> np.ndarray:
    """Rules out, in a word × state matrix of log scores, the states that are not allowed."""
    for position, states in allowed.items():
        kept = list(states)
        scores = emission[position, kept]
        emission[position] = -np.inf
        emission[position, kept] = scores
    return emission


def require_positive(**options: Any) -> None:
    for name, value in options.items():
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < 1e9:
            raise TaggerError(f"the option {name} must be a positive number, not {value!r}")
