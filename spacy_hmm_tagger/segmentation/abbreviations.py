"""Tells from a word's spelling whether a full stop after it may be its own."""

import re

from ..languages.conventions import Conventions
from ..text.letters import lacks_vowels

_LETTER = r"[^\W\d_]"
# In the scripts of India a letter carries its vowel sign, and Latin initials are spelt out in two or three of them.
_INDIC_LETTER = r"[\u0904-\u0dc6][\u0900-\u0df3](?<!\w)"
_PART = rf"(?:{_LETTER}{{1,2}}|[\u0900-\u0df3]{{1,4}})"
_INITIAL = re.compile(f"{_LETTER}|{_INDIC_LETTER}")
_DOTTED = re.compile(rf"(?:{_PART}\.-?)+{_PART}")
_ORDINAL = re.compile(r"\d{1,3}|\d\d?\.\d\d?|[IVX]{1,5}|[ivx]{2,5}")


def _has_east_asian_letter(word: str) -> bool:
    """Looks for Chinese, Japanese or Korean characters, since one of those is a word and no initial."""
    return not word.isascii() and any("\u2e80" <= letter <= "\ud7ff" for letter in word)


def is_initial(word: str) -> bool:
    """Says whether the word is one letter."""
    return bool(_INITIAL.fullmatch(word)) and not _has_east_asian_letter(word)


def looks_abbreviated(word: str) -> bool:
    """Says whether the word, given without its last stop, is spelt as "J", "U.S" or "Bldg" is."""
    has_shape = _INITIAL.fullmatch(word) or _DOTTED.fullmatch(word) or lacks_vowels(word)
    return bool(has_shape) and not _has_east_asian_letter(word)


def may_be_ordinal(word: str, conventions: Conventions) -> bool:
    """Says whether the language would write a stop after such a number, as in "3. Oktober" or "II. Mehmet"."""
    return "ordinal_stop" in conventions.traits and bool(_ORDINAL.fullmatch(word))
