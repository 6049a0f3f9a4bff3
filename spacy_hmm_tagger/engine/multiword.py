"""From tokens to the words inside them, and from those words' results back to the tokens."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis
from ..tagsets.states import States
from ..tagsets.ud import main_word

# The place of a multiword token, and its words.
Split = tuple[int, tuple[str, ...]]


class Expansion(NamedTuple):
    """A run of words, as `Engine.analyse` takes it."""

    words: list[str]
    offsets: list[int]
    spaces: np.ndarray
    tokens: np.ndarray  # the place of each word's token


def expand(tokens: list[str], offsets: Sequence[int], spaces: np.ndarray, splits: Sequence[Split]) -> Expansion:
    """Puts each multiword token's words in its place."""
    words, sizes, done = list[str](), [1] * len(tokens), 0
    for place, parts in splits:
        words += tokens[done:place]
        words += parts
        sizes[place], done = len(parts), place + 1
    words += tokens[done:]
    places, added = [place for place, _ in splits], list(accumulate((len(parts) - 1 for _, parts in splits), initial=0))
    word_offsets = [offset + added[bisect_left(places, offset)] for offset in offsets]
    owners = np.arange(len(tokens)).repeat(sizes)
    return Expansion(words, word_offsets, spaces[owners], owners)


def collapse(found: Analysis, tokens: list[str], splits: Sequence[Split], states: States) -> Analysis:
    """Gives each token the results of its main word. `found` is used up."""
    chosen, items, word_states, added = list[int](), states.items, found.states.tolist(), 0
    for place, parts in splits:
        first = place + added
        chosen += range(len(chosen) + added, first)
        chosen.append(first + main_word([items[state].upos for state in word_states[first : first + len(parts)]]))
        added += len(parts) - 1
        found.ends[chosen[-1]] = found.ends[place + added]
    chosen += range(len(chosen) + added, len(word_states))
    return found.at(chosen, tokens)
