"""Learns a `LearnedTokeniser` from a treebank's text, and the places where its tokens start."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..languages.conventions import Conventions
from ..learning.hashed import Choices, fit_table, table_size, template_slots
from ..storage.modelfile import Parts
from ..tables.keys import EMPTY_KEY, extend_keys
from .characters import CASED, DIGIT, PUNCTUATION
from .gaps import (
    CHARACTER,
    EVERY_FOLD,
    JOINED,
    KIND,
    LONGEST_KNOWN,
    OPEN,
    TEMPLATES,
    TokenStatistics,
    gap_code,
    mark_key,
    pair_key,
)
from .punctuation import PunctuationRules
from .tokens import cut_offsets, known_tokens

_FOLDS = 8
# The gaps between two kinds of character are ambiguous if this share of them go against the default. Below it, only the
# pairs of characters that do so are.
_LEAST_SHARE_OF_EXCEPTIONS = 0.02
# A rule of punctuation is switched off if the corpus breaks it this often, and in this share of its cases.
_LEAST_BREACHES, _LEAST_SHARE_OF_BREACHES = 3, 0.3
_MOST_EXAMPLES = 600_000
_GOLDEN_RATIO = 0.618034
_NO_KEYS, _NO_FOLDS = np.zeros(0, np.uint64), np.zeros(0, np.uint8)

# A text of the corpus, and the offset at which each of its tokens starts.
Passage = tuple[str, np.ndarray]


def _fold_bit(passage_number: int) -> int:
    return 1 << (passage_number % _FOLDS)


def _pair_keys(values: np.ndarray, is_spaced: np.ndarray) -> np.ndarray:
    """Gives `pair_key` for each two neighbours."""
    keys: np.ndarray = (values[:-1] << 26) | (values[1:] << 1) | is_spaced
    return keys


def _gap_keys(passages: Sequence[Passage]) -> np.ndarray:
    """Finds the gaps that go against the default, which is to cut at a space and to join two letters or digits.

    Vietnamese joins "sinh viên" across a space, and Chinese cuts between two of its characters.
    """
    reader = gap_code().GapReader(TokenStatistics(_NO_KEYS, _NO_KEYS, _NO_FOLDS))
    totals, exceptions = Counter[int](), Counter[int]()  # by pair of kinds
    exceptional_pairs: dict[int, int] = {}  # a pair of characters → their pair of kinds
    marks, letter_count, cased_count = set[int](), 0, 0
    for text, starts in passages:
        offsets, _, attributes = reader.read(text)
        characters, kinds = (attributes[:, name].astype(np.int64) >> 1 for name in (CHARACTER, KIND))
        is_spaced, is_cut = attributes[1:, KIND] & 1, np.isin(offsets[1:], starts)
        marks.update(np.unique(characters[kinds >= PUNCTUATION]).tolist())
        letter_count += int((kinds < DIGIT).sum())
        cased_count += int((kinds == CASED).sum())
        by_kind, by_character = _pair_keys(kinds, is_spaced), _pair_keys(characters, is_spaced)
        is_inside_run = (kinds[:-1] == kinds[1:]) & (kinds[1:] <= DIGIT)
        is_exception = ((is_spaced == 1) | is_inside_run) & (is_cut != is_spaced)
        distinct, counts = np.unique(by_kind, return_counts=True)
        totals.update(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))
        exceptions.update(by_kind[is_exception].tolist())
        exceptional_pairs.update(zip(by_character[is_exception].tolist(), by_kind[is_exception].tolist(), strict=True))
    # A Latin word inside Chinese stays a word, whatever the treebank has done to a few.
    has_other_script = 2 * cased_count < letter_count
    foreign = {pair_key(CASED, CASED, is_spaced) for is_spaced in (False, True)} if has_other_script else set()
    common = {kinds for kinds, count in exceptions.items() if count >= _LEAST_SHARE_OF_EXCEPTIONS * totals[kinds]}
    ambiguous_kinds = common - foreign
    ambiguous_pairs = {pair for pair, kinds in exceptional_pairs.items() if kinds not in common | foreign}
    return np.array(sorted(ambiguous_kinds | ambiguous_pairs | set(map(mark_key, marks))), np.uint64)


def _statistics(passages: Sequence[Passage]) -> TokenStatistics:
    """Hashes each token's prefixes, all the tokens of a passage at once and one character further in each round."""
    gap_keys = _gap_keys(passages)
    reader = gap_code().GapReader(TokenStatistics(gap_keys, _NO_KEYS, _NO_FOLDS))
    prefix_keys, fold_bits = [_NO_KEYS], [_NO_FOLDS]
    for number, (text, starts) in enumerate(passages):
        offsets, states, attributes = reader.read(text)
        places = np.searchsorted(offsets, starts)
        stops, keys = np.append(places[1:], len(offsets)), np.full(len(places), EMPTY_KEY, np.uint64)
        may_be_cut = np.append(states != JOINED, True)
        for length in range(LONGEST_KNOWN):
            characters = attributes[places, CHARACTER]
            if length == 0:
                characters = characters >> 1 << 1  # The space before a token is no part of it.
            keys, places = extend_keys(keys, characters), places + 1
            is_whole = places >= stops
            for is_kept, bit in (is_whole, _fold_bit(number)), (may_be_cut[places] & ~is_whole, 0):
                prefix_keys.append(np.unique(keys[is_kept]))
                fold_bits.append(np.full(len(prefix_keys[-1]), bit, np.uint8))
            keys, places, stops = keys[~is_whole], places[~is_whole], stops[~is_whole]
            if not len(keys):
                break
    prefixes, numbers = np.unique(np.concatenate(prefix_keys), return_inverse=True)
    folds = np.zeros(len(prefixes), np.uint8)
    np.bitwise_or.at(folds, numbers, np.concatenate(fold_bits))
    return TokenStatistics(gap_keys, prefixes, folds)


def _contradicted_rules(passages: Sequence[Passage], rules: PunctuationRules) -> list[str]:
    """Names the rules of punctuation that the corpus does not keep to."""
    breaches, demands = Counter[str](), Counter[str]()
    for text, starts in passages:
        breaches.update(name for broken in rules.corrections(text, cut_offsets(text, starts)) for name in broken.names)
        # Each demand is broken either by cutting everywhere or by cutting nowhere.
        for is_cut in (b"\0", b"\1"):
            demands.update(name for one in rules.corrections(text, is_cut * (len(text) + 1)) for name in one.names)
    least = {rule: max(_LEAST_BREACHES, _LEAST_SHARE_OF_BREACHES * count) for rule, count in demands.items()}
    return sorted(rule for rule, count in breaches.items() if count >= least[rule])


def learn_tokeniser(passages: Sequence[Passage], conventions: Conventions) -> Parts:
    """Learns a `LearnedTokeniser`'s parts.

    Each passage knows only the tokens of other folds, or the model would rely on known tokens too much.
    """
    statistics = _statistics(passages)
    reader, slots, answers = gap_code().GapReader(statistics), [], []
    # Steps of the golden ratio visit the corpus evenly, in case it is not all needed.
    for number in sorted(range(len(passages)), key=lambda number: (number * _GOLDEN_RATIO) % 1):
        text, starts = passages[number]
        offsets, states, attributes = reader.read(text, EVERY_FOLD ^ _fold_bit(number))
        places = np.flatnonzero(states == OPEN).astype(np.int32)
        slots.append(template_slots(attributes, places, TEMPLATES))
        answers.append(np.isin(offsets[places], starts))
        if sum(map(len, answers)) > _MOST_EXAMPLES:
            break
    choices = Choices.yes_or_no(np.concatenate(slots), np.concatenate(answers))
    rules = PunctuationRules(conventions, known_tokens(statistics), ())
    return {
        **statistics.to_parts(),
        "weights": fit_table(choices, table_size(choices.slots.size)),
        "switched_off": _contradicted_rules(passages, rules),
    }
