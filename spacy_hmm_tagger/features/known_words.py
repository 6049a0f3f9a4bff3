"""The words of a training corpus, with the states that each was seen in."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..sharing import cached_property
from ..storage.modelfile import Parts, checked, nest, within
from ..tables.keys import key_index, text_key, text_keys
from ..tables.rows import SparseRows
from .dictionary import Dictionary

MAX_ENDINGS = 6
MAX_ENDING_LENGTH = 4


def _common_endings(words: Sequence[str]) -> list[str]:
    """Returns the letters that most often turn one word of the corpus into another."""
    known = set(words)
    endings = Counter(
        word[-cut:]
        for word in words
        if word.isalpha() and word.islower()
        for cut in range(1, min(MAX_ENDING_LENGTH, len(word) - 3) + 1)
        if word[:-cut] in known
    )
    return sorted(endings, key=lambda ending: (-endings[ending], ending))[:MAX_ENDINGS]


@dataclass(frozen=True, eq=False, repr=False)
class KnownWords:
    """Holds the known words, and how often each was seen in each state."""

    keys: np.ndarray
    counts: SparseRows  # word × state
    endings: list[str]
    dictionary: Dictionary | None = None  # the model's, which is stored apart

    @classmethod
    def build(cls, words: Sequence[str], counts: SparseRows, dictionary: Dictionary | None = None) -> "KnownWords":
        """Indexes some words. `counts` has a row for each."""
        return cls(text_keys(words), counts, _common_endings(words), dictionary)

    @cached_property
    def _rows(self) -> dict[int, int]:
        return key_index(self.keys)

    def find(self, word: str) -> int:
        """Returns the word's row, or -1."""
        return self._rows.get(text_key(word), -1)

    def count_of(self, word: str) -> float:
        """Returns how often the word was seen."""
        return float(self.counts.entries(self.find(word))[1].sum(dtype=float))

    def to_parts(self) -> Parts:
        """Returns the arrays and fields to store."""
        return {"keys": self.keys, "endings": self.endings, **nest("counts", self.counts.to_parts())}

    @classmethod
    def from_parts(cls, parts: Parts, states: int, dictionary: Dictionary | None = None) -> "KnownWords":
        """Reads what `to_parts` gave."""
        keys, endings = checked(parts["keys"], np.uint64, None), list(parts["endings"])
        if len(endings) > MAX_ENDINGS or not all(isinstance(e, str) and len(e) <= MAX_ENDING_LENGTH for e in endings):
            raise ValueError("the word endings are malformed")
        counts = SparseRows.from_parts(within("counts", parts), len(keys), states)
        if not (counts.values > 0).all() or not counts.columns.all():
            raise ValueError("a word's counts are malformed")
        return cls(keys, counts, endings, dictionary)
