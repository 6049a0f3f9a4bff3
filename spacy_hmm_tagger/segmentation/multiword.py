"""Splits multiword tokens, such as French "du" or a Hebrew noun with its prefixes, into their words.

Each such token of the corpus gives a rule: words in front, words behind, and an edit of the rest. A linear model ranks
the ways that fit a token against leaving it whole. UDPipe finds its rules in much the same way (Straka and Straková,
"Tokenizing, POS tagging, lemmatizing and parsing UD 2.0 with UDPipe", 2017).
"""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..learning.hashed import UNIT, checked_table, checksums, summed_weights
from ..native import kernel
from ..storage.modelfile import Parts
from ..text.case import upper
from ..text.normalise import MAX_WORD
from .characters import folded

Words = tuple[str, ...]


LEAST_STEM = 2
_SETTLED = 6 / UNIT  # no context overturns this lead
_MOST_REMEMBERED = 100_000
_POINTS = "[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u065f\u0670]"
_VOWEL_POINTS, _POINTED_LETTER = re.compile(_POINTS), re.compile(f"(?s).{_POINTS}*")


class Rule(NamedTuple):
    """A token is `old_start` + stem + `old_end`, and its main word is `new_start` + stem + `new_end`."""

    old_start: str
    old_end: str
    front: Words
    new_start: str
    new_end: str
    back: Words

    def apply(self, token: str) -> Words:
        """The words of a token that the rule fits."""
        stem = token[len(self.old_start) : len(token) - len(self.old_end)]
        return (*self.front, self.new_start + stem + self.new_end, *self.back)


def _level(count: int) -> int:
    return min(count.bit_length(), 4)


def _hashes(*names: str) -> list[int]:
    return checksums(names, 0)


class Way(NamedTuple):
    """One way to split a token."""

    words: Words  # in lower case
    rule: Rule | None
    features: list[int]
    seeds: list[int]  # each is joined with each neighbour's hashes, to give the features of context


@lru_cache(maxsize=1 << 12)
def _before(token: str) -> list[int]:
    word = folded(token)
    return checksums((f"b{word}", f"B{word[-2:]}", f"s{word[:1]}"), 0)


@lru_cache(maxsize=1 << 12)
def _after(token: str) -> list[int]:
    word = folded(token)
    return checksums((f"a{word}", f"A{word[-2:]}", f"S{word[:1]}"), 0)


def neighbour_hashes(tokens: Sequence[str], place: int, start: int, stop: int) -> list[int]:
    """Of a token in the sentence from `start` to `stop`."""
    before, after = tokens[place - 1] if place > start else "", tokens[place + 1] if place + 1 < stop else ""
    return _before(before[:MAX_WORD]) + _after(after[:MAX_WORD])


class Evidence:
    """What the corpus has shown. Tokens and words are folded."""

    def __init__(
        self, splits: Mapping[str, Mapping[Words, int]], words: Mapping[str, Any], rules: Iterable[Rule]
    ) -> None:
        self.splits = splits  # a token → each way that it was split, with its count
        self.words = words  # a word → its count as a token, its count inside tokens, and its commonest tag
        self.rules = list(rules)
        self.has_vowel_points = 2 * sum(map(bool, map(_VOWEL_POINTS.search, splits))) > len(splits)
        self._by_affixes: dict[str, dict[str, list[Rule]]] = {}
        for rule in self.rules:
            self._by_affixes.setdefault(rule.old_start, {}).setdefault(rule.old_end, []).append(rule)
        self._starts = sorted({len(rule.old_start) for rule in self.rules})
        self._ends = sorted({len(rule.old_end) for rule in self.rules})

    def fitting(self, token: str) -> list[Rule]:
        """The rules whose affixes the token has."""
        found: list[Rule] = []
        for start in self._starts:
            by_end = self._by_affixes.get(token[:start])
            for end in self._ends if by_end else ():
                if start + end + LEAST_STEM <= len(token):
                    found += by_end.get(token[len(token) - end :], ())  # type: ignore[union-attr]
        return found

    def ways(self, token: str) -> list[Way]:
        """Those that were seen for the token, and those that the rules give."""
        seen, rules = self.splits.get(token, {}), self.fitting(token)
        if not seen and not rules:
            return []
        counts = {tuple(map(folded, words)): count for words, count in seen.items()}
        by_words: dict[Words, tuple[Words, Rule | None]] = {tuple(map(folded, words)): (words, None) for words in seen}
        for rule in rules:
            by_words[tuple(map(folded, rule.apply(token)))] = rule.apply(token), rule
        whole, inside, whole_tag = self.words.get(token, (0, 0, ""))
        ways = []
        for key, (words, found) in by_words.items():
            main = key[len(found.front)] if found else max(key, key=len)
            alone, inner, tag = self.words.get(main, (0, 0, ""))
            count, name = counts.get(key, 0), repr(found)
            history = f"{_level(count)} {_level(whole)} {_level(sum(counts.values()) - count)}"
            known = f"{_level(alone + inner)} {_level(whole + inside)}"
            features = _hashes(
                *(f"h{history}", f"k{known} {bool(count)}", f"w{key}", f"t{tag} {whole_tag} {bool(count)}"),
                *(f"r{name}", f"K{name}{known}", f"T{name}{tag}", f"H{name}{bool(count)}{bool(whole)}"),
                *(f"p{name}{main[:1]}", f"P{name}{main[:2]}", f"s{name}{main[-1:]}", f"S{name}{main[-2:]}"),
                *(f"e{name}{main[-3:]}", f"l{name}{min(len(main), 7)}{bool(tag)}", f"L{min(len(main), 5)}{known}"),
                *(
                    f"m{main}",
                    f"b{main[:2]}{min(len(main), 7)}{bool(tag)}",
                    f"f{key[0]}{tag}",
                    f"n{len(key)}{bool(tag)}",
                ),
            )
            ways.append(Way(words, found, features, _hashes(f"c{key}", f"C{name}")))
        return ways


def _as_written(token: str, way: Way) -> Words:
    """The words with the token's capitals."""
    words = way.rule.apply(token) if way.rule else way.words
    if folded("".join(words)) == folded(token):
        return tuple(token[start:stop] for start, stop in pairwise(accumulate(map(len, words), initial=0)))
    if len(token) > 1 and token.isupper():
        return tuple(map(upper, words))
    return (upper(words[0][0]) + words[0][1:], *words[1:]) if token[0].isupper() else words


class _Memo(dict[str, Any]):
    """Each token's words if that is settled, its scored ways if context decides, or None if it stays whole."""

    def __init__(self, evidence: Evidence, table: np.ndarray) -> None:
        self._evidence, self._table = evidence, table

    def __missing__(self, token: str) -> Any:
        if len(token) > MAX_WORD or "@" in token or "/" in token or token[0] == "#":
            return None
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        composed = unicodedata.normalize("NFC", token)
        if _VOWEL_POINTS.search(composed) and not self._evidence.has_vowel_points:
            self[token] = answer = self._with_vowel_points(composed)
            return answer
        key, evidence = folded(composed), self._evidence
        if key not in evidence.splits and not (evidence.rules and evidence.fitting(key)):
            self[token] = None
            return None
        ways = evidence.ways(key)
        scores = [summed_weights(self._table, way.features) for way in ways]
        top = max(scores, default=0)
        close: Any = [
            (score, _as_written(composed, way), way._replace(features=[]))
            for score, way in zip(scores, ways, strict=True)
            if score > max(top, 0) - _SETTLED
        ]
        self[token] = answer = close[0][1] if len(close) == 1 and top > _SETTLED else close or None
        return answer

    def _with_vowel_points(self, token: str) -> Any:
        """Splits a Hebrew or Arabic token as the corpus would write it, and leaves each point with its letter."""
        letters = _POINTED_LETTER.findall(token)
        unpointed = "".join(letter[0] for letter in letters)

        def pointed(words: Words) -> Words:
            bounds = pairwise(accumulate(map(len, words), initial=0))
            return (
                tuple("".join(letters[start:stop]) for start, stop in bounds) if "".join(words) == unpointed else words
            )

        answer = None if _VOWEL_POINTS.search(unpointed) else self[unpointed]
        if isinstance(answer, list):
            return [(score, pointed(words), way) for score, words, way in answer]
        return answer and pointed(answer)


class MultiwordSplitter:
    """Threads may share it."""

    def __init__(self, evidence: Evidence, table: np.ndarray) -> None:
        self._evidence, self._table = evidence, table
        self._memo, self._sieve = _Memo(evidence, table), None
        if compiled := kernel("segmentation._multiword"):
            starts = {rule.old_start for rule in evidence.rules}
            ends = {rule.old_end for rule in evidence.rules if not rule.old_start}
            # A rule with no affix would fit every token, and only a damaged file could have one.
            self._sieve = None if "" in ends else compiled.Sieve(evidence.splits, starts, ends)

    def splits(self, tokens: list[str], offsets: Sequence[int]) -> list[tuple[int, Words]]:
        """The place and the words of each multiword token, in a run that is cut into sentences at `offsets`."""
        found, memo = [], self._memo
        for place in self._sieve.places(tokens) if self._sieve else range(len(tokens)):
            words = memo[tokens[place]]
            if type(words) is list:
                sentence = bisect_right(offsets, place)
                start = offsets[sentence - 1] if sentence else 0
                words = self._best_in_context(words, neighbour_hashes(tokens, place, start, offsets[sentence]))
            if words:
                found.append((place, words))
        return found

    def _best_in_context(self, ways: list[tuple[int, Words, Way]], context: list[int]) -> Words | None:
        """None leaves the token whole."""
        best, best_score = None, 0
        for score, words, way in ways:
            score += summed_weights(self._table, context, way.seeds)
            if score > best_score:
                best, best_score = words, score
        return best

    def to_parts(self) -> Parts:
        """The array and fields to store."""
        splits = {
            token: [[count, *words] for words, count in ways.items()] for token, ways in self._evidence.splits.items()
        }
        return {"splits": splits, "words": self._evidence.words, "rules": self._evidence.rules, "weights": self._table}

    @classmethod
    def from_parts(cls, parts: Parts) -> "MultiwordSplitter":
        """The reverse of `to_parts`."""

        def strings(items: Iterable[Any]) -> Words:
            if not all(isinstance(item, str) and item for item in items):
                raise ValueError("its multiword tokens are malformed")
            return tuple(items)

        splits = {
            token: {strings([first, *rest]): int(n) for n, first, *rest in ways}
            for token, ways in parts["splits"].items()
        }
        words = {word: (int(alone), int(inner), str(tag)) for word, (alone, inner, tag) in parts["words"].items()}
        rules = [
            Rule(str(a), str(b), strings(front), str(c), str(d), strings(back))
            for a, b, front, c, d, back in parts["rules"]
        ]
        return cls(Evidence(splits, words, rules), checked_table(parts["weights"]))
