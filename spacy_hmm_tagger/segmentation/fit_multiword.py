"""Learns a `MultiwordSplitter` from a corpus's tokens and the words inside them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

import numpy as np

from ..learning.hashed import NO_CHOICE, Choices, fit_table, table_size
from ..text.case import lower
from .characters import folded
from .multiword import LEAST_STEM, Evidence, MultiwordSplitter, Rule, Way, Words, neighbour_hashes

# A token of the corpus as it is written, and its words: one, unless it is a multiword token.
Written = tuple[str, Words]

_FOLDS = 8
_LONGEST_AFFIX = 14
_LEAST_FOR_LONE_RULES = 100  # different multiword tokens
_MOST_EXAMPLES = 40_000
_MOST_ALIKE = 60  # examples of one token that always goes one way


def _rule_for(token: str, words: Words) -> Rule | None:
    """The main word is the one that shares most with the token, which is folded."""
    matches = [SequenceMatcher(None, token, folded(word), autojunk=False).find_longest_match() for word in words]
    main = max(range(len(words)), key=lambda place: matches[place].size)
    in_token, in_word, size = matches[main]
    if size < LEAST_STEM or max(in_token, len(token) - in_token - size) > _LONGEST_AFFIX or size == len(token):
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


def _in_context(way: Way, context: list[int]) -> list[int]:
    return [seed ^ neighbour for seed in way.seeds for neighbour in context]


def _evidence(tokens: Counter[Written], tags: Mapping[str, str], rules: list[Rule]) -> Evidence:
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
    return Evidence(dict(splits), {word: (alone[word], inner[word], tags.get(word, "")) for word in wanted}, rules)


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
    # Where a tenth of the tokens have a rule of their own, as in Tamil, those rules will be needed again.
    is_varied = 10 * sum(tokens == 1 for tokens in found.values()) > found.total() > _LEAST_FOR_LONE_RULES
    rules = [rule for rule, tokens in found.items() if rule and (tokens > 1 or is_varied)]
    whole = _evidence(everything, tags, rules)
    doubtful = {token for token, _ in everything if token in whole.splits or whole.fitting(token)}
    variants = Counter(token for token, _ in everything)
    rows, starts, right = list[list[int]](), [0], list[int]()
    for fold in range(_FOLDS):
        # Each fold is described by the others, so that its tokens are as often unseen as a new text's are.
        others, known_ways = _evidence(everything - by_fold[fold], tags, rules), dict[str, list[Way]]()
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
                    context = neighbour_hashes(tokens, place, 0, len(tokens))
                    rows += [way.features + _in_context(way, context) for way in known_ways[token]]
                    starts.append(len(rows))
                    right.append(keys.index(wanted) if len(words) > 1 else NO_CHOICE)
            if len(right) * _FOLDS > _MOST_EXAMPLES * (fold + 1):
                break
    if not rows:
        return None
    choices = Choices(np.array(rows, np.int32), np.array(starts, np.int32), np.array(right, np.int32))
    return MultiwordSplitter(whole, fit_table(choices, table_size(choices.slots.size)))
