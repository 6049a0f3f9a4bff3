"""Tells a hyphen that broke a word at a line's end from one that belongs to the word."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .runs import Edit

_LETTER = "(?:[^\\W\\d_]|[\u0300-\u036f])"
_BROKEN = re.compile("[-‐¬\xad](?<=[\\w\u0300-\u036f].)[ \t]*(?:\r\n?|\n)[ \t\f]*(?=\\w)")
_WORD = re.compile(f"{_LETTER}+")
_HYPHENATED = re.compile(f"(?<!{_LETTER})(?=({_LETTER}+-{_LETTER}+))")
_LONGEST_HALF, _SHORTEST_WORD = 60, 3


class Vocabulary(NamedTuple):
    """What a model knows of a word."""

    count_of: Callable[[str], float]
    is_conjunction: Callable[[str], bool]


def _key(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower()


class _Judge:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        whole = _key(text)
        self._in_document = Counter(_WORD.findall(whole) + _HYPHENATED.findall(whole))

    def _count(self, word: str) -> float:
        return sum(map(self._vocabulary.count_of, {word, word.capitalize()}))

    def between(self, left: str, right: str) -> str:
        """Gives what belongs between two halves. The document's own spelling counts first, and then the model's."""
        first, second = _key(left), _key(right)
        for count in (self._in_document.__getitem__, self._count):
            if (joined := count(first + second)) != (hyphenated := count(f"{first}-{second}")):
                return "" if joined > hyphenated else "-"
        if self._vocabulary.is_conjunction(second):
            return "- "  # as in "pre- and post-war"
        if right[0].isupper() != left[-1].isupper():
            return "-"
        return "-" * all(len(half) >= _SHORTEST_WORD and self._count(half) > 1 for half in (first, second))


def mended_words(text: str, vocabulary: Vocabulary) -> Iterator[Edit]:
    """Yields an edit for each hyphen at a line's end, which takes out the line break and perhaps the hyphen."""
    judge = None
    for broken in _BROKEN.finditer(text):
        start, stop = broken.span()
        left = _WORD.match(text[max(start - _LONGEST_HALF, 0) : start][::-1])
        right = _WORD.match(text, stop, stop + _LONGEST_HALF)
        between = "" if text[start] in "¬\xad" else "-"
        if between and left and right:
            judge = judge or _Judge(text, vocabulary)
            between = judge.between(left[0][::-1], right[0])
        yield start + bool(between), stop, between[1:]
