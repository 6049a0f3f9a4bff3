"""The marks that end sentences or number them."""

import re
from collections.abc import Sequence
from typing import Any

from .layout import BULLETS, NUMBERING

FULL_STOPS = frozenset(".!?…。！？")
LAST_CHARACTERS = ".!?。"  # of a normalised token that may end a sentence
_MAY_END = LAST_CHARACTERS + "]"
CLOSERS = frozenset([*"\"')]}”’»*_`", "''"])
_MARKER = re.compile(rf"[-*+>#_{BULLETS}]*(?:\(?(?i:{NUMBERING})(?:\.\)?|\)))?[*_]*")
_LONGEST_MARKER = 7  # in tokens


def possible_ends(words: Sequence[str], proposed: Any, start: int, stop: int) -> list[int]:
    """The places in a range that are proposed as ends, or whose token ends in a full stop or a footnote."""
    return [place for place in range(start, stop) if proposed[place] or words[place][-1] in _MAY_END]


def is_numbering(words: Sequence[str], start: int, stop: int) -> bool:
    """Whether the tokens are only a bullet, a heading's mark or a number such as "1." or "(a)"."""
    return stop - start <= _LONGEST_MARKER and bool(_MARKER.fullmatch("".join(words[start:stop])))
