"""Finds sentence ends for a model with no learned segmenter, after its tokens have been tagged."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..languages.conventions import Conventions
from ..tagsets.states import States
from . import marks
from .typography import Listed, SentenceReader, Typography, WordKind

_KINDS: dict[str | None, WordKind] = {
    None: WordKind.UNKNOWN,
    "PROPN": WordKind.NAME,
    **dict.fromkeys(("NOUN", "ADJ"), WordKind.NOMINAL),
    **dict.fromkeys(("DET", "PRON", "SCONJ", "ADV", "AUX", "INTJ"), WordKind.FUNCTION_WORD),
}
_FAR_COMMONER = 2
_CLOSERS = marks.CLOSING_QUOTES | marks.STRAIGHT_QUOTES | marks.EMPHASIS | frozenset(marks.CLOSING_BRACKETS)


def kind_of_upos(upos: str | None) -> WordKind:
    """Says what a part of speech shows about a capital on its word."""
    return _KINDS.get(upos, WordKind.ORDINARY)


def ends_by_punctuation(words: Sequence[str], spaces: Sequence[object], known_ends: np.ndarray) -> np.ndarray:
    """Proposes ends for a method that finds none: after a stop and a space, unless lower case follows."""
    ends, has_stopped = np.zeros(len(words), bool), False
    for place, word in enumerate(words[:-1]):
        has_stopped = (bool(word) and marks.STOPS.issuperset(word)) or (has_stopped and word in _CLOSERS)
        if has_stopped and spaces[place] and not words[place + 1][:1].islower():
            ends[place] = True
        has_stopped = has_stopped and not (ends[place] or known_ends[place])
    return ends


class TaggedSentences:
    """Settles the ends that the HMM proposes. Its tags tell a name's capital from a sentence's."""

    def __init__(
        self, states: States, conventions: Conventions, count_of: Callable[[str], float], listed: Listed | None = None
    ) -> None:
        """Takes `count_of`, which says how often the model has seen a word."""
        self._listed = listed
        self._typography, self._count_of = Typography(conventions), count_of
        self._kinds = [kind_of_upos(state.upos) for state in states.items]

    def ends(
        self, words: list[str], spaces: Any, proposed: np.ndarray, states: np.ndarray, segment_stops: Sequence[int]
    ) -> np.ndarray:
        """Returns whether each token ends a sentence. `words` are normalised, and `spaces` may be None."""
        ends, unsettled = self._typography.plain_ends(words, proposed, segment_stops)
        if not unsettled:
            return ends
        spaces = np.ones(len(words), bool) if spaces is None else spaces
        if not all(words):
            return self._ends_around_blanks(words, spaces, proposed, states, segment_stops)

        def kind_of(place: int) -> WordKind:
            kind, word = self._kinds[states[place]], words[place]
            # Unless it proposes an end there, the HMM takes most capitals for those of names.
            if kind == WordKind.NAME and self._count_of(word.lower()) > _FAR_COMMONER * self._count_of(word):
                return WordKind.NOMINAL
            return kind

        reader = SentenceReader(self._typography, words, spaces, proposed, kind_of, self._listed)
        for stop in reader.sentence_stops(unsettled):
            ends[stop - 1] = True
        return ends

    def _ends_around_blanks(
        self, words: list[str], spaces: Any, proposed: np.ndarray, states: np.ndarray, segment_stops: Sequence[int]
    ) -> np.ndarray:
        """Reads the visible tokens alone. A blank token counts as a space, and stays with the sentence before it."""
        is_blank = np.array([not word for word in words])
        visible = np.flatnonzero(~is_blank)
        spaces = np.logical_or(spaces, np.append(is_blank[1:], True))
        visible_stops = np.searchsorted(visible, segment_stops).tolist()
        own_segment_stop = np.array(segment_stops)[np.searchsorted(segment_stops, visible, "right")]
        last_blank = np.minimum(np.append(visible[1:], len(words)), own_segment_stop) - 1
        ends = np.zeros(len(words), bool)
        ends[last_blank] = self.ends(
            list(filter(None, words)), spaces[visible], proposed[visible], states[visible], visible_stops
        )
        return ends
