"""The marks that end sentences or number them."""

import re
from collections.abc import Sequence
from typing import Any

from ..native import kernel
from .layout import BULLETS, NUMBERING

FULL_STOPS = frozenset(".!?…。！？")
LAST_CHARACTERS = ".!?。"  # of a normalised token that may end a sentence
_MAY_END = LAST_CHARACTERS + "]"
CLOSERS = frozenset([*"\"')]}”’»*_`", "''"])
_MARKER = rf"[-*+>#_{BULLETS}]*(?:\(?(?i:{NUMBERING})(?:\.\)?|\)))?[*_]*"
_VOWELS = frozenset("aeouyAEOUY")
_LONGEST_MARKER = 7  # in tokens


def _is_plain_stop(before: str, after: str, abbreviations: frozenset[str]) -> bool:
    """A short word counts as ordinary only with a vowel that no Roman numeral has."""
    is_ordinary = len(before) > 5 or (len(before) > 2 and not _VOWELS.isdisjoint(before))
    return (
        is_ordinary
        and before.isalpha()
        and after.isalpha()
        and after[0].isupper()
        and before.lower() not in abbreviations
    )


def possible_ends(
    words: Sequence[str], proposed: Any, start: int, stop: int, abbreviations: frozenset[str] | None
) -> list[tuple[int, bool]]:
    """The places in a range that are proposed as ends, or whose token ends in a full stop or a footnote.

    Each comes with whether it is a full stop between an ordinary word and a capital, which needs no more thought. That
    can be told only with the language's abbreviations.
    """
    if compiled := kernel("segmentation._marks"):
        return compiled.possible_ends(words, proposed, start, stop, abbreviations)
    return [
        (
            at,
            bool(
                abbreviations
                and at > start
                and words[at] == "."
                and _is_plain_stop(words[at - 1], words[at + 1], abbreviations)
            ),
        )
        for at in range(start, stop)
        if proposed[at] or words[at][-1] in _MAY_END
    ]


def is_numbering(words: Sequence[str], start: int, stop: int) -> bool:
    """Whether the tokens are only a bullet, a heading's mark or a number such as "1." or "(a)"."""
    return stop - start <= _LONGEST_MARKER and bool(re.fullmatch(_MARKER, "".join(words[start:stop])))
