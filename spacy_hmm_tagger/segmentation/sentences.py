"""Sentence breaks that need no model, and what typography says about those that a model finds."""

import re
from collections.abc import Sequence

import numpy as np

_FULL_STOPS = frozenset(".!?…。！？")
_CLOSERS = frozenset("\"')]”’»")
_OPENING_QUOTES = frozenset(['"', "``", "“", "«"])
_LONGEST_BRACKET = 40  # in tokens, on either side of an end
PARAGRAPH_BREAK = re.compile(r"\n[^\S\n]*\n|\r\r|\u2029")


def paragraphs(text: str) -> tuple[list[str], list[int]]:
    """The parts of a text between its blank lines, and the offset of each."""
    breaks = [found.span() for found in PARAGRAPH_BREAK.finditer(text)]
    starts, offsets = [0, *(stop for _, stop in breaks)], [*(start for start, _ in breaks), len(text)]
    return [text[start:stop] for start, stop in zip(starts, offsets, strict=True)], starts


def ends_by_punctuation(words: Sequence[str], spaces: Sequence[object]) -> np.ndarray:
    """Whether each token ends a sentence: a full stop, perhaps quotes, a space, and no lower-case letter after it."""
    ends, has_stopped = np.zeros(len(words), bool), False
    for place, word in enumerate(words[:-1]):
        has_stopped = (bool(word) and _FULL_STOPS.issuperset(word)) or (has_stopped and word in _CLOSERS)
        if has_stopped and spaces[place] and not words[place + 1][:1].islower():
            ends[place], has_stopped = True, False
    return ends


def _visible_from(words: Sequence[str], place: int, stop: int) -> int:
    while place < stop and not words[place].strip():
        place += 1
    return place


def _first_character(words: Sequence[str], start: int, stop: int) -> str:
    """Of the sentence that would begin there, after any quote."""
    start = _visible_from(words, start, stop)
    start += start < stop and words[start] in _OPENING_QUOTES
    return words[start][:1] if start < stop else ""


def _past_footnotes(words: Sequence[str], end: int, stop: int) -> int:
    """Marks such as [4] belong to the sentence before them."""
    while end + 3 < stop and words[end + 1] == "[" and words[end + 2][:1].isdigit() and words[end + 3] == "]":
        end += 3
    return end


def _is_in_brackets(before: Sequence[str], after: Sequence[str]) -> bool:
    return before.count("(") > before.count(")") and ")" in after and "(" not in after[: after.index(")")]


def _goes_on(words: Sequence[str], start: int, end: int, stop: int) -> bool:
    """Whether the sentence that begins at `start` is unlikely to end with the word at `end`."""
    following = _first_character(words, end + 1, stop)
    if following.isupper():
        return False
    is_full_stop = words[end] != "..." and _FULL_STOPS.issuperset(words[end])
    # Whoever began this sentence with a capital would begin the next with one too.
    if not is_full_stop and following.islower() and _first_character(words, start, stop).isupper():
        return True
    before = words[max(start + 1, end - _LONGEST_BRACKET) : end]
    return _is_in_brackets(before, words[end + 1 : min(stop, end + _LONGEST_BRACKET)])


def mended_ends(words: Sequence[str], ends: np.ndarray, offsets: Sequence[int], *, colon_ends: bool) -> np.ndarray:
    """The HMM sees only the words beside an end. This drops or moves the ends that a wider view speaks against.

    A sentence is sure to end at each of `offsets`. `colon_ends` says whether the language lets one end with a colon.
    """
    mended, later_stops = np.zeros_like(ends), iter(offsets)
    start = stop = 0
    for found in np.flatnonzero(ends).tolist():
        while found >= stop:
            start, stop = stop, next(later_stops)
        if found < start:
            continue
        end = _past_footnotes(words, found, stop)
        is_last = _visible_from(words, end + 1, stop) == stop
        if is_last or not ((words[end] == ":" and not colon_ends) or _goes_on(words, start, end, stop)):
            mended[end], start = True, end + 1
    return mended
