"""What a word's spelling and its relatives in the known words say about it. The kernel has a compiled twin.

Model files hold these features' keys, so a change here changes what stored models mean.
"""

from collections.abc import Iterator

from ..tables.keys import extend_key, text_key
from ..text.case import CAPITALISED, UPPER, case_class, lower, shape, upper
from .known_words import KnownWords

Feature = tuple[int, float]

# A feature's name starts with a letter for its kind.
BIAS = "b"  # every word has it
SHAPE = "h"
CASE_AND_LENGTH = "l"
CONTAINS = "c"  # one kind of character in the shape
SUFFIX = "s"
PREFIX = "p"
CAPITALISED_SUFFIX = "S"  # the suffix of a word with capitals
# These name a relative in the known words, whose states are the features.
OTHER_CASING = "C"  # "walks" for "Walks"
FIRST_PART = "F"  # before the first hyphen, space or slash
LAST_PART = "L"  # "known" for "well-known"
WITHOUT_ENDING = "R"  # "walk" for "walked", with the ending "ed"
LONGEST_STEM = "T"  # the longest of those, whatever its ending
WITH_ENDING = "E"  # "walks" for "walk", with one of the corpus's commonest endings

_LONGEST_LENGTH = 10
_LONGEST_SUFFIX, _LONGEST_PREFIX, _LONGEST_CAPITALISED_SUFFIX = 5, 4, 3
_LONGEST_CUT = 8
_LONGEST_NAMED_CUT = 4  # a longer ending is too rare to have features of its own
_LEAST_SHARE = 0.1


def spelling(word: str) -> Iterator[str]:
    """Yields the names of the features that the word has by itself."""
    lowered, case, word_shape = lower(word), case_class(word), shape(word)
    yield BIAS
    yield SHAPE + word_shape
    yield f"{CASE_AND_LENGTH}{case}{chr(min(len(word), _LONGEST_LENGTH))}"
    yield from (CONTAINS + kind for kind in dict.fromkeys(word_shape))
    for length in range(1, min(len(word), _LONGEST_SUFFIX) + 1):
        yield SUFFIX + lowered[-length:]
        if length <= _LONGEST_PREFIX:
            yield PREFIX + lowered[:length]
        if length <= _LONGEST_CAPITALISED_SUFFIX and case in (CAPITALISED, UPPER):
            yield CAPITALISED_SUFFIX + lowered[-length:]


def relatives(word: str, known_words: KnownWords) -> Iterator[tuple[str, int]]:
    """Yields the name of each relation, with the relative's row among the known words or -1."""

    def find(text: str) -> int:
        row = known_words.find(text)
        return row if row >= 0 else known_words.find(lower(text))

    lowered, case = lower(word), case_class(word)
    for kind, form in enumerate([lowered, upper(word[:1]) + lowered[1:], upper(word)]):
        if form != word:
            yield f"{OTHER_CASING}{case}{kind}", known_words.find(form)
    joints = [place for place in range(1, len(word) - 1) if word[place] in "- /"]
    if joints:
        yield FIRST_PART, find(word[: joints[0]])
        yield LAST_PART, find(word[joints[-1] + 1 :])
    has_stem = False
    for cut in range(1, min(_LONGEST_CUT, len(word) - 2) + 1):
        if (cut <= _LONGEST_NAMED_CUT or not has_stem) and (row := find(word[:-cut])) >= 0:
            yield WITHOUT_ENDING + (lowered[-cut:] if cut <= _LONGEST_NAMED_CUT else ""), row
            if not has_stem:
                yield LONGEST_STEM, row
            has_stem = True
    for ending in known_words.endings:
        if (row := find(word + ending)) >= 0:
            yield WITH_ENDING + ending, row


def word_features(word: str, known_words: KnownWords) -> list[Feature]:
    """Returns all of a word's features.

    One of spelling has the value 1. A relative gives a feature for each of its states, whose value is P(state |
    relative).
    """
    features = [(text_key(name), 1.0) for name in spelling(word)]
    for relation, row in relatives(word, known_words):
        key = text_key(relation)
        states, counts = (array.tolist() for array in known_words.counts.entries(row))
        total = sum(counts)
        if row < 0:
            features.append((key, 1.0))
        for state, count in zip(states, counts, strict=True):
            if count >= _LEAST_SHARE * total:
                features.append((extend_key(key, state), count / total))
    if known_words.dictionary:
        features += [(key, 1.0) for key in known_words.dictionary.features(*known_words.dictionary.look_up(word))]
    return features
