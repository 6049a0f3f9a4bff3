"""Reads a token that is really several, such as "left," or "it's" from `text.split()`, as its parts.

The parts are tagged in the token's place, and the token has the results of its first real word. The model's counts say
what stays whole, so a model of the Brown corpus keeps "didn't", and "U.S." keeps its stop. `_parts.pyx` is the twin.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..text.normalise import MAX_WORD
from .lexicon import UserLexicon

# Each mark that may be taken off a word, with the token that it is then. A quote faces its word.
OPENERS = {**{mark: mark for mark in "([{*_$¿¡"}, '"': "``", "«": "``", "'": "`"}
CLOSERS = {**{mark: mark for mark in ".,;:!?)]}*_%'"}, '"': "''", "»": "''"}
BRACKETS = {")": "(", "]": "[", "}": "{"}
# A token that the model knows is cut all the same if the word inside it is so many times commoner.
FOR_A_MARK, FOR_A_CLITIC = 30, 300
LEAST_FOR_A_CLITIC = 20  # as a count


class Parts(NamedTuple):
    """The words inside some tokens.

    Attributes:
        words: The parts of each token in a row. A token that stays whole is as it was given.
        mains: For each token, the place among those of its first real word.
        stops: For each token, how many words there are up to its end.
    """

    words: tuple[Any, ...]
    mains: list[int]
    stops: list[int]

    def wholes(self, tokens: Sequence[Any], start: int, stop: int) -> dict[int, Any]:
        """For the words of one sentence, maps the place there of each token's first real word to that token."""
        places = range(bisect_left(self.mains, start), bisect_left(self.mains, stop))
        return {self.mains[place] - start: tokens[place] for place in places}

    def in_words(self, token_stops: Sequence[int] | None) -> Any:
        """Counts in words the places at which some runs of tokens stop. None stays None."""
        return token_stops and [self.stops[stop - 1] if stop else 0 for stop in token_stops]

    def at_mains(self, by_token: Any) -> Any:
        """Moves what is given for some tokens, by their places, to their first real words. None stays None."""
        return by_token and {self.mains[place]: item for place, item in by_token.items()}

    def spaces(self, after_tokens: Any) -> Any:
        """Says whether a space follows each word, if that is known of the tokens."""
        if after_tokens is None:
            return None
        after_words = np.zeros(len(self.words), bool)
        after_words[np.array(self.stops) - 1] = list(map(bool, after_tokens))
        return after_words


class Vocabulary(NamedTuple):
    """What decides whether a token stays whole."""

    count_of: Callable[[str], float]
    abbreviations: Collection[str]  # in lower case, without their last stop


def with_lexicon(vocabulary: Vocabulary, lexicon: UserLexicon) -> Vocabulary:
    """Makes the words of a lexicon commoner than any other, so that they always stay whole."""
    if not (lexicon.words or lexicon.by_normal_form):
        return vocabulary

    def count_of(word: str) -> float:
        return math.inf if lexicon.entries_for(word) or word in lexicon.by_normal_form else vocabulary.count_of(word)

    return vocabulary._replace(count_of=count_of)


def _has_marks_attached(words: Sequence[str]) -> bool:
    """Says whether a sentence was cut at its spaces. If its stops stand apart, one on a word belongs to that."""
    has_attached_comma = any(len(word) > 1 and word[-1] == "," and word[-2].isalpha() for word in words)
    return has_attached_comma or not ("." in words or "," in words)


class PartFinder:
    """Cuts tokens for one model. Threads may share it."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._count_of, self._abbreviations = vocabulary

    def _stays_whole(self, whole: str, inside: str, ratio: float) -> bool:
        count = self._count_of(whole)
        return count > 0 and ratio * count >= self._count_of(inside)

    def _is_abbreviation(self, word: str, is_last: bool) -> bool:
        """Judges a word that a stop follows: "J.K.", "approx.", or the initial in "Ann B. Lee"."""
        has_inner_stop = len(word) > 2 and "." in word[-3:-1] and word[-1].isalpha()
        return (
            has_inner_stop or word.lower() in self._abbreviations or (len(word) == 1 and word.isupper() and not is_last)
        )

    def _opener(self, word: str) -> str | None:
        mark = OPENERS.get(word[0])
        is_paired = word[0] in "([{" and any(closer in word[:-1] and word[-1].isalnum() for closer in BRACKETS)  # (s)he
        if mark is None or is_paired or not self._count_of(mark):
            return None
        return None if self._stays_whole(word, word[1:], FOR_A_MARK) else mark

    def _closer(self, word: str, is_last: bool) -> tuple[str, int] | None:
        """Finds the mark that comes off the end, and its length. A run such as "..." or "!!" is one."""
        mark = CLOSERS.get(word[-1])
        if mark is None or not self._count_of(mark) or BRACKETS.get(mark, " ") in word:  # friend(s)
            return None
        inside = word.rstrip(mark) if mark in ".!?*" else word[:-1]
        length = len(word) - len(inside)
        if self._stays_whole(word, inside, FOR_A_MARK) or (
            word[len(inside) :] == "." and self._is_abbreviation(inside, is_last)
        ):
            return None
        return mark * length, length

    def _clitic_cut(self, word: str) -> int:
        """Finds where a word and its clitic part, as in "do n't", "it 's" or French "l' eau". 0 is nowhere."""
        if word.isascii() and word.isupper():  # spaCy leaves "DON'T" whole, so a model may know it only so
            word = word.lower()
        at = word.rfind("'")
        if not 0 < at < len(word) - 1 or word[at - 1].isdigit():
            return 0
        for cut in at - 1, at:
            if cut and self._count_of(word[cut:].lower()) >= LEAST_FOR_A_CLITIC:
                return 0 if self._stays_whole(word, word[:cut], FOR_A_CLITIC) else cut
        cut = word.find("'") + 1
        is_elided = cut > 1 and self._count_of(word[:cut].lower()) >= LEAST_FOR_A_CLITIC
        return cut if is_elided and not self._stays_whole(word, word[:cut], FOR_A_CLITIC) else 0

    def _parts(self, word: str, cuts_marks: bool, is_last: bool) -> tuple[list[str], int]:
        """Cuts a normalised token, and says which part is its first real word."""
        front, back = list[str](), list[str]()
        if not 1 < len(word) < MAX_WORD or not any(map(str.isalnum, word)):
            return [word], 0
        while cuts_marks and (mark := self._opener(word)):
            front.append(mark)
            word = word[1:]
        while cuts_marks and (closer := self._closer(word, is_last)):
            back.append(closer[0])
            word = word[: -closer[1]]
        while (cut := self._clitic_cut(word)) and any(map(str.isalnum, word[:cut])):
            back.append(word[cut:])
            word = word[:cut]
        return [*front, word, *reversed(back)], len(front)

    def parts(self, tokens: Sequence[Any], normalised: Sequence[str], sentence_stops: Sequence[int]) -> Parts | None:
        """Cuts the tokens of some sentences in a row. It gives None if all stay whole."""
        words, mains, stops = list[Any](), [], []
        for start, stop in pairwise([0, *sentence_stops]):
            cuts_marks = _has_marks_attached(normalised[start:stop])
            for place in range(start, stop):
                found, main = self._parts(normalised[place], cuts_marks, place == stop - 1)
                mains.append(len(words) + main)
                words += found if len(found) > 1 else [tokens[place]]
                stops.append(len(words))
        return Parts(tuple(words), mains, stops) if len(words) > len(tokens) else None
