"""Small linear models whose features are hashed straight into a table of weights, with no keys kept.

See Weinberger and others, "Feature hashing for large scale multitask learning" (2009). They are trained by AdaGrad
(Duchi, Hazan and Singer, 2011). The kernel has compiled twins of `template_slots`, `positive_places` and `_descend`.
"""

import math
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..native import kernel
from ..storage.modelfile import checked
from ..tables.keys import EMPTY_KEY, extend_keys

UNIT = 1 / 24  # of a stored weight, as log odds
MOST_TERMS = 4
NO_CHOICE = -1
LEAST_ERROR = 0.005  # a smaller one changes no weight, which keeps most of the table zero
_DAMPING = 0.1
_LEAST_BITS, _MOST_BITS = 14, 22

# A feature: the joint value of some (attribute, offset) pairs.
Template = Sequence[tuple[int, int]]


def as_table(templates: Sequence[Template]) -> np.ndarray:
    """Writes templates as an array of template × term × (attribute, offset).

    An attribute of -1 fills up a short template.
    """
    return np.array([[*terms, *[(-1, 0)] * (MOST_TERMS - len(terms))] for terms in templates], np.int32)


def table_size(features: int) -> int:
    """Returns a power of two that is large enough for about so many occurrences of features."""
    return 1 << min(max((features // 3).bit_length(), _LEAST_BITS), _MOST_BITS)


def checked_table(stored: Any) -> np.ndarray:
    """Checks a table of weights from a model file, and returns it."""
    table = checked(stored, np.int8, None)
    if len(table) < 2 or len(table).bit_count() != 1:
        raise ValueError("a table of weights has the wrong size")
    return table


def template_slots(attributes: np.ndarray, places: np.ndarray, templates: np.ndarray) -> np.ndarray:
    """Returns a 31-bit hash for each place and template.

    `attributes` is item × attribute, and is taken to be 0 beyond its ends.
    """
    if compiled := kernel("learning._hashed"):
        return compiled.template_slots(attributes, places, templates)
    reach = int(np.abs(templates[..., 1]).max())
    padded, slots = np.pad(attributes, ((reach, reach), (0, 0))), np.empty((len(places), len(templates)), np.int32)
    for number, terms in enumerate(templates.tolist()):
        keys = np.full(len(places), EMPTY_KEY + number, np.uint64)
        for attribute, offset in terms:
            if attribute >= 0:
                keys = extend_keys(keys, padded[places + reach + offset, attribute])
        slots[:, number] = (keys * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(33)
    return slots


def positive_places(attributes: np.ndarray, places: np.ndarray, templates: np.ndarray, table: np.ndarray) -> list[int]:
    """Returns the places at which a model of yes or no says yes."""
    if compiled := kernel("learning._hashed"):
        return compiled.positive_places(attributes, places, templates, table)
    scores = table[template_slots(attributes, places, templates) & (len(table) - 1)].sum(axis=1)
    positive: list[int] = places[scores > 0].tolist()
    return positive


def checksums(names: Sequence[str], step: int) -> list[int]:
    """Returns a 31-bit hash of each feature's name. Its seed is `step` times its place among the names."""
    if compiled := kernel("learning._hashed"):
        return compiled.checksums(names, step)
    return [zlib.crc32(name.encode(errors="replace"), step * place) >> 1 for place, name in enumerate(names)]


def summed_weights(table: np.ndarray, slots: list[int], seeds: Sequence[int] = (0,)) -> int:
    """Returns the score of some hashed features, each of which is joined with each seed."""
    if compiled := kernel("learning._hashed"):
        return compiled.summed_weights(table, slots, seeds)
    return sum(table.item((slot ^ seed) % len(table)) for seed in seeds for slot in slots)


class Choices(NamedTuple):
    """Holds training examples. In each group one candidate is right, or none is; choosing none always scores 0."""

    slots: np.ndarray  # candidate × feature
    starts: np.ndarray  # of each group's candidates, and the end of the last
    right: np.ndarray  # for each group, a place among its candidates or NO_CHOICE

    @classmethod
    def yes_or_no(cls, slots: np.ndarray, answers: np.ndarray) -> "Choices":
        """Makes a group of one candidate from each row."""
        return cls(slots, np.arange(len(slots) + 1, dtype=np.int32), np.where(answers, 0, NO_CHOICE).astype(np.int32))


def _descend(choices: Choices, order: np.ndarray, weights: np.ndarray, squares: np.ndarray, rate: float) -> None:
    """Makes one pass of AdaGrad. `squares` sums each weight's squared errors, which shorten its later steps."""
    for group in order.tolist():
        slots = choices.slots[choices.starts[group] : choices.starts[group + 1]] & (len(weights) - 1)
        odds = [math.exp(min(sum(weights[row].tolist()), 50)) for row in slots]
        total = sum(odds, 1.0)
        for place, row in enumerate(slots.tolist()):
            error = (place == choices.right[group]) - odds[place] / total
            if abs(error) <= LEAST_ERROR:
                continue
            for slot in row:
                squares[slot] += error * error
                weights[slot] += rate * error / math.sqrt(squares[slot])


def fit_table(choices: Choices, size: int, *, passes: int = 4, rate: float = 0.2) -> np.ndarray:
    """Returns the weights that make each group's right choice likely under a softmax, as bytes."""
    compiled = kernel("learning._hashed")
    descend = compiled.descend if compiled else _descend
    weights, squares = np.zeros(size), np.full(size, _DAMPING)
    # This generator's numbers are promised never to change, so neither do the models.
    chance = np.random.RandomState(0)
    for _ in range(passes):
        descend(choices, chance.permutation(len(choices.right)).astype(np.int32), weights, squares, rate)
    table: np.ndarray = np.clip(np.round(weights / UNIT), -127, 127).astype(np.int8)
    return table
