"""Finds the accents of a word that the corpus lacks, by trying its likeliest spellings in the dictionary.

The dictionary holds only hashes of its forms, so it cannot be searched in any other way.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

from ..features.dictionary import Dictionary, Options
from ..text.letters import bare, capitalised
from .tables import WORD_EDGE

# As a log probability. Pairs of letters say less than they seem to, so a penalty counts for only half of this.
_LIKELIHOOD_UNIT = 0.25
PENALTY_UNIT = _LIKELIHOOD_UNIT / 2
_UNSEEN_PAIR = 0.2  # as a count
_MOST_PENALTY = 32
_MOST_REMEMBERED = 1 << 16


class AccentSearch(dict[tuple[str, str, str], Options]):
    """Maps a typed letter or digraph, between its two neighbours, to what it may stand for. Threads may share it.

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
        self._dictionary, self._has_dotless_i = dictionary, has_dotless_i
        self._letters, self._after, self._before = Counter[str](), Counter[str](), Counter[str]()
        for (first, second), count in letter_pairs.items():  # type: ignore[str-unpack]
            self._letters[first] += count
            self._after[bare(first)[-1:] + second] += count
            self._before[first + bare(second)[:1]] += count
        typings = [(bare(letter), letter) for letter in sorted(self._letters)]
        typings += (rule.partition(">")[::2] for rule in transliterations)
        self._accented: dict[str, list[str]] = {}
        for typed, letter in dict.fromkeys(typings):
            if typed and typed != letter:
                self._accented.setdefault(typed, []).append(letter)
        digraphs = [re.escape(typed) for typed in self._accented if len(typed) > 1]
        self._parts_of = re.compile("|".join([*digraphs, "."])).findall

    def _likelihood(self, before: str, letters: str, after: str) -> float:
        """Returns how common some letters are between two bare ones, by a naive Bayes estimate."""
        if len(letters) > 1:
            first, second = letters[0], letters[1:]
            pair = self._likelihood(before, first, bare(second)), self._likelihood(bare(first), second, after)
            return min(pair)
        with_before, with_after = self._after[before + letters], self._before[letters + after]
        return (with_before + _UNSEEN_PAIR) * (with_after + _UNSEEN_PAIR) / (self._letters[letters] + 10)

    def __missing__(self, context: tuple[str, str, str]) -> Options:
        before, typed, after = context
        # The "oe" of French may be œ, and it may be o and é.
        one_by_one = map("".join, product(*([letter, *self._accented.get(letter, ())] for letter in typed)))
        spellings = dict.fromkeys([*one_by_one, *self._accented.get(typed, ())])
        likelihoods = [self._likelihood(before[-1], letters, after[0]) for letters in spellings]
        penalties = [round(math.log(max(likelihoods) / likelihood) / _LIKELIHOOD_UNIT) for likelihood in likelihoods]
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        self[context] = options = tuple(
            pair for pair in zip(spellings, penalties, strict=True) if pair[1] <= _MOST_PENALTY
        )
        return options

    def spellings(self, word: str) -> list[tuple[str, int]]:
        """Returns the listed spellings of a bare word in lower case, each with its penalty, the likeliest first."""
        parts = [WORD_EDGE, *self._parts_of(word), WORD_EDGE]
        options = list(map(self.__getitem__, zip(parts, parts[1:], parts[2:], strict=False)))
        capitals = [capitalised(letters, self._has_dotless_i) for letters, _ in options[0]]
        # A name, or a German noun, is listed only with its capital.
        return self._dictionary.listed_spellings(options, capitals)
