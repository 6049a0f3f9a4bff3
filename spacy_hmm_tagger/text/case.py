"""Letter case, character by character. The kernel's twins are in _words.pxd."""

from collections.abc import Sequence
from itertools import groupby

LOWER, CAPITALISED, UPPER, UNCASED = range(4)


def lower(word: str) -> str:
    """Returns the word in lower case, letter by letter, so that its length stays (unlike `"İ".lower()`)."""
    lowered = word.lower()
    # Only "İ" changes length, and only "Σ" depends on its place in the word.
    return lowered if len(lowered) == len(word) and "Σ" not in word else "".join(c.lower()[0] for c in word)


def all_lower(words: Sequence[str]) -> list[str]:
    """Does the same for many words, and sooner."""
    lowered = "\n".join(words).replace("İ", "i").replace("Σ", "σ").lower().split("\n")
    return lowered if len(lowered) == len(words) else list(map(lower, words))


def upper(word: str) -> str:
    """Capitals letter by letter, so that the length stays (unlike `"ß".upper()`)."""
    return "".join(character.upper()[0] for character in word)


def case_class(word: str) -> int:
    """Returns one of the four classes. A word with letters of both cases is CAPITALISED."""
    if word.islower():
        return LOWER
    if not any(map(str.isupper, word)):
        return LOWER if any(map(str.islower, word)) else UNCASED
    return CAPITALISED if any(map(str.islower, word)) else UPPER


def is_symbol(word: str) -> bool:
    """Says whether the word has no letter and no digit."""
    return not any(map(str.isalnum, word))


def shape(word: str) -> str:
    """`McCain-2008` is `XxXx-0`."""
    kinds = ("X" if c.isupper() else "x" if c.isalpha() else "0" if c.isdigit() else c for c in word)
    return "".join(kind for kind, _ in groupby(kinds))
