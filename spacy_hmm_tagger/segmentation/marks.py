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
_LONGEST_MARKER = 7  # in tokens


def possible_ends(
    words: Sequence[str], proposed: Any, start: int, stop: int, is_english: bool
) -> list[tuple[int, bool]]:
    """The places in a range that are proposed as ends, or whose token ends in a full stop or a footnote.

    Each comes with whether it is plainly an end, as a full stop is between an ordinary word and a capital. Only the
    kernel takes that shortcut, and it also leaves out titles such as "Mr.".
    """
    if compiled := kernel("segmentation._marks"):
        return compiled.possible_ends(words, proposed, start, stop, is_english)
    return [(at, False) for at in range(start, stop) if proposed[at] or words[at][-1] in _MAY_END]


def is_numbering(words: Sequence[str], start: int, stop: int) -> bool:
    """Whether the tokens are only a bullet, a heading's mark or a number such as "1." or "(a)"."""
    return stop - start <= _LONGEST_MARKER and bool(re.fullmatch(_MARKER, "".join(words[start:stop])))
