"""A model's hidden states, and the tags that each stands for."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import TaggerError
from ..sharing import cached_property
from . import iob
from .ud import CONTENT_WORDS, UPOS

Column = Literal["tag", "upos"]
# A token's position → its tag, or the tags that it may take.
Constraints = Mapping[int, str | Iterable[str]]
MAX_STATES = 4096


class State(NamedTuple):
    """What one hidden state stands for."""

    tag: str
    upos: str | None = None
    pos: str | None = None  # the input POS of a span model that has it in its states


def label_groups(labels: Sequence[Any]) -> np.ndarray:
    """Returns a number for each state, the same for states with the same label."""
    numbers: dict[Any, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels], np.int32)


class Preference(frozenset[int]):
    """States that a token is to prefer, where a plain set would be the only ones that it may take.

    Attributes:
        weights: For each state, the odds for it against whatever the model would say of the word.
    """

    weights: dict[int, float]

    def __new__(cls, weights: Mapping[int, float]) -> "Preference":
        preference = super().__new__(cls, weights)
        preference.weights = dict(sorted(weights.items()))
        return preference

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Preference) and self.weights == other.weights

    def __hash__(self) -> int:
        return hash(tuple(self.weights.items()))


class States:
    """Item 0 is the sentence boundary; the rest come commonest first."""

    def __init__(self, states: Iterable[State]) -> None:
        self.items = (State(""), *states)
        self.tags = tuple(state.tag for state in self.items)
        self.has_upos = all(state.upos for state in self.items[1:])
        self.is_iob = iob.is_iob(set(self.tags[1:]))
        self.continues_span = [self.is_iob and tag.startswith("I-") for tag in self.tags]
        self._upos = tuple(state.upos or "" for state in self.items)
        self._groups: dict[str, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.items)

    @cached_property
    def blank(self) -> int:
        """Returns the state of tokens with nothing visible in them: the tagset's own for "other", if it has one."""
        choices = [("tag", "O")] if self.is_iob else [("tag", "XX"), ("upos", "X")]
        return next((min(self.by_field[field][value]) for field, value in choices if value in self.by_field[field]), 1)

    @cached_property
    def is_content_word(self) -> np.ndarray:
        """Says for each state whether it is a content word's."""
        return np.array([state.upos in CONTENT_WORDS for state in self.items])

    def column(self, column: str) -> tuple[str, ...]:
        """Returns each state's label."""
        if column == "tag":
            return self.tags
        if column != "upos":
            raise TaggerError(
                f"the column must be 'tag' or 'upos' here, not {column!r}; `tag` also takes 'lemma' and 'morph'"
            )
        if not self.has_upos:
            raise TaggerError("this model has no UPOS tags; train it on a corpus that has them, or with a tag map")
        return self._upos

    def groups(self, column: str) -> np.ndarray:
        """Returns `label_groups` of a column."""
        if column not in self._groups:
            self._groups[column] = label_groups(self.column(column))
        return self._groups[column]

    @cached_property
    def by_field(self) -> dict[str, dict[str, frozenset[int]]]:
        """Maps each field's name to its values, and each value to the states that have it."""
        index: dict[str, dict[str, set[int]]] = {field: {} for field in State._fields}
        for number, state in enumerate(self.items):
            for field, value in zip(State._fields, state, strict=True):
                if value:
                    index[field].setdefault(value, set()).add(number)
        return {field: {value: frozenset(found) for value, found in index[field].items()} for field in index}

    def matching(self, labels: str | Iterable[str], column: str) -> frozenset[int]:
        """Returns the states that have one of the labels."""
        self.column(column)
        known = self.by_field[column]
        labels = [labels] if isinstance(labels, str) else list(labels)
        for label in labels:
            if label not in known:
                raise TaggerError(f"unknown tag {label!r}; the valid ones are {' '.join(sorted(known))}")
        if not labels:
            raise TaggerError("a constraint must allow at least one tag")
        return frozenset().union(*(known[label] for label in labels))

    def allowed(self, constraints: Constraints | None, column: str) -> dict[int, frozenset[int]]:
        """Returns a user's constraints, with states in place of tags."""
        if constraints is not None and not isinstance(constraints, Mapping):
            raise TypeError("constraints must be a dict from a token's position to a tag or a set of tags")
        return {place: self.matching(tags, column) for place, tags in (constraints or {}).items()}

    def forbidden(self) -> np.ndarray:
        """Returns a mask of the (previous, next) pairs that would make an invalid IOB sequence."""
        if not self.is_iob:
            return np.zeros((len(self), len(self)), bool)
        return np.array([[not iob.may_follow(previous, tag) for tag in self.tags] for previous in self.tags])

    @cached_property
    def barrier(self) -> np.ndarray:
        """Returns the same as log scores: -inf for those pairs, and 0 for the rest."""
        return np.where(self.forbidden(), -np.inf, 0.0)

    def to_json(self) -> list[list[str | None]]:
        """Returns the states as the model file has them."""
        return [list(state) for state in self.items[1:]]

    @classmethod
    def from_json(cls, rows: Sequence[Sequence[str]]) -> "States":
        """Reads what `to_json` gave."""
        states = [State(*row) for row in rows]
        if not 1 <= len(states) <= MAX_STATES or not all(
            isinstance(tag, str) and tag and (upos is None or upos in UPOS) and isinstance(pos, str | None)
            for tag, upos, pos in states
        ):
            raise ValueError("its tags are malformed")
        return cls(states)
