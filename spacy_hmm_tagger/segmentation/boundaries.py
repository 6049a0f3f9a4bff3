"""Learned sentence ends: a linear model proposes them from the nearby tokens, their shapes and their spaces.

typography.py then settles them. See Reynar and Ratnaparkhi, "A maximum entropy approach to identifying sentence
boundaries" (1997).
"""

import struct
import unicodedata
import zlib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ..languages.conventions import Conventions
from ..learning.hashed import (
    UNIT,
    Choices,
    as_table,
    checked_table,
    fit_table,
    positive_places,
    table_size,
    template_slots,
)
from ..native import kernel
from ..storage.modelfile import Parts, checked
from ..text.case import CAPITALISED, LOWER, UNCASED, case_class, lower, shape
from .characters import folded
from .fit_typography import contradicted_gaps
from .typography import GapKind, Listed, SentenceReader, Typography, WordKind

# The attributes of a token.
(
    WORD,
    SHAPE,
    ENDING,  # its last three characters
    CASING,  # its case, with how the corpus writes it inside a sentence
    CATEGORY,  # its Unicode category, so that a rare mark learns from the common ones of its kind
    SPACE,  # whether a space follows it
    LAST_CHARACTER,
    LAST_TWO,
) = range(8)
_ROW = struct.Struct("=8I")
_BASIC_TEMPLATES = [
    *([(name, at)] for name in (WORD, SHAPE) for at in (-2, -1, 0, 1, 2)),
    *([(WORD, at), (WORD, at + 1)] for at in (-1, 0, 1)),
    *([(ENDING, at), (SHAPE, at + 1), (SHAPE, at + 2)] for at in (-1, 0)),
    [(SPACE, 0), (SHAPE, 0), (CASING, 1)],
    [(SPACE, 0), (WORD, 0), (CASING, 1)],
    [(SPACE, 0), (SHAPE, 0), (WORD, 1)],
    [(SPACE, 0), (SHAPE, 0), (SHAPE, 1), (SPACE, 1)],
    [(SHAPE, -1), (SHAPE, 0), (SHAPE, 1), (SPACE, -1)],
    [(SHAPE, -1), (WORD, 0), (SHAPE, 1), (SPACE, 0)],
    [(SHAPE, 0), (SHAPE, 1), (CASING, 2), (SPACE, 0)],
    [(CASING, -1), (SHAPE, 0), (CASING, 1)],
    [(CASING, 0), (CASING, 1), (CASING, 2)],
    [(SHAPE, -2), (SHAPE, -1), (SHAPE, 0)],
    [(SHAPE, 0), (ENDING, 1), (CASING, 1)],
    [(CATEGORY, 0)],
    [(CATEGORY, 0), (CATEGORY, 1), (SPACE, 0)],
    [(CATEGORY, -1), (CATEGORY, 0), (CATEGORY, 1)],
]
# Where sentences often have no stop, as in Korean, the ending of their last verb shows where they end.
_ENDING_TEMPLATES = [
    *([(name, 0), (CATEGORY, 1), (SPACE, 0)] for name in (LAST_CHARACTER, LAST_TWO)),
    [(LAST_CHARACTER, -1), (LAST_CHARACTER, 0)],
    [(LAST_CHARACTER, 1), (SPACE, 0)],
]
# A stored model names the set of features that it was trained with.
FEATURE_SETS = {"basic": as_table(_BASIC_TEMPLATES), "endings": as_table(_BASIC_TEMPLATES + _ENDING_TEMPLATES)}

# How the corpus writes a word inside a sentence, as bits.
_SEEN_IN_LOWER_CASE, _SEEN_WITH_CAPITAL = 1, 2
_KINDS = (WordKind.UNKNOWN, WordKind.ORDINARY, WordKind.NAME, WordKind.NOMINAL)  # for each value of those bits
# These are part of the stored features, and so are fewer than the stops of marks.py.
_STOPS = frozenset(".!?。！？؟।")
_GUILLEMETS = frozenset("«»")
_MOST_REMEMBERED, _LONGEST_REMEMBERED = 100_000, 64
_MOST_TOKENS = 400_000
_CASES = 4
_LEAST_SHARE_UNMARKED = 0.1
_MOSTLY = 0.9
_WORD_BEFORE_NO_CAPITAL = GapKind("", False)
_MOST_TOKENS_A_STOP = 100  # in text that is punctuated
_BOLDNESS = 0.5  # in log odds; more than this cuts too often
_SHORT, _LAST_IN_SHAPE, _LONGEST_SHAPE = 3, 8, 4


def _crc(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


def _spelling(token: str) -> str:
    return token if token in _GUILLEMETS else folded(unicodedata.normalize("NFC", token[:_LONGEST_REMEMBERED]))


def _is_bare_word(token: str) -> bool:
    return unicodedata.category(token[-1])[0] in "LMN"


class _Rows(dict[str, bytes]):
    """Holds each token's attributes, which are worked out when it first comes. Threads may share it."""

    def __init__(self, casings: dict[int, int]) -> None:
        self._casings, compiled = casings, kernel("segmentation._boundaries")
        self._describer = compiled and compiled.Describer(casings)

    def __missing__(self, token: str) -> bytes:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        word, case = _spelling(token), case_class(token[:_SHORT])
        if word.isalpha():
            outline = f"{case}{min(len(word), _SHORT)}"
        else:
            outline = f"{shape(token[-_LAST_IN_SHAPE:])[-_LONGEST_SHAPE:]}{case}"
        key = _crc(word)
        category = "stop" if _STOPS.issuperset(word) else unicodedata.category(token[0])
        casing = 1 + case + _CASES * self._casings.get(key, 0)
        ending, last_character, last_two = (_crc(word[-length:]) for length in (_SHORT, 1, 2))
        row = _ROW.pack(key, _crc(outline), ending, casing, _crc(category), 0, last_character, last_two)
        if len(token) <= _LONGEST_REMEMBERED:
            self[token] = row
        return row

    def attributes(self, tokens: list[str], spaces: Any) -> np.ndarray:
        """Returns a table of token × attribute."""
        if self._describer:
            return self._describer.attributes(tokens, np.asarray(spaces, bool), self)
        rows = np.ndarray((len(tokens), LAST_TWO + 1), np.uint32, bytearray().join(map(self.__getitem__, tokens)))
        rows[:, SPACE] = spaces
        return rows


def _is_punctuated(tokens: Sequence[str]) -> bool:
    return _MOST_TOKENS_A_STOP * sum(map(_STOPS.__contains__, tokens)) >= len(tokens)


def _word_kinds(tokens: Sequence[str], casings: Mapping[int, int]) -> Callable[[int], WordKind]:
    return lambda place: _KINDS[casings.get(_crc(_spelling(tokens[place])), 0)]


def _typography(conventions: Conventions, parts: Parts) -> Typography:
    abbreviations = conventions.abbreviations.union(map(str, parts.get("abbreviations", ())))
    left_to_model = [GapKind(str(mark), bool(capital)) for mark, capital in parts.get("left_to_model", ())]
    return Typography(conventions._replace(abbreviations=abbreviations), left_to_model)


def _places_to_score(attributes: np.ndarray, needs_capital: bool) -> np.ndarray:
    """Returns the places in a segment that a sentence may end after.

    Whoever opens a text with a capital does not go from a bare word to a new sentence in lower case. typography.py
    would overrule such an end, and most places are of that kind. Without `needs_capital`, the corpus has such ends.
    """
    if not needs_capital or (attributes.item(0, CASING) - 1) % _CASES != CAPITALISED:
        return np.arange(len(attributes) - 1, dtype=np.int32)
    cases = (attributes[:, CASING] - 1) % _CASES
    return np.flatnonzero((cases[:-1] == UNCASED) | (cases[1:] != LOWER)).astype(np.int32)


class SentenceModel:
    """Cuts a learned tokeniser's tokens into sentences. Threads may share it.

    Args:
        parts: What `learn_sentences` gave.
        conventions: Those of the model's language.
    """

    def __init__(self, parts: Parts, conventions: Conventions) -> None:
        keys = checked(parts["keys"], np.uint32, None)
        casings = checked(parts["habits"], np.uint8, len(keys)) & (_SEEN_IN_LOWER_CASE | _SEEN_WITH_CAPITAL)
        self._casings = dict(zip(keys.tolist(), casings.tolist(), strict=True))
        self._rows, self._weights = _Rows(self._casings), checked_table(parts["weights"])
        self._templates = FEATURE_SETS[parts.get("features", "basic")]
        self._needs_mark = bool(parts.get("needs_mark"))  # whether no sentence of the corpus ends with a bare word
        self._typography = _typography(conventions, parts)
        self._needs_capital = _WORD_BEFORE_NO_CAPITAL not in self._typography.left_to_model
        self._lacks_stops = bool(parts.get("lacks_stops"))  # whether the corpus's editors took them out

    def _proposed(self, tokens: list[str], spaces: Any, segment_stops: Sequence[int]) -> np.ndarray:
        attributes, proposed = self._rows.attributes(tokens, spaces), np.zeros(len(tokens), bool)
        for start, stop in pairwise([0, *segment_stops]):
            if stop - start > 1:
                places = _places_to_score(attributes[start:stop], self._needs_capital)
                # A model that never saw a stop only guesses, and an edition that has them knows better.
                needs_mark = self._needs_mark or (self._lacks_stops and _is_punctuated(tokens[start:stop]))
                for place in positive_places(attributes[start:stop], places, self._templates, self._weights):
                    proposed[start + place] = not needs_mark or not _is_bare_word(tokens[start + place])
        return proposed

    def sentence_stops(
        self, tokens: list[str], spaces: Any, segment_stops: Sequence[int], listed: Listed | None = None
    ) -> list[int]:
        """Returns the place at which each sentence stops, given the same for each segment."""
        proposed = self._proposed(tokens, spaces, segment_stops)
        reader = SentenceReader(self._typography, tokens, spaces, proposed, _word_kinds(tokens, self._casings), listed)
        return reader.sentence_stops(pairwise([0, *segment_stops]))


def _casings(sentences: Sequence[Sequence[str]]) -> dict[int, int]:
    """Notes how each word is written inside a sentence. One seen once is left out: it would vouch for itself."""
    inside = Counter(chain.from_iterable(sentence[1:] for sentence in sentences))
    casings: dict[int, int] = {}
    for token, count in inside.items():
        if count > 1:
            key = _crc(_spelling(token))
            casings[key] = casings.get(key, 0) | (_SEEN_IN_LOWER_CASE if token == lower(token) else _SEEN_WITH_CAPITAL)
    return casings


def _detached_abbreviations(sentences: Sequence[Sequence[str]]) -> list[str]:
    """Finds the words that nearly always have a stop after them inside a sentence, as a token of its own."""
    totals = Counter(token.lower() for token in chain.from_iterable(sentences))
    pairs = chain.from_iterable(pairwise(sentence[:-2]) for sentence in sentences)
    with_stop = Counter(word.lower() for word, following in pairs if following == "." and word.isalpha())
    return sorted(word for word, count in with_stop.items() if count > 1 and 3 * count > 2 * totals[word])


def _often_lack_stops(sentences: Sequence[Sequence[str]]) -> bool:
    """Says whether many sentences, but not most, end with neither a mark nor a capital after them, as in Korean."""
    unmarked = sum(one[-1][-1].isalpha() and not other[0][0].isupper() for one, other in pairwise(sentences))
    return _LEAST_SHARE_UNMARKED < unmarked / len(sentences) < 0.5


def _ends(sentences: Sequence[Sequence[str]]) -> np.ndarray:
    is_end = np.zeros(sum(map(len, sentences)), bool)
    is_end[np.cumsum(list(map(len, sentences))) - 1] = True
    return is_end


def _own_typography(
    sentences: Sequence[Sequence[str]],
    spaces: Sequence[Sequence[bool]],
    casings: Mapping[int, int],
    conventions: Conventions,
) -> Parts:
    """Learns the parts that say how the corpus departs from its language's conventions."""
    parts: Parts = {"abbreviations": _detached_abbreviations(sentences)}
    tokens, flags = list(chain.from_iterable(sentences)), list(chain.from_iterable(spaces))
    kind_of = _word_kinds(tokens, casings)
    contradicted = contradicted_gaps(_typography(conventions, parts), tokens, flags, _ends(sentences), kind_of)
    lacks_stops = _WORD_BEFORE_NO_CAPITAL in contradicted and _STOPS.isdisjoint(tokens[-1] for tokens in sentences)
    return parts | {"left_to_model": list(map(list, contradicted)), "lacks_stops": lacks_stops}


def learn_sentences(
    sentences: Sequence[Sequence[str]], spaces: Sequence[Sequence[bool]], conventions: Conventions
) -> Parts:
    """Learns a `SentenceModel`'s parts from the tokens of sentences in order, and whether a space follows each."""
    casings, features = _casings(sentences), "endings"
    own_typography = _own_typography(sentences, spaces, casings, conventions)
    is_mostly_bare = sum(_is_bare_word(tokens[-1]) for tokens in sentences) > _MOSTLY * len(sentences)
    if _often_lack_stops(sentences):
        # The sentences that do have a stop can show too which words end one.
        lengths = [len(tokens) - (len(tokens) > 1 and tokens[-1] in _STOPS) for tokens in sentences]
        sentences = [*sentences, *(tokens[:length] for tokens, length in zip(sentences, lengths, strict=True))]
        spaces = [*spaces, *([*flags[: length - 1], True] for flags, length in zip(spaces, lengths, strict=True))]
    attributes = _Rows(casings).attributes(list(chain.from_iterable(sentences)), list(chain.from_iterable(spaces)))
    is_end = _ends(sentences)
    places = np.arange(min(len(attributes) - 1, _MOST_TOKENS), dtype=np.int32)
    choices = Choices.yes_or_no(template_slots(attributes, places, FEATURE_SETS[features]), is_end[places])
    weights = fit_table(choices, table_size(len(places) * 8))
    if is_mostly_bare:
        # Hardly any one place is then likely to be an end, so a model that played safe would seldom cut.
        by_category = choices.slots[:, _BASIC_TEMPLATES.index([(CATEGORY, 0)])]
        slots = np.unique(by_category & (len(weights) - 1))
        weights[slots] = np.minimum(weights[slots].astype(int) + round(_BOLDNESS / UNIT), np.iinfo(np.int8).max)
    return {
        "keys": np.array(list(casings), np.uint32),
        "habits": np.array(list(casings.values()), np.uint8),
        "weights": weights,
        "features": features,
        "needs_mark": not any(_is_bare_word(tokens[-1]) for tokens in sentences),
        **own_typography,
    }
