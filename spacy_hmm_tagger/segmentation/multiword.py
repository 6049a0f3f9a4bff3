"""Splits multiword tokens, such as French "du" or a Hebrew noun with its prefixes, into their words.

Each such token of the corpus gives a rule: words in front, words behind, and an edit of the rest. A linear model ranks
the splits that fit a token against leaving it whole. UDPipe finds its rules in much the same way (Straka and Straková,
"Tokenizing, POS tagging, lemmatizing and parsing UD 2.0 with UDPipe", 2017).
"""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..features.dictionary import Dictionary
from ..languages.conventions import Conventions
from ..learning.hashed import UNIT, checked_table, checksums, summed_weights
from ..native import kernel
from ..storage.modelfile import Parts
from ..text.case import upper
from ..text.edits import Edit
from ..text.normalise import MAX_WORD
from .characters import folded
from .enclitics import Enclitics
from .marks import MAY_OPEN

Words = tuple[str, ...]

LEAST_STEM = 2
_SETTLED = 6 / UNIT  # no context overturns this lead
_MOST_REMEMBERED = 100_000
_LEAST_VERBS_SPLIT = 3  # different tokens, to show that a corpus parts a verb from its pronouns
_POINTS = "[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u065f\u0670]"
_VOWEL_POINTS, _POINTED_LETTER = re.compile(_POINTS), re.compile(f"(?s).{_POINTS}*")


class Rule(NamedTuple):
    """Splits a token into some words in front, an edit of the token itself, and some words behind.

    Portuguese "fazê-lo" gives "fazer" and "lo", by an edit of "ê-lo" to "er" and with "lo" behind.
    """

    front: Words
    edit: Edit
    back: Words

    def apply(self, token: str) -> Words:
        """Returns the words of a token that the rule fits."""
        return (*self.front, self.edit.apply(token), *self.back)

    def stored(self) -> dict[str, Any]:
        """Returns its fields, in the order that model files have them."""
        old_start, new_start, old_end, new_end = self.edit
        taken = {"old_start": old_start, "old_end": old_end}
        return {**taken, "front": self.front, "new_start": new_start, "new_end": new_end, "back": self.back}

    @property
    def name(self) -> str:
        """Returns the text that stands for the rule in the keys of features."""
        return "Rule(" + ", ".join(f"{field}={value!r}" for field, value in self.stored().items()) + ")"


class Candidate(NamedTuple):
    """Describes one possible split of a token."""

    words: Words  # in lower case
    rule: Rule | None  # None if no rule gives it, and it was only seen for this very token
    features: list[int]
    seeds: list[int]  # each is joined with each neighbour's hashes, to give the features of context


class _Scored(NamedTuple):
    """Holds a candidate that context may yet choose."""

    score: int  # without context
    words: Words  # with the token's capitals
    seeds: list[int]


class _UnlessName(NamedTuple):
    """Holds the words of a token whose capital, unless it opens a sentence, shows that it is a name."""

    words: Words


# What is known of a token out of context: its words, the candidates among which context decides, or that it is whole.
_Verdict = Words | _UnlessName | list[_Scored] | None


def _magnitude(count: int) -> int:
    """Gives 0 for none, 1 for one, 2 for up to three, 3 for up to seven and 4 for more."""
    return min(count.bit_length(), 4)


@lru_cache(maxsize=1 << 12)
def _hashes_as_previous(token: str) -> list[int]:
    word = folded(token)
    return checksums((f"b{word}", f"B{word[-2:]}", f"s{word[:1]}"), 0)  # itself, its ending and its first letter


@lru_cache(maxsize=1 << 12)
def _hashes_as_next(token: str) -> list[int]:
    word = folded(token)
    return checksums((f"a{word}", f"A{word[-2:]}", f"S{word[:1]}"), 0)


def neighbour_hashes(tokens: Sequence[str], place: int, start: int, stop: int) -> list[int]:
    """Describes the two neighbours of the token at a place, in a sentence that runs from `start` to `stop`."""
    before = tokens[place - 1] if place > start else ""
    after = tokens[place + 1] if place + 1 < stop else ""
    return _hashes_as_previous(before[:MAX_WORD]) + _hashes_as_next(after[:MAX_WORD])


class SplitCounts:
    """Holds what the corpus has shown of its multiword tokens. Tokens and words are folded.

    Attributes:
        splits: For a token, each split that it was seen with, and how often.
        words: For a word, its count as a whole token, its count inside tokens, and its commonest tag.
        rules: The rules that may be tried on any token.
        has_vowel_points: Whether the corpus writes Hebrew or Arabic with its vowels.
    """

    def __init__(
        self, splits: Mapping[str, Mapping[Words, int]], words: Mapping[str, Any], rules: Iterable[Rule]
    ) -> None:
        self.splits, self.words, self.rules = splits, words, list(rules)
        pointed_count = sum(bool(_VOWEL_POINTS.search(token)) for token in splits)
        self.has_vowel_points = 2 * pointed_count > len(splits)
        self._by_affixes: dict[str, dict[str, list[Rule]]] = {}
        for rule in self.rules:
            self._by_affixes.setdefault(rule.edit.old_start, {}).setdefault(rule.edit.old_end, []).append(rule)
        self._start_lengths = sorted({len(rule.edit.old_start) for rule in self.rules})
        self._end_lengths = sorted({len(rule.edit.old_end) for rule in self.rules})
        self._names: dict[Rule | None, str] = {None: "None"} | {rule: rule.name for rule in self.rules}

    def tag_of(self, word: str) -> str:
        """Returns a word's commonest tag, or "" if the corpus lacks it."""
        return str(self.words[word][2]) if word in self.words else ""

    def fitting(self, token: str) -> list[Rule]:
        """Returns the rules whose affixes the token has."""
        rules: list[Rule] = []
        for start in self._start_lengths:
            if by_end := self._by_affixes.get(token[:start]):
                for end in self._end_lengths:
                    if start + end + LEAST_STEM <= len(token):
                        rules += by_end.get(token[len(token) - end :], ())
        return rules

    def candidates(self, token: str) -> list[Candidate]:
        """Returns the splits that were seen for the token, and those that the rules give."""
        seen = self.splits.get(token, {})
        counts = {tuple(map(folded, words)): count for words, count in seen.items()}
        splits: dict[Words, tuple[Words, Rule | None]] = {tuple(map(folded, words)): (words, None) for words in seen}
        for rule in self.fitting(token):
            words = rule.apply(token)
            splits[tuple(map(folded, words))] = words, rule
        return [
            Candidate(
                words,
                rule,
                checksums(self._feature_names(token, split, rule, counts), 0),
                checksums((f"c{split}", f"C{self._names[rule]}"), 0),
            )
            for split, (words, rule) in splits.items()
        ]

    def _feature_names(self, token: str, split: Words, rule: Rule | None, counts: Mapping[Words, int]) -> list[str]:
        """Names the features of one split. `counts` has all those that the token was seen with.

        Model files hold the hashes of these names. The first letter of each only keeps it apart from the others.
        """
        main = split[len(rule.front)] if rule else max(split, key=len)
        token_whole, token_inside, token_tag = self.words.get(token, (0, 0, ""))
        main_whole, main_inside, main_tag = self.words.get(main, (0, 0, ""))
        count, rule_name = counts.get(split, 0), self._names[rule]
        was_seen, is_main_known, length = bool(count), bool(main_tag), min(len(main), 7)
        split_otherwise = sum(counts.values()) - count
        how_often_known = f"{_magnitude(main_whole + main_inside)} {_magnitude(token_whole + token_inside)}"
        return [
            # How often the token was split so, left whole and split otherwise.
            f"h{_magnitude(count)} {_magnitude(token_whole)} {_magnitude(split_otherwise)}",
            # Which is the better known word, the main one or the whole token.
            f"k{how_often_known} {was_seen}",
            # The very words, and the tags of the main one and of the token.
            f"w{split}",
            f"t{main_tag} {token_tag} {was_seen}",
            # The rule: alone, with how well the words are known, with the main tag, and with the token's past.
            f"r{rule_name}",
            f"K{rule_name}{how_often_known}",
            f"T{rule_name}{main_tag}",
            f"H{rule_name}{was_seen}{bool(token_whole)}",
            # The rule with the main word's prefixes, suffixes and length.
            f"p{rule_name}{main[:1]}",
            f"P{rule_name}{main[:2]}",
            f"s{rule_name}{main[-1:]}",
            f"S{rule_name}{main[-2:]}",
            f"e{rule_name}{main[-3:]}",
            f"l{rule_name}{length}{is_main_known}",
            # The main word, whatever the rule: its length, itself and its beginning.
            f"L{min(len(main), 5)}{how_often_known}",
            f"m{main}",
            f"b{main[:2]}{length}{is_main_known}",
            # The first word, and the number of words.
            f"f{split[0]}{main_tag}",
            f"n{len(split)}{is_main_known}",
        ]


def _spans(words: Words) -> Iterator[tuple[int, int]]:
    return pairwise(accumulate(map(len, words), initial=0))


def _as_written(token: str, candidate: Candidate) -> Words:
    return _with_capitals(token, candidate.rule.apply(token) if candidate.rule else candidate.words)


def _with_capitals(token: str, words: Words) -> Words:
    """Gives the words the token's capitals: "Du" gives "De" and "le"."""
    if folded("".join(words)) == folded(token):
        return tuple(token[start:stop] for start, stop in _spans(words))
    if len(token) > 1 and token.isupper():
        return tuple(map(upper, words))
    return (upper(words[0][0]) + words[0][1:], *words[1:]) if token[0].isupper() else words


class _Verdicts(dict[str, _Verdict]):
    """Holds each token's verdict, which is worked out when it first comes."""

    def __init__(self, counts: SplitCounts, weights: np.ndarray, enclitics: Enclitics | None) -> None:
        self._counts, self._weights = counts, weights
        self._enclitics = enclitics

    def __missing__(self, token: str) -> _Verdict:
        is_address = "@" in token or "/" in token or token[0] == "#"
        if len(token) > MAX_WORD or is_address:
            return None
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        composed = unicodedata.normalize("NFC", token)
        has_extra_points = _VOWEL_POINTS.search(composed) and not self._counts.has_vowel_points
        self[token] = verdict = self._with_vowel_points(composed) if has_extra_points else self._judge(composed)
        return verdict

    def _judge(self, token: str) -> _Verdict:
        key = folded(token)
        enclitics = None if key in self._counts.splits or key in self._counts.words else self._enclitics
        if enclitics and (words := enclitics.split(token)):
            words = _with_capitals(token, self._as_corpus_spells(key, words))
            return _UnlessName(words) if token.istitle() and token.isalpha() else words
        if key not in self._counts.splits and not self._counts.fitting(key):
            return None
        candidates = self._counts.candidates(key)
        if enclitics and enclitics.is_other_word(key):
            candidates = [one for one in candidates if not (one.rule and one.rule.back in enclitics.pronouns)]
        scores = [summed_weights(self._weights, candidate.features) for candidate in candidates]
        best = max([0, *scores])  # Leaving the token whole scores 0.
        close = [
            _Scored(score, _as_written(token, candidate), candidate.seeds)
            for score, candidate in zip(scores, candidates, strict=True)
            if score > best - _SETTLED
        ]
        if len(close) == 1 and best > _SETTLED:
            return close[0].words
        return close or None

    def _as_corpus_spells(self, token: str, words: Words) -> Words:
        """Lets a learned rule spell a verb that a hyphen follows, as "fazê-lo" may give "fazê" or "fazer"."""
        alike = [one for one in self._counts.candidates(token) if one.words[1:] == words[1:]] if "-" in token else []
        return max(alike, key=lambda one: summed_weights(self._weights, one.features)).words if alike else words

    def _with_vowel_points(self, token: str) -> _Verdict:
        """Splits a Hebrew or Arabic token as the corpus would write it, and leaves each point with its letter."""
        letters = _POINTED_LETTER.findall(token)
        unpointed = "".join(letter[0] for letter in letters)

        def pointed(words: Words) -> Words:
            if "".join(words) != unpointed:
                return words
            return tuple("".join(letters[start:stop]) for start, stop in _spans(words))

        verdict = None if _VOWEL_POINTS.search(unpointed) else self[unpointed]
        if isinstance(verdict, list):
            return [scored._replace(words=pointed(scored.words)) for scored in verdict]
        return None if verdict is None or isinstance(verdict, _UnlessName) else pointed(verdict)


def _enclitics(counts: SplitCounts, conventions: Conventions, dictionary: Dictionary | None) -> Enclitics | None:
    """Returns the language's enclitics, if the corpus does make them words of their own."""
    if not conventions.enclitics:
        return None
    enclitics = Enclitics(conventions, counts.tag_of, dictionary)
    splits = (words for seen in counts.splits.values() for words in seen)
    verbs_split = sum(words[1:] in enclitics.pronouns and counts.tag_of(words[0]) == "VERB" for words in splits)
    return enclitics if verbs_split >= _LEAST_VERBS_SPLIT else None


def _opens_sentence(tokens: Sequence[str], place: int, start: int) -> bool:
    return place == start or tokens[place - 1] in MAY_OPEN or tokens[place - 1] == ":"


class MultiwordSplitter:
    """Finds and splits the multiword tokens of a run. Threads may share it."""

    def __init__(self, counts: SplitCounts, weights: np.ndarray, enclitics: Enclitics | None = None) -> None:
        self._counts, self._weights = counts, weights
        self._verdicts, self._sieve = _Verdicts(counts, weights, enclitics), None
        if compiled := kernel("segmentation._multiword"):
            starts = {rule.edit.old_start for rule in counts.rules}
            ends = {rule.edit.old_end for rule in counts.rules if not rule.edit.old_start}
            ends.update(enclitics.endings if enclitics else ())
            # A rule with no affix would fit every token, and only a damaged file could have one.
            self._sieve = None if "" in ends else compiled.Sieve(counts.splits, starts, ends)

    def splits(self, tokens: list[str], sentence_stops: Sequence[int]) -> list[tuple[int, Words]]:
        """Returns the place and the words of each multiword token."""
        splits, verdicts = list[tuple[int, Words]](), self._verdicts
        for place in self._sieve.places(tokens) if self._sieve else range(len(tokens)):
            verdict = verdicts[tokens[place]]
            if verdict is None:
                continue
            if isinstance(verdict, (list, _UnlessName)):
                sentence = bisect_right(sentence_stops, place)
                start = sentence_stops[sentence - 1] if sentence else 0
                if isinstance(verdict, list):
                    context = neighbour_hashes(tokens, place, start, sentence_stops[sentence])
                    verdict = self._best_in_context(verdict, context)
                else:
                    verdict = verdict.words if _opens_sentence(tokens, place, start) else None
            if verdict:
                splits.append((place, verdict))
        return splits

    def _best_in_context(self, candidates: list[_Scored], context: list[int]) -> Words | None:
        """Returns the best candidate's words, or None if the token is better left whole, as French "des" may be."""
        best, best_score = None, 0
        for score, words, seeds in candidates:
            score += summed_weights(self._weights, context, seeds)
            if score > best_score:
                best, best_score = words, score
        return best

    def to_parts(self) -> Parts:
        """Returns the array and fields to store."""
        splits = {
            token: [[count, *words] for words, count in counts.items()] for token, counts in self._counts.splits.items()
        }
        rules = [list(rule.stored().values()) for rule in self._counts.rules]
        return {"splits": splits, "words": self._counts.words, "rules": rules, "weights": self._weights}

    @classmethod
    def from_parts(cls, parts: Parts, conventions: Conventions, dictionary: Dictionary | None) -> "MultiwordSplitter":
        """Reads what `to_parts` gave."""

        def strings(items: Iterable[Any]) -> Words:
            if not all(isinstance(item, str) and item for item in items):
                raise ValueError("its multiword tokens are malformed")
            return tuple(items)

        splits = {
            token: {strings([first, *rest]): int(count) for count, first, *rest in rows}
            for token, rows in parts["splits"].items()
        }
        words = {word: (int(alone), int(inner), str(tag)) for word, (alone, inner, tag) in parts["words"].items()}
        rules = [
            Rule(strings(front), Edit(*map(str, (old_start, new_start, old_end, new_end))), strings(back))
            for old_start, old_end, front, new_start, new_end, back in parts["rules"]
        ]
        counts = SplitCounts(splits, words, rules)
        return cls(counts, checked_table(parts["weights"]), _enclitics(counts, conventions, dictionary))
