"""What a decoder offers. The compiled one and the reference both keep to this."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from ..lattice import Lattice
from ..tagsets.states import States
from .parts import Parts

Item = TypeVar("Item")
# A token's position → the only states that it may take.
Allowed = Mapping[int, frozenset[int]]


class Labels(NamedTuple):
    """What to give for each token, in place of its state."""

    by_state: Sequence[Any]
    by_word: Mapping[str, Any] = {}  # normalised words whose label is fixed, whatever their state
    paired: bool = False  # give (token, label)


class Decoding(NamedTuple):
    """One sentence with its lattice. The lattice leaves blank tokens out."""

    tokens: list[Any]  # as given, or their parts
    words: list[str]  # normalised, one a token
    places: list[int]  # which token each word of the lattice is
    allowed: Allowed  # by position in the lattice, the lexicon's constraints included
    lattice: Lattice
    states: list[int]  # the best path, one state a token
    respelt: Collection[int] = ()  # the tokens whose `words` have other capitals or accents than were typed
    # If `tokens` are parts: the place of the first real word of each token that was given → that token.
    wholes: Mapping[int, Any] | None = None

    def by_token(self, items: list[Item]) -> list[Item]:
        """Takes an item for each of `tokens` to one for each token that was given."""
        return items if self.wholes is None else [items[place] for place in self.wholes]


class Tagging(NamedTuple):
    """The results for many sentences in a row. Each array has one item a token, or a word of the `parts`."""

    states: np.ndarray  # 32-bit
    ends: np.ndarray  # whether the token ends a sentence; a blank one never does
    blanks: np.ndarray  # whether the token has nothing visible in it
    confidences: np.ndarray | None
    words: list[str] | None  # normalised
    respelt: Collection[int]  # the tokens whose `words` have other capitals or accents than were typed
    parts: Parts | None = None


def with_blanks(states: States, path: Sequence[int], places: Sequence[int], length: int, allowed: Allowed) -> list[int]:
    """Returns one state a token, from the states of the tokens at `places`.

    A blank token inside a span belongs to it.
    """
    found = dict(zip(places, path, strict=True))
    filled = [states.blank] * (length + 1)
    for place in reversed(range(length)):
        if place in found:
            filled[place] = found[place]
        elif states.continues_span[filled[place + 1]]:
            filled[place] = filled[place + 1]
        elif place in allowed:
            filled[place] = min(allowed[place])
    return filled[:-1]


class SentenceLabeller(Protocol):
    """Labels tokens as users give them. Threads may share it."""

    def one(self, words: Iterable[Any], allowed: Allowed | None = None) -> list[Any]:
        """Returns a label for each token of one sentence."""

    def many(self, sentences: Sequence[Iterable[Any]]) -> list[list[Any]]:
        """Does the same for several sentences."""


class Labeller(SentenceLabeller, Protocol):
    """Tags with one set of `Labels`."""

    def with_confidence(self, words: Iterable[Any], allowed: Allowed | None = None) -> list[tuple[Any, float]]:
        """Returns each token's label, and the summed probability of the states that have it."""


class Decoder(Protocol):
    """A model and a user's lexicon, ready to search. Threads may share it.

    `spaces` says for each token whether a space follows it, which shows which way a straight quote faces.
    """

    def labeller(self, labels: Labels) -> Labeller:
        """Returns a labeller, which tags lists of tokens."""

    def decode(
        self, words: Iterable[Any], allowed: Allowed | None = None, spaces: Sequence[object] | None = None
    ) -> Decoding:
        """Returns one sentence's lattice and best path."""

    def decode_passage(
        self, words: Sequence[Any], sentence_stops: Sequence[int], spaces: Sequence[object] | None = None
    ) -> list[Decoding]:
        """Does the same for some sentences in a row, which together show their writer's habits."""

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
        """Tags a run of tokens that is cut into sentences at `segment_stops`, the last of which is its length.

        With `groups`, from `label_groups`, it also gives confidences; and `with_words`, the normalised words.
        `passage_stops` are some of those stops. They group the sentences that show one writer's use of capitals and
        accents. By default each sentence speaks for itself.
        """
