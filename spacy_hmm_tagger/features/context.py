"""The features of a token in its sentence, for the linear models. The kernel has a compiled twin.

A template names attributes of nearby tokens; their values together make one feature. Model files store their recipe.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..tables.keys import EMPTY_KEY, extend_key, text_key
from ..text.case import lower, shape
from .known_words import KnownWords
from .words import Feature, word_features

WORD, LOWERED, SHAPE, SUFFIX, TAGS, POS = range(6)
Template = Sequence[Sequence[int]]  # (attribute, offset) pairs
_LEAST_SHARE = 0.05
_ANY_COUNT = 1e18


class Recipe(NamedTuple):
    """Says which features a linear model has."""

    templates: Sequence[Template]
    rare_count: float  # a word seen at most this often is also described by its spelling and relatives
    trusted_count: float  # one seen this often has its known tags as its TAGS; a rarer one its shape and ending


def _windows(attribute: int, size: int, reach: int) -> list[Template]:
    """Returns a template for each `size` tokens in a row that lie within `reach` of the token itself."""
    return [[(attribute, at) for at in range(start, start + size)] for start in range(-reach, reach - size + 2)]


_WORD_TEMPLATES: list[Template] = [
    [(WORD, 0)],
    *_windows(LOWERED, 1, 2),
    *_windows(LOWERED, 2, 1),
    *_windows(SHAPE, 2, 1),
    [(SUFFIX, -1)],
    [(SUFFIX, 1)],
]
_TAGGING_TEMPLATES: list[Template] = [
    [(TAGS, 0)],
    [(TAGS, 1)],
    *_windows(TAGS, 2, 1),
    [(TAGS, 1), (TAGS, 2)],
    [(TAGS, -2), (TAGS, -1)],
    [(LOWERED, 0), (TAGS, 1)],
    [(TAGS, -1), (LOWERED, 0)],
    [(LOWERED, -1), (TAGS, 0)],
    [(TAGS, 0), (LOWERED, 1)],
]
_SPAN_TEMPLATES: list[Template] = [
    *_windows(SHAPE, 1, 2),
    *_windows(SHAPE, 3, 2),
    [(WORD, -1)],
    [(WORD, 1)],
    [(LOWERED, -1), (SHAPE, 0)],
    [(SHAPE, 0), (LOWERED, 1)],
    [(LOWERED, -2), (LOWERED, -1), (SHAPE, 0)],
]
_POS_TEMPLATES: list[Template] = [
    *(template for size in (1, 2, 3) for template in _windows(POS, size, 2)),
    *([(LOWERED, 0), (POS, at)] for at in (-1, 0, 1)),
    *([(LOWERED, at), (POS, 0)] for at in (-1, 1)),
]


def recipe_for(is_iob: bool, has_pos: bool) -> Recipe:
    """Chooses the features for a task.

    A word's known span labels predict its next one poorly, so span models go by spelling throughout.
    """
    if is_iob:
        return Recipe(_WORD_TEMPLATES + _SPAN_TEMPLATES + (_POS_TEMPLATES if has_pos else []), _ANY_COUNT, _ANY_COUNT)
    return Recipe(_WORD_TEMPLATES + _TAGGING_TEMPLATES, 10, 4)


def _attributes(word: str, pos: str, recipe: Recipe, known_words: KnownWords) -> tuple[list[int], bool]:
    """Returns the keys of the word's attributes, and whether it is rare."""
    states, counts = (array.tolist() for array in known_words.counts.entries(known_words.find(word)))
    lowered, shape_key, total = lower(word), text_key(shape(word)), sum(counts)
    if total >= recipe.trusted_count:
        tags = EMPTY_KEY
        for state, count in zip(states, counts, strict=True):
            if count >= _LEAST_SHARE * total:
                tags = extend_key(tags, state)
    else:
        tags = extend_key(shape_key, text_key(lowered[-2:]))
    keys = [text_key(word), text_key(lowered), shape_key, text_key(lowered[-3:]), tags, text_key(pos)]
    return keys, total <= recipe.rare_count


def sentence_features(
    words: Sequence[str], pos: Sequence[str] | None, recipe: Recipe, known_words: KnownWords
) -> list[list[Feature]]:
    """Returns each token's features."""
    described = [
        _attributes(word, tag, recipe, known_words) for word, tag in zip(words, pos or [""] * len(words), strict=True)
    ]
    attributes, is_rare = [keys for keys, _ in described], [rare for _, rare in described]
    by_token = []
    for position, word in enumerate(words):
        features = []
        for number, template in enumerate(recipe.templates):
            key = extend_key(text_key("t"), number)
            for attribute, offset in template:
                inside = 0 <= position + offset < len(words)
                key = extend_key(key, attributes[position + offset][attribute] if inside else 0)
            features.append((key, 1.0))
        by_token.append(features + (word_features(word, known_words) if is_rare[position] else []))
    return by_token
