"""The change that turns a word into its lemma, in a form that applies to other words.

See Chrupała, "Simple data-driven context-sensitive lemmatization" (2006).
"""

from difflib import SequenceMatcher
from typing import NamedTuple

_LEAST_STEM = 3
_LEAST_REGULAR_STEM = 2


class Edit(NamedTuple):
    """Replaces the start and the end of a word. Edit("ge", "", "t", "en") turns "gesagt" into "sagen"."""

    old_start: str
    new_start: str
    old_end: str
    new_end: str

    def fits(self, lowered: str) -> bool:
        """Says whether the word has that start and end, and something between them."""
        is_long_enough = len(lowered) > len(self.old_start) + len(self.old_end)
        return is_long_enough and lowered.endswith(self.old_end) and lowered.startswith(self.old_start)

    def apply(self, word: str) -> str:
        """Returns the lemma of a word that the edit fits. What is kept of the word keeps its case."""
        return self.new_start + word[len(self.old_start) : len(word) - len(self.old_end)] + self.new_end


UNCHANGED = Edit("", "", "", "")


def edit_between(word: str, lemma: str) -> Edit:
    """Returns the edit from a word to its lemma, which are both in lower case.

    It keeps their common start, unless they share much more further in.
    """
    kept = 0
    while kept < len(word) and kept < len(lemma) and word[kept] == lemma[kept]:
        kept += 1
    stems = (word[at : at + _LEAST_STEM] for at in range(len(word) - _LEAST_STEM + 1))
    if kept < _LEAST_STEM and any(stem in lemma for stem in stems):
        in_word, in_lemma, size = SequenceMatcher(None, word, lemma, autojunk=False).find_longest_match()
        return Edit(word[:in_word], lemma[:in_lemma], word[in_word + size :], lemma[in_lemma + size :])
    if 0 < kept < len(word) and word[kept] == word[kept - 1]:
        # "stopped" doubles its p, so the edit must ask for both: it would not have made "bumped" from "bum".
        kept -= 1
    return Edit("", "", word[kept:], lemma[kept:])


def regular_edit(word: str, lemma: str) -> Edit | None:
    """Returns `edit_between`, or None if that keeps too little to hold for other words, as from "are" to "be"."""
    if word == lemma:
        return UNCHANGED
    edit = edit_between(word, lemma)
    is_kept = len(word) - len(edit.old_start) - len(edit.old_end) >= _LEAST_REGULAR_STEM
    return edit if is_kept else None
