"""A dictionary of word forms, as a model holds it: for each form, the edit to its lemma and traits of that lemma.

The forms themselves are not kept, only 48 bits or so of their hashes. The kernel has a compiled twin of the look-up.
Model files hold these features' keys, so a change here changes what stored models mean.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import TYPE_CHECKING

import numpy as np

from ..native import kernel
from ..sharing import cached_property
from ..storage.modelfile import Parts, check_indices, checked
from ..tables.keys import extend_key, text_key
from ..text.case import case_class, lower
from ..text.edits import Edit

if TYPE_CHECKING:
    from . import _dictionary

# The traits of an entry. All but the first are hashes.
(
    EDIT,  # a place among the edits
    LEMMA_ENDING,
    PARADIGM,  # the edits of all the lemma's forms
    COMMON_EDIT,  # the commonest of those in the language, which hints at the part of speech
    SOME_EDIT,  # the one with the least hash, which paradigms that are much alike share
    TAGS,  # the parts of speech that the corpus gives the lemma's other forms
    INHERENT,  # the features that they keep, such as gender
    LABEL,  # what the dictionary itself says of the form, as UniMorph does; or else one of those below, or 0
) = range(8)
TRAITS = 8
VERB_FORM, ALSO_A_VERB = 1, 2  # Its lemma is a verb; or its lemma is none, but a verb has the same form.
CLOSED_CLASSES = range(16, 1024)  # The labels of words that are only of closed classes: one for each set of UPOS.
MIXER = 0x9E3779B97F4A7C15
_KIND = text_key("D")
_MOST_BUCKET_BITS = 24
MOST_TRIED = 48  # spellings of one word

# The letters that one part of a word may have, each with a penalty.
Options = tuple[tuple[str, int], ...]


def fingerprints(keys: np.ndarray, buckets: int) -> np.ndarray:
    """Returns a number for each key, with its bucket in the high bits and a check of 32 bits in the low ones."""
    bucket_bits = buckets.bit_length() - 1
    return (keys * np.uint64(MIXER)) >> np.uint64(32 - bucket_bits)


def casings(word: str) -> tuple[str, str, str]:
    """Returns the spellings that are looked up, in order."""
    lowered = lower(word)
    return word, lowered, word[:1].upper()[:1] + lowered[1:]


class _Edits(dict[int, Edit]):
    """Holds the edits by their numbers. Each is decoded when it is first used."""

    def __init__(self, text: np.ndarray, starts: np.ndarray) -> None:
        self._text, self._starts = text, starts

    def __missing__(self, edit: int) -> Edit:
        text = self._text[self._starts[edit] : self._starts[edit + 1]].tobytes().decode(errors="replace")
        old_start, old_end, new_start, new_end = [*text.split("\t"), "", "", ""][:4]
        return self.setdefault(edit, Edit(old_start, new_start, old_end, new_end))


@dataclass(frozen=True, eq=False, repr=False)
class Dictionary:
    """Looks forms up by their hashes. The forms of bucket b are starts[b]:starts[b + 1]."""

    starts: np.ndarray
    checks: np.ndarray  # for each form, the low 32 bits of its fingerprint
    entries: np.ndarray  # for each form, its row of `traits`
    traits: np.ndarray
    # Each edit is "taken from the start, taken from the end, put at the start, put at the end", with tabs between.
    edit_text: np.ndarray  # UTF-8
    edit_starts: np.ndarray
    # The dictionary may spell its forms in one way, as with acute accents for all of Ancient Greek's grave ones. Each
    # row is a character and the one that stands for it, or 0 if it is left out.
    canonical_letters: np.ndarray

    @cached_property
    def canonical(self) -> dict[int, int | None]:
        """Returns `canonical_letters` as a table for `str.translate`."""
        return {old: new or None for old, new in self.canonical_letters.tolist()}

    @cached_property
    def compiled(self) -> "_dictionary.Dictionary | None":
        """Returns the kernel's twin, if there is a kernel."""
        compiled = kernel("features._dictionary")
        return compiled and compiled.Dictionary(self)

    @cached_property
    def edits(self) -> Mapping[int, Edit]:
        """Returns the edits, by their numbers."""
        return _Edits(self.edit_text, self.edit_starts)

    def find(self, form: str) -> int:
        """Returns the entry of a normalised form, or -1."""
        if self.compiled:
            return self.compiled.find(form)
        key = np.array([text_key(form.translate(self.canonical))], np.uint64)
        bucket, check = divmod(int(fingerprints(key, len(self.starts) - 1)[0]), 1 << 32)
        matches = np.flatnonzero(self.checks[self.starts[bucket] : self.starts[bucket + 1]] == check)
        return int(self.entries[self.starts[bucket] + matches[0]]) if len(matches) else -1

    def look_up(self, word: str) -> tuple[int, int]:
        """Returns the entry of the first casing that is listed, or -1, and a number for how the word is written.

        That number holds the word's case class, and a bit for each casing that is listed.
        """
        entries = list(map(self.find, casings(word)))
        listed_casings = sum(1 << bit for bit, entry in enumerate(entries) if entry >= 0)
        first_entry = next((entry for entry in entries if entry >= 0), -1)
        return first_entry, (case_class(word) << len(entries)) | listed_casings

    def listed_spellings(self, parts: list[Options], other_start: list[str]) -> list[tuple[str, int]]:
        """Tries the spellings of a word that have the least penalties, and returns the listed ones with theirs.

        If there is none, it tries them again with `other_start`, which has other letters for the first part.
        """
        if self.compiled:
            return self.compiled.listed_spellings(parts, other_start)
        tried = sorted(((cost, first, "") for first, (_, cost) in enumerate(parts[0])), key=itemgetter(0))[:MOST_TRIED]
        for options in parts[1:]:
            longer = [
                (total + cost, first, rest + letters) for letters, cost in options for total, first, rest in tried
            ]
            tried = sorted(longer, key=itemgetter(0))[:MOST_TRIED]
        for start in [letters for letters, _ in parts[0]], other_start:
            if listed := [one for one in tried if self.find(start[one[1]] + one[2]) >= 0]:
                return [(parts[0][first][0] + rest, total) for total, first, rest in listed]
        return []

    def label(self, word: str) -> int:
        """Returns the LABEL of a word in lower case, or 0 if it is not listed."""
        entry = self.find(lower(word))
        return self.traits.item(entry, LABEL) if entry >= 0 else 0

    def features(self, entry: int, listed: int) -> list[int]:
        """Returns the keys of a word's features, from what `look_up` gave."""
        keys = [extend_key(_KIND, listed)]
        traits = self.traits[entry].tolist() if entry >= 0 else []
        for number, trait in enumerate(traits, 1):
            # Each trait counts by itself, and each but the edit also counts together with the edit.
            trait_key = extend_key(extend_key(_KIND, 64 * number), trait)
            keys += [trait_key] if number == 1 else [trait_key, extend_key(trait_key, traits[EDIT] + 1)]
        return keys

    def lemma(self, form: str) -> str | None:
        """Returns the lemma of a form that is listed in just that spelling, or None."""
        if self.compiled:
            return self.compiled.lemma(form)
        if (entry := self.find(form)) < 0:
            return None
        return self.edits[self.traits.item(entry, EDIT)].apply(form.translate(self.canonical))

    def to_parts(self) -> Parts:
        """Returns the arrays to store."""
        return {name: getattr(self, name) for name in _ARRAYS}

    @classmethod
    def from_parts(cls, parts: Parts) -> "Dictionary":
        """Reads what `to_parts` gave."""
        starts, checks = checked(parts["starts"], np.int32, None), checked(parts["checks"], np.uint32, None)
        traits, edit_starts = (
            checked(parts["traits"], np.uint32, None, TRAITS),
            checked(parts["edit_starts"], np.int32, None),
        )
        buckets = len(starts) - 1
        if not 1 <= buckets <= 1 << _MOST_BUCKET_BITS or buckets & (buckets - 1):
            raise ValueError("its dictionary is malformed")
        check_indices(traits[:, EDIT], 0, len(edit_starts) - 1)
        entries = check_indices(checked(parts["entries"], np.int32, len(checks)), 0, len(traits))
        edit_text = checked(parts["edit_text"], np.uint8, None)
        letters = checked(parts.get("canonical_letters", np.zeros((0, 2), np.uint16)), np.uint16, None, 2)
        return cls(check_indices(starts, 0, len(checks) + 1), checks, entries, traits, edit_text, edit_starts, letters)


_ARRAYS = ("starts", "checks", "entries", "traits", "edit_text", "edit_starts", "canonical_letters")


def shared_stem(form: str, lemma: str) -> tuple[int, int, int]:
    """Returns where the shared stem starts in the form, where it starts in the lemma, and its length.

    The stem is their common start, unless they share more near their starts, as "gesagt" and "sagen" do.
    """
    best = 0, 0, 0
    for in_form in range(min(len(form), 5)):
        for in_lemma in range(min(len(lemma), 3)):
            size = 0
            while in_form + size < len(form) and form[in_form + size] == lemma[in_lemma + size : in_lemma + size + 1]:
                size += 1
            if size > best[2] and (size >= 3 or in_form == in_lemma == 0):
                best = in_form, in_lemma, size
        if best[2] >= 3:
            break
    return best


def edit_text(form: str, lemma: str) -> str:
    """Returns the edit from a form to its lemma, as a `Dictionary` holds it."""
    in_form, in_lemma, size = shared_stem(form, lemma)
    return "\t".join([form[:in_form], form[in_form + size :], lemma[:in_lemma], lemma[in_lemma + size :]])


def describe_pairs(forms: Sequence[str], lemmas: Sequence[str]) -> np.ndarray:
    """Returns four keys for each pair: of its form, its lemma, its `edit_text` and its lemma's last two letters."""
    if compiled := kernel("features._dictionary"):
        return compiled.describe_pairs(forms, lemmas)
    texts = ((form, lemma, edit_text(form, lemma), lemma[-2:]) for form, lemma in zip(forms, lemmas, strict=True))
    return np.array([list(map(text_key, four)) for four in texts], np.uint64).reshape(-1, 4)
