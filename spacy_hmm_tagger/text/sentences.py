"""Sentence breaks that need no model."""

import re
from collections.abc import Sequence

import numpy as np

_FULL_STOPS = frozenset(".!?…。！？")
_CLOSERS = frozenset("\"')]”’»")
PARAGRAPH_BREAK = re.compile(r"\n[^\S\n]*\n|\r\r|\u2029")


def paragraphs(text: str) -> tuple[list[str], list[int]]:
    """The parts of a text between its blank lines, and the offset of each."""
    breaks = [found.span() for found in PARAGRAPH_BREAK.finditer(text)]
    starts, stops = [0, *(stop for _, stop in breaks)], [*(start for start, _ in breaks), len(text)]
    return [text[start:stop] for start, stop in zip(starts, stops, strict=True)], starts


def ends_by_punctuation(words: Sequence[str], spaces: Sequence[object]) -> np.ndarray:
    """Whether each token ends a sentence: a full stop, perhaps quotes, a space, and no lower-case letter after it."""
    ends, has_stopped = np.zeros(len(words), bool), False
    for place, word in enumerate(words[:-1]):
        has_stopped = (bool(word) and _FULL_STOPS.issuperset(word)) or (has_stopped and word in _CLOSERS)
        if has_stopped and spaces[place] and not words[place + 1][:1].islower():
            ends[place], has_stopped = True, False
    return ends
