"""Runs of prose, each of whose characters knows where it came from."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .elements import Tag

BREAK = "\u2029"  # between two runs. No sentence crosses it.
RUNS_ON = "\n"  # a space at which no sentence ends, though a capital may follow, as in verse
# Inline code is tagged as a name that no model knows, so that `for` is no preposition and `a. B` ends no sentence.
STAND_IN = "Xyzzy"
_DECOMPOSED = re.compile("[^\\s\u0300-\u036f][\u0300-\u036f\u1160-\u11ff\u3099\u309a]+")
# White space, what opens or joins words, and the Chinese and Japanese scripts.
_NEEDS_NO_SPACE = re.compile("[\\s(\\[“‘/\\-\u3000-\u9fff\uff00-\uff65]")

# The start and stop of some text, and what takes its place, which is no longer.
Edit = tuple[int, int, str]


class Prose(NamedTuple):
    """The text to tag. `starts` and `ends` give each character's span in the document."""

    text: str
    starts: np.ndarray
    ends: np.ndarray
    code: Sequence[tuple[int, str]] = ()  # the place in `text` of each stand-in, and what it stands for
    tags: Sequence[Tag] = ()

    def edited(self, edits: Iterable[Edit]) -> "Prose":
        """Applies edits that come in order and do not overlap."""
        parts, done = list[str](), 0
        is_kept, ends = bytearray(b"\1") * len(self.text), self.ends
        for start, stop, replacement in edits:
            parts += self.text[done:start], replacement
            done = stop
            if (kept_stop := start + len(replacement)) < stop:
                is_kept[kept_stop:stop] = bytes(stop - kept_stop)
                if replacement.strip():
                    ends = ends.copy() if ends is self.ends else ends
                    ends[kept_stop - 1] = ends[stop - 1]
        if not parts:
            return self
        kept = np.frombuffer(is_kept, bool).nonzero()[0]
        code = [(int(kept.searchsorted(place)), text) for place, text in self.code]
        return Prose("".join(parts) + self.text[done:], self.starts[kept], ends[kept], code, self.tags)

    def composed(self) -> "Prose":
        """Joins each letter to the accents that follow it."""
        if unicodedata.is_normalized("NFC", self.text):
            return self
        letters = ((found, unicodedata.normalize("NFC", found[0])) for found in _DECOMPOSED.finditer(self.text))
        return self.edited((*found.span(), letter) for found, letter in letters if len(letter) < len(found[0]))

    def shifted(self, offset: int) -> "Prose":
        """Counts from the start of a longer document, in which this one begins at `offset`."""
        return self._replace(starts=self.starts + offset, ends=self.ends + offset)

    def runs(self) -> Iterator["Prose"]:
        """Yields each run that is not blank, with no tags."""
        start = 0
        for text in self.text.split(BREAK):
            stop = start + len(text)
            if text.strip():
                code = self.code[bisect_left(self.code, (start,)) : bisect_left(self.code, (stop,))]
                own_code = [(place - start, written) for place, written in code]
                yield Prose(text, self.starts[start:stop], self.ends[start:stop], own_code)
            start = stop + 1


def as_written(text: str) -> Prose:
    """Takes a whole text for prose."""
    offsets = np.arange(len(text) + 1)
    return Prose(text, offsets[:-1], offsets[1:])


class Draft:
    """Gathers prose in the order of its document."""

    def __init__(self) -> None:
        self.size = 0
        self._texts: list[str] = []
        self._spans: list[int] = []  # a start and a stop for each text
        self._code: list[tuple[int, str]] = []
        self._seam: int | None = None  # its place in the document, until more text comes
        self._size_after_phrase = -1

    def add(self, text: str, start: int, stop: int) -> None:
        """If the text is not as long as its span, as with an entity, each of its characters has the whole span."""
        if not text:
            return
        if self._seam is not None:
            seam, self._seam = self._seam, None
            if text[0].isalnum() and self._texts and not _NEEDS_NO_SPACE.match(self._texts[-1][-1]):
                self.add(" ", seam, seam)
        self._texts.append(text)
        self._spans += start, stop
        self.size += len(text)

    def add_gap(self, gap: str, at: int) -> None:
        """Adds a `BREAK` or white space that the markup only implies."""
        if not self._texts or self._texts[-1] != BREAK:
            self.add(gap, at, at)

    def add_seam(self, at: int) -> None:
        """Adds a space only if the next word would otherwise stick to the last."""
        self._seam = at

    def start_phrase(self, at: int) -> None:
        """Opens an element that holds whole words, such as a link. Two that touch do not share a word."""
        if self.size == self._size_after_phrase:
            self.add_seam(at)

    def end_phrase(self) -> None:
        """Closes what `start_phrase` opened."""
        self._size_after_phrase = self.size

    def add_code(self, code: str, start: int, stop: int) -> None:
        """Adds what is to be one token."""
        if code := " ".join(code.split()):
            self.add(STAND_IN, start, stop)
            self._code.append((self.size - len(STAND_IN), code))

    def finished(self, tags: Sequence[Tag] = ()) -> Prose:
        """Works out the span of each character."""
        sizes = np.fromiter(map(len, self._texts), np.int64, len(self._texts))
        starts, stops = np.array(self._spans, np.int64).reshape(-1, 2).T
        is_literal = stops - starts == sizes
        firsts = sizes.cumsum() - sizes
        steps = np.arange(self.size) * is_literal.repeat(sizes)
        own_starts = (starts - firsts * is_literal).repeat(sizes) + steps
        own_ends = own_starts + np.where(is_literal, 1, stops - starts).repeat(sizes)
        return Prose("".join(self._texts), own_starts, own_ends, self._code, tags)
