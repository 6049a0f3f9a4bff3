"""Lets later steps move the cuts that a tokeniser has made."""

import re
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import TypeVar

import numpy as np

from ..text.normalise import MAX_WORD
from .tokenise import Tokens

APOSTROPHES, HYPHENS = "'’ʼ", "-‐‑"
_BETWEEN_TEXTS = "\n\n"
_VISIBLE = re.compile(r"\S")
_SINGLE_QUOTE = re.compile(r"(?<![^\s(\[\"“])(['‘])(?=\w)|(?<=\S)['’](?!\w)")  # The group is an opening one.
_LONGEST_QUOTATION = 200  # in characters
_MOST_REMEMBERED = 100_000
_Result = TypeVar("_Result")


class Remembered(dict[str, _Result]):
    """A function of strings, whose results are looked up as a dict's are. Threads may share it."""

    def __init__(self, function: Callable[[str], _Result]) -> None:
        self._function = function

    def __missing__(self, text: str) -> _Result:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        result = self._function(text)
        if len(text) <= MAX_WORD:
            self[text] = result
        return result


class Cuts:
    """Where the tokens of some texts start. A token runs to the next start, without the white space at its end.

    Attributes:
        text: All the texts, with a blank line between each two. Offsets count in this.
    """

    def __init__(self, texts: Sequence[str], tokens: Tokens) -> None:
        self.text = _BETWEEN_TEXTS.join(texts)
        self._text_starts = [0, *accumulate(len(text) + len(_BETWEEN_TEXTS) for text in texts)]
        self._tokens = tokens
        is_start = np.zeros(len(self.text) + 1, bool)
        is_start[tokens.starts + tokens.by_token(self._text_starts[:-1])] = True
        is_start[-1] = True
        self._at_first = is_start.tobytes()
        self._is_start = bytearray(self._at_first)

    def is_edge(self, offset: int) -> bool:
        """Says whether a token starts at the offset, or there is white space on either side of it."""
        return bool(self._is_start[offset]) or self.text[offset].isspace() or self.text[offset - 1].isspace()

    def is_cut_inside(self, start: int, stop: int) -> bool:
        """Says whether a span holds parts of several tokens."""
        return self._is_start.find(True, start + 1, stop) >= 0

    def overhangs(self, start: int, stop: int, reach: int) -> tuple[str, str]:
        """Returns what the tokens at a span's two ends have outside it, up to `reach` characters of each."""
        low, high = max(start - reach, 0), stop + reach
        first, last = self._is_start.rfind(True, low, start + 1), self._is_start.find(True, stop, high)
        return self.text[max(first, low) : start], self.text[stop : high if last < 0 else last]

    def set(self, offset: int, is_cut: bool) -> None:
        """Decides the gap between two visible characters."""
        self._is_start[offset] = is_cut

    def make_token(self, start: int, stop: int) -> None:
        """Makes one token of a span that has no white space at its ends."""
        self._is_start[start:stop] = b"\1".ljust(stop - start, b"\0")
        if following := _VISIBLE.search(self.text, stop):
            self._is_start[following.start()] = True

    def closes_quotation(self, offset: int) -> bool:
        """Says whether the character is a single quote that an opening one needs, as in 'the boys'."""
        text = self.text
        if text[offset] not in APOSTROPHES or text[offset + 1 : offset + 2].isalnum():
            return False
        before = text[max(offset - _LONGEST_QUOTATION, 0) : offset].rpartition(_BETWEEN_TEXTS)[2]
        earlier = _SINGLE_QUOTE.findall(before)
        if not (earlier and earlier[-1]):
            return False
        later = _SINGLE_QUOTE.search(text[offset : offset + _LONGEST_QUOTATION].partition(_BETWEEN_TEXTS)[0], 1)
        return not later or bool(later[1])

    def tokens(self) -> Tokens:
        """Reads the tokens off, each with its offset in its own text."""
        if self._is_start == self._at_first:
            return self._tokens
        text, edges = self.text, np.frombuffer(self._is_start, bool).nonzero()[0]
        words = [text[start:stop].rstrip() for start, stop in pairwise(edges.tolist())]
        starts = edges[:-1].astype(np.int64)
        spaces = starts + np.fromiter(map(len, words), np.int64, len(words)) < edges[1:]
        spaces[-1] = True
        tokens = Tokens(words, starts, spaces, starts.searchsorted(self._text_starts[1:]).tolist())
        return tokens.shifted(-np.array(self._text_starts[:-1]))


Split = Callable[[Sequence[str]], Tokens]
Step = Callable[[Cuts], None]


def followed_by(split: Split, steps: Sequence[Step]) -> Split:
    """Adds steps to a tokeniser's `split`. The last has the last word. With none, it is `split` itself."""

    def corrected(texts: Sequence[str]) -> Tokens:
        cuts = Cuts(texts, split(texts))
        for step in steps:
            step(cuts)
        return cuts.tokens()

    return corrected if steps else split
