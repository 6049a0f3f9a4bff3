"""What a word's spelling and its relatives in the lexicon say about it. The kernel has a compiled twin.

Model files hold these features' keys, so a change here changes what stored models mean.
"""

from collections.abc import Iterator
from itertools import groupby

from .keys import extend_key, text_key
from .lexicon import Lexicon

Feature = tuple[int, float]

LOWER, CAPITALISED, UPPER, UNCASED = range(4)
_LONGEST_CUT = 8
_LEAST_SHARE = 0.1


def lower(word: str) -> str:
    """Lower case letter by letter, so that the length stays (unlike `"İ".lower()`)."""
    return word.lower() if word.isascii() else "".join(character.lower()[0] for character in word)


def upper(word: str) -> str:
    return "".join(character.upper()[0] for character in word)


def case_class(word: str) -> int:
    if not any(map(str.isupper, word)):
        return LOWER if any(map(str.islower, word)) else UNCASED
    return CAPITALISED if any(map(str.islower, word)) else UPPER


def shape(word: str) -> str:
    """`McCain-2008` is `XxXx-0`."""
    kinds = ("X" if c.isupper() else "x" if c.isalpha() else "0" if c.isdigit() else c for c in word)
    return "".join(kind for kind, _ in groupby(kinds))


def spelling(word: str) -> Iterator[str]:
    """Feature names; the first letter says of which kind."""
    lowered, case, word_shape = lower(word), case_class(word), shape(word)
    yield "b"
    yield f"h{word_shape}"
    yield f"l{case}{chr(min(len(word), 10))}"
    yield from (f"c{kind}" for kind in dict.fromkeys(word_shape))
    for length in range(1, min(len(word), 5) + 1):
        yield f"s{lowered[-length:]}"
        if length <= 4:
            yield f"p{lowered[:length]}"
        if length <= 3 and case in (CAPITALISED, UPPER):
            yield f"S{lowered[-length:]}"


def relatives(word: str, lexicon: Lexicon) -> Iterator[tuple[str, int]]:
    """(name of the relation, the relative's row or -1)."""

    def find(text: str) -> int:
        row = lexicon.find(text)
        return row if row >= 0 else lexicon.find(lower(text))

    lowered, case = lower(word), case_class(word)
    for kind, form in enumerate([lowered, upper(word[:1]) + lowered[1:], upper(word)]):
        if form != word:
            yield f"C{case}{kind}", lexicon.find(form)
    joints = [place for place in range(1, len(word) - 1) if word[place] in "- /"]
    if joints:
        yield "F", find(word[: joints[0]])
        yield "L", find(word[joints[-1] + 1 :])
    has_stem = False
    for cut in range(1, min(_LONGEST_CUT, len(word) - 2) + 1):
        if (cut <= 4 or not has_stem) and (row := find(word[:-cut])) >= 0:
            yield f"R{lowered[-cut:]}" if cut <= 4 else "R", row
            if not has_stem:
                yield "T", row
            has_stem = True
    for ending in lexicon.endings:
        if (row := find(word + ending)) >= 0:
            yield f"E{ending}", row


def word_features(word: str, lexicon: Lexicon) -> list[Feature]:
    """Spelling features count 1. A relative gives a feature for each of its states, worth P(state | relative)."""
    features = [(text_key(name), 1.0) for name in spelling(word)]
    for relation, row in relatives(word, lexicon):
        key = text_key(relation)
        states, counts = (array.tolist() for array in lexicon.counts.entries(row))
        total = sum(counts)
        if row < 0:
            features.append((key, 1.0))
        for state, count in zip(states, counts, strict=True):
            if count >= _LEAST_SHARE * total:
                features.append((extend_key(key, state), count / total))
    return features
