"""Finds the accents of a word that the corpus lacks, by trying its likely spellings in the dictionary.

The dictionary holds only hashes of its forms, so it cannot be searched in any other way.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise, product

from ..features.dictionary import Dictionary
from ..text.letters import bare, capitalised
from .tables import WORD_EDGE

_MOST_TRIED = 2048


class AccentSearch:
    """The search for one model. Threads may share it.

    Args:
        dictionary: The model's dictionary.
        letter_pairs: As in `Spellings`.
        transliterations: As in `Conventions`.
        has_dotless_i: Whether the language has Turkish's two kinds of I.
    """

    def __init__(
        self,
        dictionary: Dictionary,
        letter_pairs: Mapping[str, int],
        transliterations: Sequence[str],
        has_dotless_i: bool,
    ) -> None:
        self._dictionary, self._letter_pairs, self._has_dotless_i = dictionary, letter_pairs, has_dotless_i
        self._bare_neighbours = {
            neighbours
            for first, second in map(tuple, letter_pairs)
            for neighbours in (f"{bare(first)[-1:]}<{second}", f"{first}>{bare(second)[:1]}")
        }
        self._stands_for: dict[str, list[str]] = {}  # a letter or two as typed → the accented letters that it may be
        letters = sorted({pair[0] for pair in letter_pairs})
        typings = [(bare(letter), letter) for letter in letters]
        for rule in transliterations:
            typed, _, letter = rule.partition(">")
            typings.append((typed, letter))
        for typed, letter in dict.fromkeys(typings):
            if typed and typed != letter:
                self._stands_for.setdefault(typed, []).append(letter)

    def _choices(self, word: str) -> list[list[str]]:
        """Cuts the word into parts, each with what it may stand for between its neighbours."""
        choices, padded, place = [], f"{WORD_EDGE}{word}{WORD_EDGE}", 1
        while place <= len(word):
            pair = padded[place : place + 2]
            typed = pair if pair in self._stands_for else pair[0]
            before, after = padded[place - 1], padded[place + len(typed)]
            accented = [
                letter
                for letter in self._stands_for.get(typed, ())
                if f"{before}<{letter}" in self._bare_neighbours or f"{letter}>{after}" in self._bare_neighbours
            ]
            if len(typed) == 2:
                # The "oe" of French may be œ, and it may be o and é.
                accented += map("".join, product(*([one, *self._stands_for.get(one, ())] for one in typed)))
            choices.append(list(dict.fromkeys([typed, *accented])))
            place += len(typed)
        return choices

    def _log_count(self, spelling: str) -> float:
        pairs = map("".join, pairwise(f"{WORD_EDGE}{spelling}{WORD_EDGE}"))
        return sum(math.log(self._letter_pairs.get(pair, 0.1)) for pair in pairs) / (len(spelling) + 1)

    def _without_rare_choices(self, choices: list[list[str]]) -> list[list[str]]:
        """Drops the rarest accented letters until the spellings are few enough to try."""
        while math.prod(map(len, choices)) > _MOST_TRIED:
            rarest = min(
                (self._pair_count(choices, place, letter), place, letter)
                for place, letters in enumerate(choices)
                for letter in letters[1:]
            )
            choices[rarest[1]].remove(rarest[2])
        return choices

    def _pair_count(self, choices: list[list[str]], place: int, letter: str) -> int:
        before = choices[place - 1] if place else [WORD_EDGE]
        after = choices[place + 1] if place + 1 < len(choices) else [WORD_EDGE]
        with_before = sum(self._letter_pairs.get(one[-1] + letter[0], 0) for one in before)
        return min(with_before, sum(self._letter_pairs.get(letter[-1] + one[0], 0) for one in after))

    def spellings(self, word: str) -> list[str]:
        """Returns the listed spellings of a bare word in lower case, the likeliest first."""
        spellings = list(map("".join, product(*self._without_rare_choices(self._choices(word)))))
        find = self._dictionary.find
        listed = [one for one in spellings if find(one) >= 0]
        listed = listed or [one for one in spellings if find(capitalised(one, self._has_dotless_i)) >= 0]
        return sorted(listed, key=self._log_count, reverse=True)
