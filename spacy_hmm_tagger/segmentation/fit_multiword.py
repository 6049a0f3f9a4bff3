"""Learns a `MultiwordSplitter` from a corpus's tokens and the words inside them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import cache
from itertools import chain

import numpy as np

from ..learning.hashed import NO_CHOICE, Choices, fit_table, table_size
from ..text.case import lower
from ..text.edits import Edit
from .characters import folded
from .multiword import LEAST_STEM, Candidate, MultiwordSplitter, Rule, SplitCounts, Words, neighbour_hashes

# A token of the corpus as it is written, and its words: one, unless it is a multiword token.
Written = tuple[str, Words]

_FOLDS = 8
_LONGEST_AFFIX = 14
_LEAST_FOR_LONE_RULES = 100  # different multiword tokens
_MOST_EXAMPLES = 40_000
_MOST_ALIKE = 60  # examples of one token that is always split alike, or never


def _rule_for(token: str, words: Words) -> Rule | None:
    """Returns the rule that splits a folded token into its words.

    The main word is the one that shares most with the token.
    """
    matches = [SequenceMatcher(None, token, folded(word), autojunk=False).find_longest_match() for word in words]
    main = max(range(len(words)), key=lambda place: matches[place].size)
    in_token, in_word, size = matches[main]
    if size < LEAST_STEM or max(in_token, len(token) - in_token - size) > _LONGEST_AFFIX or size == len(token):
        return None
    word = words[main]
    edit = Edit(token[:in_token], word[:in_word], token[in_token + size :], word[in_word + size :])
    return Rule(words[:main], edit, words[main + 1 :])


def _features_in_context(candidate: Candidate, context: list[int]) -> list[int]:
    return candidate.features + [seed ^ neighbour for seed in candidate.seeds for neighbour in context]


def _split_counts(tokens: Counter[Written], tags: Mapping[str, str], rules: list[Rule]) -> SplitCounts:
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
    by_word = {word: (alone.get(word, 0), inner.get(word, 0), tags.get(word, "")) for word in wanted}
    return SplitCounts(dict(splits), by_word, rules)


def _plain_words(token: str, words: Words) -> Words:
    """Folds the words if they spell the token, since they will be cut from it. Other words must keep their spelling."""
    if len(words) == 1:
        return ("",)
    return tuple(map(folded if folded("".join(words)) == folded(token) else lower, words))


def _rules(tokens: Iterable[Written]) -> list[Rule]:
    """Returns the rules that more than one of some different multiword tokens give."""
    counts = Counter(_rule_for(token, words) for token, words in tokens)
    # Where a tenth of the tokens have a rule of their own, as in Tamil, those rules will be needed again too.
    lone_rules = sum(count == 1 for count in counts.values())
    is_varied = counts.total() > _LEAST_FOR_LONE_RULES and 10 * lone_rules > counts.total()
    return [rule for rule, count in counts.items() if rule and (count > 1 or is_varied)]


def _examples(
    sentence: Sequence[Written],
    plain: Mapping[Written, Written],
    candidates_of: Callable[[str], list[Candidate]],
    is_wanted: Callable[[str], bool],
) -> Iterator[tuple[list[list[int]], int]]:
    """Yields a sentence's choices: the features of each candidate, and which of them is right."""
    tokens = [token for token, _ in sentence]
    for place, (token, words) in enumerate(map(plain.__getitem__, sentence)):
        if not is_wanted(token) or not (candidates := candidates_of(token)):
            continue
        splits, right = [tuple(map(folded, one.words)) for one in candidates], tuple(map(folded, words))
        if len(words) == 1 or right in splits:
            context = neighbour_hashes(tokens, place, 0, len(tokens))
            features = [_features_in_context(candidate, context) for candidate in candidates]
            yield features, NO_CHOICE if len(words) == 1 else splits.index(right)


def learn_splitter(sentences: Sequence[Sequence[Written]], tags: Mapping[str, str]) -> MultiwordSplitter | None:
    """Learns a splitter, or returns None if there is nothing to learn. `tags` has each folded word's commonest tag."""
    distinct = dict.fromkeys(chain.from_iterable(sentences))
    plain = {(token, words): (folded(token), _plain_words(token, words)) for token, words in distinct}
    folds = [sentences[fold::_FOLDS] for fold in range(_FOLDS)]
    by_fold = [Counter(map(plain.__getitem__, chain.from_iterable(fold))) for fold in folds]
    everything = sum(by_fold, Counter[Written]())
    rules = _rules((token, words) for token, words in everything if len(words) > 1)
    counts = _split_counts(everything, tags, rules)
    splittable = {token for token, _ in everything if token in counts.splits or counts.fitting(token)}
    outcomes, taken = Counter(token for token, _ in everything), Counter[str]()

    def is_wanted(token: str) -> bool:
        has_enough = outcomes[token] == 1 and taken[token] * _FOLDS > _MOST_ALIKE
        if token not in splittable or has_enough:
            return False
        taken[token] += 1
        return True

    rows, starts, answers = list[list[int]](), [0], list[int]()
    for number, fold in enumerate(folds):
        # Each fold is described by the others, so that its tokens are as often unseen as a new text's are.
        candidates_of = cache(_split_counts(everything - by_fold[number], tags, rules).candidates)
        taken.clear()
        for sentence in fold:
            for features, answer in _examples(sentence, plain, candidates_of, is_wanted):
                rows += features
                starts.append(len(rows))
                answers.append(answer)
            if len(answers) * _FOLDS > _MOST_EXAMPLES * (number + 1):
                break
    if not rows:
        return None
    choices = Choices(np.array(rows, np.int32), np.array(starts, np.int32), np.array(answers, np.int32))
    return MultiwordSplitter(counts, fit_table(choices, table_size(choices.slots.size)))
