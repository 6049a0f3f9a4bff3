"""Splits multiword tokens, such as French "du" or a Hebrew noun with its prefixes, into their words.

Each such token of the corpus gives a rule: words in front, words behind, and an edit of the rest. A linear model ranks
the ways that fit a token against leaving it whole. UDPipe finds its rules in much the same way (Straka and Straková,
"Tokenizing, POS tagging, lemmatizing and parsing UD 2.0 with UDPipe", 2017).
"""

import unicodedata
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..learning.hashed import NO_CHOICE, UNIT, Choices, checked_table, checksums, fit_table, table_size
from ..native import kernel
from ..storage.modelfile import Parts
from ..text.case import lower, upper
from ..text.normalise import MAX_WORD
from .characters import folded

Words = tuple[str, ...]
# A token of the corpus as it is written, and its words: one, unless it is a multiword token.
Written = tuple[str, Words]

_FOLDS = 8
_LEAST_STEM = 2
_LONGEST_AFFIX = 8
_SETTLED = 6 / UNIT  # no context overturns this lead
_MOST_REMEMBERED = 100_000
_MOST_EXAMPLES = 40_000
_MOST_ALIKE = 60  # examples of one token that always goes one way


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


def _rule_for(token: str, words: Words) -> Rule | None:
    """The main word is the one that shares most with the token, which is folded."""
    matches = [SequenceMatcher(None, token, folded(word), autojunk=False).find_longest_match() for word in words]
    main = max(range(len(words)), key=lambda place: matches[place].size)
    in_token, in_word, size = matches[main]
    if size < _LEAST_STEM or max(in_token, len(token) - in_token - size) > _LONGEST_AFFIX or size == len(token):
        return None
    word = words[main]
    return Rule(
        token[:in_token],
        token[in_token + size :],
        words[:main],
        word[:in_word],
        word[in_word + size :],
        words[main + 1 :],
    )


def _level(count: int) -> int:
    return min(count.bit_length(), 4)


def _hashes(*names: str) -> list[int]:
    return checksums(names, 0)


class _Way(NamedTuple):
    """One way to split a token."""

    words: Words  # in lower case
    rule: Rule | None
    features: list[int]
    seeds: list[int]  # each is joined with each neighbour's hashes, to give the features of context


@lru_cache(maxsize=1 << 12)
def _before(token: str) -> list[int]:
    word = folded(token)
    return _hashes(f"b{word}", f"B{word[-2:]}", f"s{word[:1]}")


@lru_cache(maxsize=1 << 12)
def _after(token: str) -> list[int]:
    word = folded(token)
    return _hashes(f"a{word}", f"A{word[-2:]}", f"S{word[:1]}")


def _context(tokens: Sequence[str], place: int, start: int, stop: int) -> list[int]:
    """Of a token in the sentence from `start` to `stop`."""
    before, after = tokens[place - 1] if place > start else "", tokens[place + 1] if place + 1 < stop else ""
    return _before(before[:MAX_WORD]) + _after(after[:MAX_WORD])


def _in_context(way: _Way, context: list[int]) -> list[int]:
    return [seed ^ neighbour for seed in way.seeds for neighbour in context]


class _Evidence:
    """What the corpus has shown. Tokens and words are folded."""

    def __init__(
        self, splits: Mapping[str, Mapping[Words, int]], words: Mapping[str, Any], rules: Iterable[Rule]
    ) -> None:
        self.splits = splits  # a token → each way that it was split, with its count
        self.words = words  # a word → its count as a token, its count inside tokens, and its commonest tag
        self.rules = list(rules)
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
                if start + end + _LEAST_STEM <= len(token):
                    found += by_end.get(token[len(token) - end :], ())  # type: ignore[union-attr]
        return found

    def ways(self, token: str) -> list[_Way]:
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
            ways.append(_Way(words, found, features, _hashes(f"c{key}", f"C{name}")))
        return ways


def _as_written(token: str, way: _Way) -> Words:
    """The words with the token's capitals."""
    words = way.rule.apply(token) if way.rule else way.words
    if folded("".join(words)) == folded(token):
        return tuple(token[start:stop] for start, stop in pairwise(accumulate(map(len, words), initial=0)))
    if len(token) > 1 and token.isupper():
        return tuple(map(upper, words))
    return (upper(words[0][0]) + words[0][1:], *words[1:]) if token[0].isupper() else words


class _Memo(dict[str, Any]):
    """Each token's words if that is settled, its scored ways if context decides, or None if it stays whole."""

    def __init__(self, evidence: _Evidence, weights: Sequence[int]) -> None:
        self._evidence, self._weights = evidence, weights

    def __missing__(self, token: str) -> Any:
        if len(token) > MAX_WORD or "@" in token or "/" in token or token[0] == "#":
            return None
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        composed = unicodedata.normalize("NFC", token)
        key, evidence = folded(composed), self._evidence
        if key not in evidence.splits and not (evidence.rules and evidence.fitting(key)):
            self[token] = None
            return None
        ways, weights, mask = evidence.ways(key), self._weights, len(self._weights) - 1
        scores = [sum([weights[feature & mask] for feature in way.features]) for way in ways]
        top = max(scores, default=0)
        close: Any = [
            (score, _as_written(composed, way), way._replace(features=[]))
            for score, way in zip(scores, ways, strict=True)
            if score > max(top, 0) - _SETTLED
        ]
        self[token] = answer = close[0][1] if len(close) == 1 and top > _SETTLED else close or None
        return answer


class MultiwordSplitter:
    """Threads may share it."""

    def __init__(self, evidence: _Evidence, table: np.ndarray) -> None:
        self._evidence, self._table, self._weights = evidence, table, table.data
        self._memo, self._sieve = _Memo(evidence, self._weights), None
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
                words = self._best_in_context(words, _context(tokens, place, start, offsets[sentence]))
            if words:
                found.append((place, words))
        return found

    def _best_in_context(self, ways: list[tuple[int, Words, _Way]], context: list[int]) -> Words | None:
        """None leaves the token whole."""
        weights, mask, best, best_score = self._weights, len(self._weights) - 1, None, 0
        for score, words, way in ways:
            for seed in way.seeds:
                for neighbour in context:
                    score += weights[(seed ^ neighbour) & mask]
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
        return cls(_Evidence(splits, words, rules), checked_table(parts["weights"]))


def _evidence(tokens: Counter[Written], tags: Mapping[str, str], rules: list[Rule]) -> _Evidence:
    splits: dict[str, Counter[Words]] = defaultdict(Counter)
    alone, inner = Counter[str](), Counter[str]()
    for (token, words), count in tokens.items():
        if len(words) == 1:
            alone[token] += count
            continue
        splits[token][words] += count
        for word in words:
            inner[folded(word)] += count
    # With no rules, only the words of the tokens that were seen split are ever looked up.
    wanted = [*alone, *inner] if rules else [*inner, *(token for token in splits if token in alone)]
    return _Evidence(dict(splits), {word: (alone[word], inner[word], tags.get(word, "")) for word in wanted}, rules)


def _plain_words(token: str, words: Words) -> Words:
    """Words that spell the token are folded, since they will be cut from it. Others must keep their spelling."""
    if len(words) == 1:
        return ("",)
    return tuple(map(folded if folded("".join(words)) == folded(token) else lower, words))


def learn_splitter(sentences: Sequence[Sequence[Written]], tags: Mapping[str, str]) -> MultiwordSplitter | None:
    """None for a corpus with no multiword tokens. `tags` gives each folded word's commonest tag."""
    plain = {
        written: (folded(written[0]), _plain_words(*written))
        for written in dict.fromkeys(written for sentence in sentences for written in sentence)
    }
    by_fold = [Counter(plain[w] for sentence in sentences[fold::_FOLDS] for w in sentence) for fold in range(_FOLDS)]
    everything = sum(by_fold, Counter[Written]())
    found = Counter(_rule_for(token, words) for token, words in everything if len(words) > 1)
    if not found:
        return None
    rules = [rule for rule, tokens in found.items() if rule and tokens > 1]
    whole = _evidence(everything, tags, rules)
    doubtful = {token for token, _ in everything if token in whole.splits or whole.fitting(token)}
    variants = Counter(token for token, _ in everything)
    rows, starts, right = list[list[int]](), [0], list[int]()
    for fold in range(_FOLDS):
        # Each fold is described by the others, so that its tokens are as often unseen as a new text's are.
        others, known_ways = _evidence(everything - by_fold[fold], tags, rules), dict[str, list[_Way]]()
        taken = Counter[str]()
        for sentence in sentences[fold::_FOLDS]:
            tokens = [token for token, _ in sentence]
            for place, (token, words) in enumerate(map(plain.__getitem__, sentence)):
                if token not in doubtful or (variants[token] == 1 and taken[token] * _FOLDS > _MOST_ALIKE):
                    continue
                taken[token] += 1
                if token not in known_ways:
                    known_ways[token] = others.ways(token)
                keys, wanted = [tuple(map(folded, way.words)) for way in known_ways[token]], tuple(map(folded, words))
                if keys and (wanted in keys or len(words) == 1):
                    context = _context(tokens, place, 0, len(tokens))
                    rows += [way.features + _in_context(way, context) for way in known_ways[token]]
                    starts.append(len(rows))
                    right.append(keys.index(wanted) if len(words) > 1 else NO_CHOICE)
            if len(right) * _FOLDS > _MOST_EXAMPLES * (fold + 1):
                break
    if not rows:
        return None
    choices = Choices(np.array(rows, np.int32), np.array(starts, np.int32), np.array(right, np.int32))
    return MultiwordSplitter(whole, fit_table(choices, table_size(choices.slots.size)))
