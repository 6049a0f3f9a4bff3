"""Learned sentence ends: a linear model decides after each token, from its neighbours, their shapes and the space.

See Reynar and Ratnaparkhi, "A maximum entropy approach to identifying sentence boundaries" (1997).
"""

import struct
import unicodedata
import zlib
from collections import Counter
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ..learning.hashed import Choices, as_table, checked_table, fit_table, positive_places, table_size, template_slots
from ..native import kernel
from ..storage.modelfile import Parts, checked
from ..text.case import case_class, lower, shape
from .characters import folded
from .marks import CLOSERS, is_numbering

# A token's attributes. Its HABIT is its case, with how the corpus writes it inside a sentence. Its ROLE is
# its Unicode category, so that a rare mark learns from the common ones of its kind.
WORD, SHAPE, ENDING, HABIT, ROLE, SPACE = range(6)
_ROW = struct.Struct("=6I")
_TEMPLATES = as_table(
    [
        *([(name, at)] for name in (WORD, SHAPE) for at in (-2, -1, 0, 1, 2)),
        *([(WORD, at), (WORD, at + 1)] for at in (-1, 0, 1)),
        *([(ENDING, at), (SHAPE, at + 1), (SHAPE, at + 2)] for at in (-1, 0)),
        [(SPACE, 0), (SHAPE, 0), (HABIT, 1)],
        [(SPACE, 0), (WORD, 0), (HABIT, 1)],
        [(SPACE, 0), (SHAPE, 0), (WORD, 1)],
        [(SPACE, 0), (SHAPE, 0), (SHAPE, 1), (SPACE, 1)],
        [(SHAPE, -1), (SHAPE, 0), (SHAPE, 1), (SPACE, -1)],
        [(SHAPE, -1), (WORD, 0), (SHAPE, 1), (SPACE, 0)],
        [(SHAPE, 0), (SHAPE, 1), (HABIT, 2), (SPACE, 0)],
        [(HABIT, -1), (SHAPE, 0), (HABIT, 1)],
        [(HABIT, 0), (HABIT, 1), (HABIT, 2)],
        [(SHAPE, -2), (SHAPE, -1), (SHAPE, 0)],
        [(SHAPE, 0), (ENDING, 1), (HABIT, 1)],
        [(ROLE, 0)],
        [(ROLE, 0), (ROLE, 1), (SPACE, 0)],
        [(ROLE, -1), (ROLE, 0), (ROLE, 1)],
    ]
)
_STOPS = frozenset(".!?。！？؟।")
_TRAILING = _STOPS | frozenset("”’»)]）」』》")
_GUILLEMETS = frozenset("«»")
_MOST_REMEMBERED = 100_000
_MOST_TOKENS = 400_000
_SHORT, _LAST_IN_SHAPE, _LONGEST_SHAPE = 3, 8, 4


def _crc(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


def _spelling(token: str) -> str:
    return token if token in _GUILLEMETS else folded(unicodedata.normalize("NFC", token[:64]))


class _Rows(dict[str, bytes]):
    """Each token's attributes, worked out when it first comes. Threads may share it."""

    def __init__(self, habits: dict[int, int]) -> None:
        self._habits, compiled = habits, kernel("segmentation._boundaries")
        self._describer = compiled and compiled.Describer(habits)

    def __missing__(self, token: str) -> bytes:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        word, case = _spelling(token), case_class(token[:_SHORT])
        if word.isalpha():
            outline = f"{case}{min(len(word), _SHORT)}"
        else:
            outline = f"{shape(token[-_LAST_IN_SHAPE:])[-_LONGEST_SHAPE:]}{case}"
        key = _crc(word)
        role = "stop" if _STOPS.issuperset(word) else unicodedata.category(token[0])
        habit = 1 + case + 4 * self._habits.get(key, 0)
        row = _ROW.pack(key, _crc(outline), _crc(word[-_SHORT:]), habit, _crc(role), 0)
        if len(token) <= 64:
            self[token] = row
        return row

    def attributes(self, tokens: list[str], spaces: Any) -> np.ndarray:
        """Token × attribute."""
        if self._describer:
            return self._describer.attributes(tokens, np.asarray(spaces, bool), self)
        rows = np.ndarray((len(tokens), SPACE + 1), np.uint32, bytearray().join(map(self.__getitem__, tokens)))
        rows[:, SPACE] = spaces
        return rows


class SentenceModel:
    """`habits` gives a word's key 1 if it is seen in lower case inside a sentence, 2 if with a capital, or 3."""

    def __init__(self, keys: np.ndarray, habits: np.ndarray, table: np.ndarray) -> None:
        self.keys, self.habits, self.table = keys, habits, table
        known = dict(zip(keys.tolist(), habits.tolist(), strict=True))
        self._rows = _Rows(known)
        # Some treebanks have no punctuation, and cannot have taught what a full stop means.
        self._unseen_stops = frozenset(stop for stop in _STOPS if _crc(stop) not in known)

    def _ends(self, tokens: list[str], spaces: Any) -> list[int]:
        places = np.arange(len(tokens) - 1, dtype=np.int32)
        ends = positive_places(self._rows.attributes(tokens, spaces), places, _TEMPLATES, self.table)
        if not self._unseen_stops.isdisjoint(tokens):
            ends = sorted({*ends, *(at for at in places.tolist() if self._is_unseen_stop(tokens, spaces, at))})
        settled = [-1]
        for end in ends:
            # Whatever the corpus has shown, a closing mark that touches a sentence's end is part of it.
            while end + 1 < len(tokens) and tokens[end + 1] in _TRAILING and not spaces[end]:
                end += 1
            if settled[-1] < end < len(tokens) - 1:
                settled.append(end)
        return settled[1:]

    def _is_unseen_stop(self, tokens: list[str], spaces: Any, place: int) -> bool:
        is_inside_word = tokens[place].isascii() and not spaces[place] and tokens[place + 1] not in CLOSERS
        return tokens[place] in self._unseen_stops and not is_inside_word

    def offsets(self, tokens: list[str], spaces: Any, segments: Sequence[int]) -> list[int]:
        """For each sentence, how many tokens there are up to its end. `segments` gives the same for each segment."""
        offsets = []
        for start, stop in pairwise([0, *segments]):
            ends = self._ends(tokens[start:stop], spaces[start:stop]) if stop - start > 1 else []
            if ends and is_numbering(tokens, start, start + ends[0] + 1):
                del ends[0]
            offsets += [start + end + 1 for end in ends] + [stop] * (start < stop)
        return offsets

    def to_parts(self) -> Parts:
        """The arrays to store."""
        return {"keys": self.keys, "habits": self.habits, "weights": self.table}

    @classmethod
    def from_parts(cls, parts: Parts) -> "SentenceModel":
        """The reverse of `to_parts`."""
        keys = checked(parts["keys"], np.uint32, None)
        return cls(keys, checked(parts["habits"], np.uint8, len(keys)), checked_table(parts["weights"]))


def _habits(sentences: Sequence[Sequence[str]]) -> dict[int, int]:
    """A word that is seen once has none, since it would vouch for itself."""
    inside = Counter(chain.from_iterable(sentence[1:] for sentence in sentences))
    habits: dict[int, int] = {}
    for token, count in inside.items():
        if count > 1:
            key = _crc(_spelling(token))
            habits[key] = habits.get(key, 0) | (1 if token == lower(token) else 2)
    return habits


def learn_sentences(sentences: Sequence[Sequence[str]], spaces: Sequence[Sequence[bool]]) -> SentenceModel:
    """From the tokens of sentences in their order, and whether a space follows each."""
    habits = _habits(sentences)
    attributes = _Rows(habits).attributes(list(chain.from_iterable(sentences)), list(chain.from_iterable(spaces)))
    is_end = np.zeros(len(attributes), bool)
    is_end[np.cumsum(list(map(len, sentences))) - 1] = True
    places = np.arange(min(len(attributes) - 1, _MOST_TOKENS), dtype=np.int32)
    choices = Choices.yes_or_no(template_slots(attributes, places, _TEMPLATES), is_end[places])
    table = fit_table(choices, table_size(len(places) * 8))
    return SentenceModel(np.array(list(habits), np.uint32), np.array(list(habits.values()), np.uint8), table)
