"""What every method provides: training, a lattice for a sentence, and its parts for the model file."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from ..errors import TaggerError
from ..lattice import Lattice, chain_lattice
from ..learning.training_set import TrainingSet
from ..native import kernel
from ..storage.modelfile import Parts
from ..tables.rows import SparseRows
from ..tagsets.states import States
from ..text.normalise import direct_quotes, normalise_sentence, normalise_word

if TYPE_CHECKING:
    from ._search import Search

MAX_OPTION = 1_000_000
Progress = Callable[[float], None]


def no_progress(share: float) -> None:
    """Stands in where nobody watches."""


@dataclass(frozen=True)
class TrainingRun:
    """What every training is given besides its data."""

    seed: int = 0
    advance: Progress = field(default=no_progress)  # takes the share of the training that is done

    def part(self, start: float, stop: float) -> "TrainingRun":
        """Returns the run for a step that makes up this range of the training."""
        return TrainingRun(self.seed, lambda share: self.advance(start + share * (stop - start)))


# A word's position → the spellings that it may stand for, each with its cost. The first is the word itself.
Spellings = Mapping[int, Sequence[tuple[str, float]]]
_AS_TYPED: Spellings = MappingProxyType({})


class Query(NamedTuple):
    """One sentence to decode: normalised words, none blank."""

    words: list[str]
    allowed: Mapping[int, frozenset[int]]  # position → the only states that it may take
    pos: list[str] | None = None
    readings: Spellings = _AS_TYPED  # Only the HMM is given any.


# A lattice and its best states, which are None if every path is impossible.
Solution = tuple[Lattice, list[int] | None]


class Model(ABC):
    """A trained method. It never changes."""

    has_probabilities: ClassVar[bool] = True
    finds_sentences: ClassVar[bool] = False  # whether its lattice has sentence ends inside the input
    is_generative: ClassVar[bool] = False  # whether a path's score is log P(words, tags)
    one_state_a_tag: ClassVar[bool] = False  # or one for each (tag, UPOS) pair
    pos_in_states: ClassVar[bool] = False
    reads_pos: ClassVar[bool] = False  # whether it uses a span corpus's POS column
    beam: ClassVar[float] = np.inf  # in a first-order lattice, candidates score within this of the word's best
    states: States
    temperature = 1.0  # scores are divided by this before they become probabilities

    # How tokens become the words that the model sees: a whole sentence, one token, and then its straight quotes.
    normalise = staticmethod(normalise_sentence)
    normalise_word = staticmethod(normalise_word)
    direct_quotes = staticmethod(direct_quotes)

    @classmethod
    @abstractmethod
    def train(cls, data: TrainingSet, run: TrainingRun) -> "Model":
        """A method's options are further keyword arguments."""

    @abstractmethod
    def lattice(self, query: Query) -> Lattice:
        """Returns the candidates and steps of one sentence."""

    @abstractmethod
    def knows(self, word: str) -> bool:
        """Says whether the normalised word was seen in training."""

    @abstractmethod
    def to_parts(self) -> Parts:
        """Returns the arrays and fields to store."""

    @classmethod
    @abstractmethod
    def from_parts(cls, parts: Parts, states: States) -> "Model":
        """Reads what `to_parts` gave. It checks everything, since the file may be damaged."""

    @classmethod
    def beam_for(cls, states: States) -> float:
        """Pruning could remove the only valid IOB sequence."""
        return np.inf if states.is_iob else cls.beam

    def chain(self, emission: np.ndarray, transition: np.ndarray, query: Query) -> Lattice:
        """Returns the lattice of a first-order method, from its word × state and state × state log scores."""
        return chain_lattice(_constrain(emission, query.allowed), transition, self.beam_for(self.states))

    def updated(self, data: TrainingSet, weight: float, run: TrainingRun) -> "Model":
        """Returns a new model that has also seen `data`, counted `weight` times."""
        raise TaggerError("only the methods 'hmm' and 'bigram' can be trained further; train this one again instead")

    def count_of(self, word: str) -> float:
        """Returns how often a normalised word was seen in training, or 0 if the method does not keep that."""
        return 0

    def counter(self) -> Callable[[str], float]:
        """Gives `count_of` in its quickest form, for the kernel to call."""
        return self.count_of

    def word_counts(self) -> tuple[list[str], SparseRows] | None:
        """Returns the words of the training text and a word × state table of their counts, if they are kept."""
        return None

    def without_ending(self, query: Query) -> tuple[Lattice, np.ndarray] | None:
        """Returns the lattice without the end state, and each state's score for that, as a trellis shows it."""
        return None

    def _attempts(self, query: Query) -> Iterator[Query]:
        """Pruned candidates may hold no valid IOB sequence; then every state is let in."""
        narrowed = dict(query.allowed)
        for position, pos in enumerate(query.pos if query.pos and self.pos_in_states else ()):
            if with_pos := self.states.by_field["pos"].get(pos):
                allowed = query.allowed.get(position, with_pos)
                narrowed[position] = (allowed & with_pos) or allowed
        yield query._replace(allowed=narrowed)
        if self.states.is_iob:
            everything = frozenset(range(1, len(self.states)))
            yield query._replace(allowed=dict.fromkeys(range(len(query.words)), everything) | dict(query.allowed))

    def solve(
        self,
        words: list[str],
        allowed: Mapping[int, frozenset[int]],
        pos: list[str] | None,
        readings: Spellings = _AS_TYPED,
    ) -> Solution:
        """Builds and searches the lattice for the fields of a `Query`."""
        for query in self._attempts(Query(words, allowed, pos, readings)):
            lattice = self.lattice(query)
            path, score = lattice.best_path()
            if score > -np.inf:
                return lattice, path
        return lattice, None

    def search(self) -> "Search":
        """Returns a new compiled search that agrees with `solve`.

        A method overrides this if the kernel can score its words.
        """
        return kernel("models._search").ScoringSearch(self.solve, len(self.states))


def _constrain(emission: np.ndarray, allowed: Mapping[int, frozenset[int]]) -> np.ndarray:
    """Rules out, in a word × state matrix of log scores, the states that are not allowed."""
    for position, states in allowed.items():
        kept = list(states)
        scores = emission[position, kept]
        emission[position] = -np.inf
        emission[position, kept] = scores
    return emission


def require_positive(**options: Any) -> None:
    """Refuses an option that is not a positive number."""
    for name, value in options.items():
        if not 0 < value <= MAX_OPTION:
            raise TaggerError(f"the option {name} must be a positive number of at most {MAX_OPTION:,}, not {value!r}")
