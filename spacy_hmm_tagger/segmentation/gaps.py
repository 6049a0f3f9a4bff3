"""Describes each gap between two characters, for the model that decides whether a token ends there.

This is pointwise segmentation, as in Neubig, Nakata and Mori, "Pointwise prediction for robust, adaptable Japanese
morphological analysis" (2011). White space is a gap too, so a token may hold a space. Most gaps need no model: they are
of a sort that the corpus always cuts, or never does. The kernel has a compiled twin of this module.
"""

import sys
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..learning.hashed import MOST_TERMS, Template, as_table
from ..native import kernel
from ..storage.modelfile import Parts, checked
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
_SPACES_IN_A_TOKEN = " \u00a0\u202f\u2009"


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


class TokenStatistics(NamedTuple):
    """Holds what a corpus shows of its tokens, as sorted keys."""

    gap_keys: np.ndarray  # the `pair_key` of each gap that is only sometimes cut, and the `mark_key` of each known mark
    prefixes: np.ndarray  # of its tokens, up to each gap that is not JOINED
    folds: np.ndarray  # for each prefix, a bit for each fold of the corpus that has it as a whole token

    def to_parts(self) -> Parts:
        """Returns the arrays to store."""
        return {"doubts": self.gap_keys, "prefixes": self.prefixes, "folds": self.folds}

    @classmethod
    def from_parts(cls, parts: Parts) -> "TokenStatistics":
        """Reads what `to_parts` gave."""
        gap_keys, prefixes = (checked(parts[name], np.uint64, None) for name in ("doubts", "prefixes"))
        return cls(gap_keys, prefixes, checked(parts["folds"], np.uint8, len(prefixes)))


class Gaps(NamedTuple):
    """Holds an item for the gap before each character that is not white space."""

    offsets: np.ndarray  # of the character in the text
    states: np.ndarray  # JOINED, CUT or OPEN
    attributes: np.ndarray


def pair_key(before: int, after: int, is_spaced: bool) -> int:
    """Returns the key of a gap between two kinds, or between two characters as `describe` gives them."""
    return (before << 26) | (after << 1) | is_spaced


def mark_key(character: int) -> int:
    """Returns the key that says that the corpus has a punctuation mark or a symbol."""
    return pair_key(0, character, False)


class GapReader:
    """Describes the gaps of a text, by the statistics of one corpus."""

    def __init__(self, statistics: TokenStatistics) -> None:
        self._gap_keys = frozenset(statistics.gap_keys.tolist())
        self._folds = dict(zip(statistics.prefixes.tolist(), statistics.folds.tolist(), strict=True))

    def _state(self, before: int, after: int, kinds: Sequence[int], is_spaced: bool) -> int:
        """Says whether the gap between two characters is JOINED, CUT or left OPEN for the model."""
        keys = pair_key(kinds[0], kinds[1], is_spaced), pair_key(before, after, is_spaced)
        if not self._gap_keys.isdisjoint(keys):
            return OPEN
        if is_spaced:
            return CUT
        # do|g; 1|2
        if kinds[0] == kinds[1] and kinds[1] <= DIGIT:
            return JOINED
        # A mark that the corpus lacks stands alone, and a run of it stays whole: good|★★★
        for character, kind in zip((before, after), kinds, strict=True):
            if kind >= PUNCTUATION and mark_key(character) not in self._gap_keys:
                return JOINED if before == after else CUT
        return OPEN

    def _known_tokens(self, rows: list[list[int]], states: list[int], folds: int) -> Iterator[tuple[int, int]]:
        """Yields the start and stop of each stretch of characters that is a token in one of the folds."""
        for start in (place for place, state in enumerate(states) if state != JOINED):
            key = EMPTY_KEY
            for stop in range(start + 1, min(start + LONGEST_KNOWN, len(rows)) + 1):
                character = rows[stop - 1][CHARACTER]
                # The lowest bit is for a space before the character, and the one before a token is no part of it.
                key = extend_key(key, character & ~1 if stop == start + 1 else character)
                state = states[stop] if stop < len(rows) else CUT
                if state == JOINED:
                    continue
                if key not in self._folds:
                    break
                if self._folds[key] & folds:
                    yield start, stop
                if state == CUT:
                    break

    def _add_known(self, rows: list[list[int]], states: list[int], folds: int) -> None:
        """Fills in the KNOWN attributes. A token's length counts the pieces that it could be cut into."""
        for start, stop in self._known_tokens(rows, states, folds):
            length = min(sum(state != JOINED for state in states[start:stop]), LONGEST_LENGTH)
            cells = [(start, KNOWN_AFTER), *((inner, KNOWN_ACROSS) for inner in range(start + 1, stop))]
            if stop < len(rows):
                cells.append((stop, KNOWN_BEFORE))
            for place, attribute in cells:
                rows[place][attribute] = max(rows[place][attribute], length)

    def read(self, text: str, folds: int = EVERY_FOLD) -> Gaps:
        """Describes each gap of a text. Only the tokens of the `folds`, which are bits, count as known."""
        offsets, states, rows = list[int](), list[int](), list[list[int]]()
        before = before_kind = last_kind = SPACE
        for offset, character in enumerate(text):
            described = describe(character)
            follows_joiner = last_kind == JOINER
            kind = last_kind = described % (1 << KIND_BITS)
            if kind == SPACE:
                continue
            spaces = offset - offsets[-1] - 1 if offsets else 0
            # A token may hold one space, but never a tab or a run of spaces.
            is_break = not offsets or spaces > 1 or (spaces == 1 and text[offset - 1] not in _SPACES_IN_A_TOKEN)
            is_spaced = is_break or spaces == 1
            if kind >= MARK:
                # An accent belongs to the character before it. With none there, it stands as a letter.
                state, kind = (CUT, CASED) if is_spaced else (JOINED, before_kind)
            elif is_break:
                state = CUT
            elif follows_joiner and kind < DIGIT:
                state = JOINED
            else:
                state = self._state(before, described, (before_kind, kind), is_spaced)
            row = [0] * ATTRIBUTES
            row[CHARACTER], row[KIND], row[SPACED] = (described << 1) | is_spaced, (kind << 1) | is_spaced, is_spaced
            offsets.append(offset)
            states.append(state)
            rows.append(row)
            before, before_kind = described, kind
        _add_neighbours(rows, range(len(rows)), CHUNK_BEFORE, RUN_BEFORE, FARTHER_BEFORE)
        _add_neighbours(rows, range(len(rows))[::-1], CHUNK_AFTER, RUN_AFTER, FARTHER_AFTER)
        self._add_known(rows, states, folds)
        attributes = np.array(rows, np.uint32).reshape(-1, ATTRIBUTES)
        return Gaps(np.array(offsets, np.int32), np.array(states, np.uint8), attributes)


def _add_neighbours(rows: list[list[int]], places: range, chunk: int, run: int, farther: int) -> None:
    """Fills in three attributes with hashes of what lies on one side of each gap, read toward the gap.

    In "the well-kn|own", the run before the gap is "kn", its chunk is "well-kn", and the farther chunk is "the". A row
    stands for the gap before its character. So going forward a row is filled before that character is hashed, and going
    backward after it.
    """
    chunk_key = run_key = farther_key = EMPTY_KEY
    is_forward = places.step > 0
    for last, place in zip([None, *places], places, strict=False):
        row = rows[place]
        if is_forward:
            row[chunk], row[run], row[farther] = chunk_key & _LOW_BITS, run_key & _LOW_BITS, farther_key & _LOW_BITS
        crosses_space = last is not None and rows[max(place, last)][SPACED]
        changes_kind = last is not None and (rows[last][KIND] >> 1) != (row[KIND] >> 1)
        if crosses_space:
            chunk_key, farther_key = EMPTY_KEY, chunk_key
        if crosses_space or changes_kind:
            run_key = EMPTY_KEY
        chunk_key, run_key = extend_key(chunk_key, row[CHARACTER] >> 1), extend_key(run_key, row[CHARACTER] >> 1)
        if not is_forward:
            row[chunk], row[run], row[farther] = chunk_key & _LOW_BITS, run_key & _LOW_BITS, farther_key & _LOW_BITS


def cut_tokens(text: str, gaps: Gaps, base: int) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Returns the tokens, their offsets counted from `base`, and whether white space or the end follows each."""
    firsts = np.flatnonzero(gaps.states == CUT)
    starts = gaps.offsets[firsts].astype(np.int64)
    stops = (gaps.offsets[np.append(firsts, len(gaps.states))[1:] - 1] + 1).tolist()
    words = [text[start:stop] for start, stop in zip(starts.tolist(), stops, strict=True)]
    return words, starts + base, np.array([not text[stop : stop + 1].strip() for stop in stops], bool)


def open_gaps(states: np.ndarray) -> np.ndarray:
    """Returns the places that are left for the model to decide."""
    return np.flatnonzero(states == OPEN).astype(np.int32)


def uncut_marks(text: str, is_cut: bytes, marks: str) -> list[int]:
    """Returns the offset of each of some punctuation marks, unless it plainly stands apart. A full stop never does.

    `is_cut` says at each offset, and at the end, whether a token starts.
    """

    def stands_apart(at: int) -> bool:
        following = text[at + 1 : at + 2]
        opens_token = (following.isspace() and is_cut[at + 2]) or (is_cut[at + 1] and not following.isdecimal())
        return text[at] != "." and bool(is_cut[at] and opens_token)

    return [at for at, character in enumerate(text) if character in marks and not stands_apart(at)]


def gap_code() -> Any:
    """Returns the module that reads gaps, which is this one or its compiled twin."""
    return kernel("segmentation._gaps") or sys.modules[__name__]
