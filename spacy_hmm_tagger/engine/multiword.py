"""From tokens to the words inside them, and from those words' results back to the tokens."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis
from ..decoding.parts import Parts
from ..tagsets.states import States

# The place of a multiword token, and its words.
Split = tuple[int, tuple[str, ...]]


class Expansion(NamedTuple):
    """A run of words, as `Engine.analyse` takes it."""

    words: list[str]
    segment_stops: list[int]
    spaces: np.ndarray
    tokens: np.ndarray  # the place of each word's token


def expand(tokens: list[str], segment_stops: Sequence[int], spaces: np.ndarray, splits: Sequence[Split]) -> Expansion:
    """Puts each multiword token's words in its place."""
    words, sizes, added, done = list[str](), np.ones(len(tokens), np.intp), [0], 0
    for place, parts in splits:
        words += tokens[done:place]
        words += parts
        sizes[place], done = len(parts), place + 1
        added.append(len(words) - done)
    words += tokens[done:]
    word_stops = [stop + added[bisect_left(splits, (stop,))] for stop in segment_stops]
    owners = np.arange(len(tokens)).repeat(sizes)
    return Expansion(words, word_stops, spaces[owners], owners)


def collapse(analysis: Analysis, tokens: list[str], splits: Sequence[Split], states: States) -> Analysis:
    """Gives each token the results of its `main_word`, which is found here for the whole run. `analysis` is used up."""
    is_content, is_main = states.is_content_word[analysis.states].tobytes(), bytearray([True]) * len(analysis.states)
    ends, added = analysis.ends.data, 0
    for place, parts in splits:
        first, stop = place + added, place + added + len(parts)
        main = max(is_content.find(True, first, stop), first)
        is_main[first:stop], is_main[main], ends[main] = bytes(len(parts)), True, ends[stop - 1]
        added += len(parts) - 1
    return analysis.at(np.frombuffer(is_main, bool).nonzero()[0], tokens)


def of_whole_tokens(analysis: Analysis, tokens: Sequence[str], parts: Parts) -> Analysis:
    """Gives each token the results of its first real word. It ends a sentence if any of its parts does."""
    ends = np.logical_or.reduceat(analysis.ends, [0, *parts.stops[:-1]])
    return analysis.at(np.array(parts.mains), tokens)._replace(ends=ends)
