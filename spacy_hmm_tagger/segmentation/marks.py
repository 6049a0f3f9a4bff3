"""The punctuation marks of every script, by what they do to a sentence.

The sets hold each mark both as it is typed and as `normalise_word` rewrites it.
"""

import re
from collections.abc import Sequence

from ..tagsets.ud import word_set
from .layout import BULLETS, NUMBERING

# These end a sentence and do nothing else, so they need no space after them.
UNAMBIGUOUS_STOPS = frozenset("。！？｡؟۔।॥։።፧။")
STOPS = frozenset(".!?…‼⁇⁈⁉") | UNAMBIGUOUS_STOPS
PAUSES = frozenset(",;，、；،")
DASHES = word_set("- -- – — ―")

OPENING_BRACKETS, CLOSING_BRACKETS = "([{（［【《〈", ")]}）］】》〉"
# Which way a quote faces differs between languages, so these two sets serve only where the spacing does not show it.
OPENING_QUOTES, CLOSING_QUOTES = word_set("`` ` “ ‘ „ ‚ « ‹ 「 『"), word_set("'' ” ’ » › 」 』")
TYPED_LOW_QUOTE = ",,"  # for „, above all in Dutch
ALWAYS_OPENING = frozenset([*OPENING_BRACKETS, *"¿¡„‚「『", TYPED_LOW_QUOTE])
STRAIGHT_QUOTES = frozenset("\"'")
QUOTES = OPENING_QUOTES | CLOSING_QUOTES | STRAIGHT_QUOTES
EMPHASIS = frozenset("*_")  # as in Markdown
MAY_OPEN = QUOTES | EMPHASIS | DASHES | ALWAYS_OPENING

EMOTICON = r"[:;=]['-]?(?:\)+|\(+|[DPp]+)|<3"
_SMILEY = re.compile(f"{EMOTICON}|[\\u2600-\\u27bf\\U0001f000-\\U0001faff].*")
_MARKER = rf"[-*+>#_{BULLETS}]*(?:\(?(?i:{NUMBERING})(?:\.\)?|\)))?[*_]*"
_LONGEST_MARKER = 7  # in tokens


def is_smiley(token: str) -> bool:
    """Says whether the token is an emoticon or an emoji."""
    return bool(_SMILEY.fullmatch(token))


def is_numbering(words: Sequence[str], start: int, stop: int) -> bool:
    """Says whether the tokens are only a bullet, a heading's mark or a number such as "1." or "(a)"."""
    return stop - start <= _LONGEST_MARKER and bool(re.fullmatch(_MARKER, "".join(words[start:stop])))
