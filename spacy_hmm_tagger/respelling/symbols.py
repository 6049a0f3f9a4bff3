"""Gives a fitting tag to the kinds of token that many treebanks lack, such as emoji and handles."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from ..tagsets.states import States

# Each kind's pattern, for a normalised token, and its parts of speech. The first that the model has is taken.
_KINDS = {
    "currency": (r"\$", ("SYM", "NOUN")),
    "smiley": (r"[:;=]['-]?(?:\)+|\(+|[DPp]+)|<3|(?::\))+", ("SYM", "PUNCT", "X")),
    "handle": (r"@\w[\w.]*", ("PROPN", "X", "NOUN")),
    "address": (r"(?i:https?://|www\.)\S+|[\w.+%-]+@[\w-]+\.[\w.]+", ("SYM", "X", "PROPN", "NOUN")),
    "clitic": (r"-(?:t-)?[^\W\d]{1,5}", ("PRON",)),
    "number": (r"\d+(?:[.,]\d+)*", ("NUM",)),
}
_PATTERN = "|".join(f"(?P<{kind}>{pattern})" for kind, (pattern, _) in _KINDS.items())
# With this many different tokens of a kind, a corpus has taught the guesser their tags.
_ENOUGH_EXAMPLES = 10


def kind_of(word: str) -> str | None:
    """Names the kind of a normalised token, or returns None for an ordinary one."""
    match = None if word.isalpha() else re.fullmatch(_PATTERN, word)
    return match and match.lastgroup


def is_misfit(word: str, upos: Collection[str | None]) -> bool:
    """Says whether a corpus that gives a token these parts of speech, such as PUNCT to "$", should not be followed."""
    kind = kind_of(word)
    return kind in ("currency", "smiley") and not (upos and set(upos) <= set(_KINDS[kind][1]))


def untaught_kinds(vocabulary: Iterable[str], has_clitics: bool) -> list[str]:
    """Names the kinds whose unseen tokens should not be left to the guesser."""
    counts = Counter(map(kind_of, vocabulary))
    untaught = [kind for kind in _KINDS if counts[kind] < _ENOUGH_EXAMPLES and kind != "clitic"]
    return untaught + ["clitic"] * has_clitics


def fitting_states(kinds: Iterable[str], states: States) -> dict[str, frozenset[int]]:
    """Maps each of the kinds to the states that its tokens may take, if the model has any that fit."""
    by_upos = states.by_field["upos"]
    choices = {kind: [by_upos[upos] for upos in _KINDS[kind][1] if upos in by_upos] for kind in kinds}
    return {kind: fitting[0] for kind, fitting in choices.items() if fitting}
