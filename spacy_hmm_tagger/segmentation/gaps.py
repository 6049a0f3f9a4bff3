"""Describes each gap between two characters, for the model that decides whether a token ends there.

This is pointwise segmentation, as in Neubig, Nakata and Mori, "Pointwise prediction for robust, adaptable Japanese
morphological analysis" (2011). White space is a gap too, so a token may hold a space. Most gaps need no model: they are
of a sort that the corpus always cuts, or never does. The kernel has a compiled twin of `GapReader`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..learning.hashed import MOST_TERMS, Template, as_table
from ..tables.keys import EMPTY_KEY, extend_key
from .characters import CASED, DIGIT, JOINER, KIND_BITS, MARK, PUNCTUATION, SPACE, describe

# What is known of the gap before a character.
JOINED, CUT, OPEN = range(3)
# The attributes of each character that is not white space. A chunk reaches to white space, and a run to another kind.
(
    CHARACTER,  # with whether a space comes before it
    KIND,  # likewise
    SPACED,
    CHUNK_BEFORE,
    CHUNK_AFTER,
    RUN_BEFORE,
    RUN_AFTER,
    KNOWN_BEFORE,  # the length of the longest known token that ends at the gap
    KNOWN_AFTER,  # that starts at it
    KNOWN_ACROSS,  # that spans it
    FARTHER_BEFORE,  # the chunk before the one before
    FARTHER_AFTER,
) = range(12)
ATTRIBUTES = 12
LONGEST_KNOWN = 24  # in characters
LONGEST_LENGTH = 6  # longer known tokens count as this long
EVERY_FOLD = 255
_LOW_BITS = 0xFFFFFFFF


def _windows(attribute: int, sizes: Sequence[int], reach: int) -> list[Template]:
    return [
        [(attribute, at) for at in range(start, start + size)]
        for size in sizes
        for start in range(-reach, reach - size + 1)
    ]


TEMPLATES = as_table(
    [
        [*terms, (SPACED, 0)][:MOST_TERMS]
        for terms in (
            [],
            *_windows(CHARACTER, (1, 2, 3), 3),
            *_windows(KIND, (2, 3), 2),
            [(KIND, -2), (CHARACTER, -1), (KIND, 0)],
            [(KIND, -1), (CHARACTER, 0), (KIND, 1)],
            *([(name, 0)] for name in (CHUNK_BEFORE, CHUNK_AFTER, KNOWN_BEFORE, KNOWN_AFTER, KNOWN_ACROSS)),
            [(CHUNK_BEFORE, 0), (CHUNK_AFTER, 0)],
            [(FARTHER_BEFORE, 0), (CHUNK_BEFORE, 0)],
            [(CHUNK_AFTER, 0), (FARTHER_AFTER, 0)],
            [(RUN_BEFORE, 0), (CHARACTER, 0)],
            [(CHARACTER, -1), (RUN_AFTER, 0)],
            [(RUN_BEFORE, -1), (CHARACTER, -1)],
            [(CHARACTER, 0), (RUN_AFTER, 1)],
            [(KNOWN_BEFORE, 0), (KNOWN_AFTER, 0), (KNOWN_ACROSS, 0)],
            [(KNOWN_ACROSS, -1), (KNOWN_ACROSS, 0), (KNOWN_ACROSS, 1)],
            # How the known tokens around the gap line up shows where an unknown one must lie.
            [(KNOWN_BEFORE, -1), (KNOWN_AFTER, -1), (KNOWN_AFTER, 0), (KNOWN_BEFORE, 1)],
            [(KNOWN_BEFORE, -1), (KNOWN_BEFORE, 0), (KNOWN_AFTER, 0), (KNOWN_AFTER, 1)],
            [(KNOWN_AFTER, at) for at in range(-2, 2)],
            [(KNOWN_BEFORE, at) for at in range(-1, 3)],
            *([(KNOWN_ACROSS, at) for at in range(start, start + 4)] for start in (-2, -1)),
            [(CHARACTER, -1), (KNOWN_AFTER, 0), (KNOWN_ACROSS, 0)],
            [(CHARACTER, 0), (KNOWN_BEFORE, 0), (KNOWN_ACROSS, 0)],
            [(CHUNK_BEFORE, 0), (KNOWN_AFTER, 0), (KNOWN_ACROSS, 0)],
            [(CHUNK_AFTER, 0), (KNOWN_BEFORE, 0), (KNOWN_ACROSS, 0)],
        )
    ]
)


class Habits(NamedTuple):
    """What a corpus shows of its tokens, as keys."""

    doubts: np.ndarray  # the `pair_key`s of the gaps that go both ways, and the `mark_key`s of the marks that it has
    prefixes: np.ndarray  # of its tokens, up to each gap that is not JOINED
    folds: np.ndarray  # for each prefix, a bit for each fold of the corpus that has it as a whole token


class Gaps(NamedTuple):
    """One item a character that is not white space, for the gap before it."""

    offsets: np.ndarray  # of the character in the text
    states: np.ndarray  # JOINED, CUT or OPEN
    attributes: np.ndarray


def pair_key(before: int, after: int, is_spaced: bool) -> int:
    """Of two kinds, or of two characters as `describe` gives them."""
    return before << 26 | after << 1 | is_spaced


def mark_key(character: int) -> int:
    """Of one character."""
    return pair_key(0, character, False)


class GapReader:
    """Reads texts with one corpus's habits."""

    def __init__(self, habits: Habits) -> None:
        self._doubts = frozenset(habits.doubts.tolist())
        self._folds = dict(zip(habits.prefixes.tolist(), habits.folds.tolist(), strict=True))

    def _state(self, before: int, after: int, kinds: Sequence[int], is_spaced: bool) -> int:
        if (
            pair_key(kinds[0], kinds[1], is_spaced) in self._doubts
            or pair_key(before, after, is_spaced) in self._doubts
        ):
            return OPEN
        if is_spaced:
            return CUT
        if kinds[0] == kinds[1] <= DIGIT:
            return JOINED
        for character, kind in zip((before, after), kinds, strict=True):
            if kind >= PUNCTUATION and mark_key(character) not in self._doubts:
                return JOINED if before == after else CUT
        return OPEN

    def _add_known(self, rows: list[list[int]], states: list[int], folds: int) -> None:
        for start in (place for place, state in enumerate(states) if state != JOINED):
            key = EMPTY_KEY
            for stop in range(start + 1, min(start + LONGEST_KNOWN, len(rows)) + 1):
                key = extend_key(key, rows[stop - 1][CHARACTER] & (~1 if stop == start + 1 else ~0))
                state = states[stop] if stop < len(rows) else CUT
                if state == JOINED:
                    continue
                if key not in self._folds:
                    break
                if self._folds[key] & folds:
                    length = min(sum(inner != JOINED for inner in states[start:stop]), LONGEST_LENGTH)
                    spots = [(start, KNOWN_AFTER), *((inner, KNOWN_ACROSS) for inner in range(start + 1, stop))]
                    for place, attribute in spots + [(stop, KNOWN_BEFORE)] * (stop < len(rows)):
                        rows[place][attribute] = max(rows[place][attribute], length)
                if state == CUT:
                    break

    def read(self, text: str, folds: int = EVERY_FOLD) -> Gaps:
        """Only the tokens of some `folds` count as known."""
        offsets, states, rows = list[int](), list[int](), list[list[int]]()
        before = before_kind = own_kind = SPACE
        for offset, character in enumerate(text):
            described = describe(character)
            kind, is_held = described % (1 << KIND_BITS), own_kind == JOINER
            if (own_kind := kind) == SPACE:
                continue
            spaces = offset - offsets[-1] - 1 if offsets else 2
            if spaces > 1 or (spaces and text[offset - 1] not in " \u00a0\u202f\u2009"):
                state, kind = CUT, CASED if kind >= MARK else kind
            elif kind >= MARK:
                state, kind = (CUT, CASED) if spaces else (JOINED, before_kind)
            elif is_held and kind < DIGIT:
                state = JOINED
            else:
                state = self._state(before, described, (before_kind, kind), bool(spaces))
            offsets.append(offset)
            states.append(state)
            rows.append(
                [described << 1 | bool(spaces), kind << 1 | bool(spaces), bool(spaces), *[0] * (ATTRIBUTES - 3)]
            )
            before, before_kind = described, kind
        _add_neighbours(rows, range(len(rows)), CHUNK_BEFORE, RUN_BEFORE, FARTHER_BEFORE)
        _add_neighbours(rows, range(len(rows))[::-1], CHUNK_AFTER, RUN_AFTER, FARTHER_AFTER)
        self._add_known(rows, states, folds)
        attributes = np.array(rows, np.uint32).reshape(-1, ATTRIBUTES)
        return Gaps(np.array(offsets, np.int32), np.array(states, np.uint8), attributes)


def _add_neighbours(rows: list[list[int]], places: range, chunk: int, run: int, farther: int) -> None:
    """Hashes the chunk and the run on one side of each gap, going toward the gap."""
    chunk_key = run_key = farther_key = EMPTY_KEY
    is_forward = places.step > 0
    for last, place in zip([None, *places], places, strict=False):
        row = rows[place]
        if is_forward:
            row[chunk], row[run], row[farther] = chunk_key & _LOW_BITS, run_key & _LOW_BITS, farther_key & _LOW_BITS
        is_spaced = last is not None and rows[max(place, last)][SPACED]
        if is_spaced:
            chunk_key, farther_key = EMPTY_KEY, chunk_key
        if is_spaced or (last is not None and rows[last][KIND] >> 1 != row[KIND] >> 1):
            run_key = EMPTY_KEY
        chunk_key, run_key = extend_key(chunk_key, row[CHARACTER] >> 1), extend_key(run_key, row[CHARACTER] >> 1)
        if not is_forward:
            row[chunk], row[run], row[farther] = chunk_key & _LOW_BITS, run_key & _LOW_BITS, farther_key & _LOW_BITS


def cut_tokens(text: str, gaps: Gaps, base: int) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The tokens, their offsets counted from `base`, and whether white space or the end follows each."""
    firsts = np.flatnonzero(gaps.states == CUT)
    starts = gaps.offsets[firsts].astype(np.int64)
    stops = (gaps.offsets[np.append(firsts, len(gaps.states))[1:] - 1] + 1).tolist()
    words = [text[start:stop] for start, stop in zip(starts.tolist(), stops, strict=True)]
    return words, starts + base, np.array([not text[stop : stop + 1].strip() for stop in stops], bool)


def open_gaps(states: np.ndarray) -> np.ndarray:
    """The places that are left for the model to decide."""
    return np.flatnonzero(states == OPEN).astype(np.int32)
