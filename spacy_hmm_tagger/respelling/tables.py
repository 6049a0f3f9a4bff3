"""What a corpus shows of its words' spellings, and the features that say whether a new word has a capital.

Model files hold these features' weights, so a change here changes what stored models mean.
"""

from typing import NamedTuple

import numpy as np

from ..features.dictionary import Dictionary
from ..learning.hashed import checked_table, checksums
from ..storage.modelfile import Parts
from ..text.letters import capitalised

# Each word has a summary of one byte, by its key, with these bits. Format 4 has a number in the others, now unused.
IS_KNOWN, HAS_OTHER_CASING = 64, 128
WORD_EDGE = " "
LONGEST_ENDING = 4


class Spellings(NamedTuple):
    """The spellings of a corpus that the summaries cannot show.

    Attributes:
        casings: For each word in lower case, the ways that it is written inside a sentence. A word that is
            only ever in lower case, or only ever has a first capital, is left out.
        accentings: For each bare word that stands for one with accents, its spellings in lower case.
        letter_pairs: How many words have each pair of letters, in lower case and with WORD_EDGE around them.
        endings: For each common bare ending, how words most often spell it.
        weights: The table for `capital_features`.
    """

    casings: dict[str, list[str]]
    accentings: dict[str, list[str]]
    letter_pairs: dict[str, int]
    endings: dict[str, str]
    weights: np.ndarray

    @classmethod
    def from_parts(cls, parts: Parts) -> "Spellings":
        """Checks what `_asdict` gave."""
        casings, accentings, letter_pairs, endings = (dict(parts[name]) for name in cls._fields[:-1])
        lists = [*casings.values(), *accentings.values(), list(endings.values())]
        are_words = {type(one) for one in lists} <= {list} and all(
            type(word) is str and word for words in lists for word in words
        )
        are_counts = {type(count) for count in letter_pairs.values()} <= {int}
        are_pairs = all(len(pair) == 2 and count > 0 for pair, count in letter_pairs.items()) if are_counts else False
        if not (are_words and are_pairs and all(accentings.values())):
            raise ValueError("its spellings are malformed")
        return cls(casings, accentings, letter_pairs, endings, checked_table(parts["weights"]))

    def with_usual_ending(self, bare_word: str) -> str:
        """Gives a word the accents that words which end as it does most often have there."""
        for length in range(min(LONGEST_ENDING, len(bare_word) - 2), 0, -1):
            if bare_word[-length:] in self.endings:
                return bare_word[:-length] + self.endings[bare_word[-length:]]
        return bare_word


def capital_features(word: str, listing: str) -> list[int]:
    """Describes giving a capital to a word that the corpus lacks. `listing` is from `listed_casings`."""
    clues = ("", word[-1:], word[-2:], word[-3:], word[:2], min(len(word), 9))
    return checksums([f"{listing} {clue}" for clue in clues], 1)


def listed_casings(word: str, dictionary: Dictionary | None, has_dotless_i: bool) -> str:
    """Says whether the dictionary has a word in lower case (l), with a capital (C), both or neither."""
    if dictionary is None:
        return ""
    return "l" * (dictionary.find(word) >= 0) + "C" * (dictionary.find(capitalised(word, has_dotless_i)) >= 0)
