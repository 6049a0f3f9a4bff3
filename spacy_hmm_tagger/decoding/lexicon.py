"""A user's list of words, each with the tags that it may take, its lemma or its features."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..errors import TaggerError
from ..sharing import cached_property
from ..storage.modelfile import Parts
from ..tagsets.annotation import morph_of
from ..tagsets.states import Preference, States
from ..tagsets.ud import UPOS
from ..text.letters import lower_case
from ..text.normalise import spelling_of

_FIELDS = ("tag", "upos", "lemma", "morph", "weight")
_MOST_WEIGHT = 1e6
# What a user gives for one word: a tag, a dict with any of those fields, or several of either.
Given = str | Mapping[str, Any] | Iterable[str | Mapping[str, Any]]


class Entry(NamedTuple):
    """One reading of a word. Its lemma and features hold where the word has one of its tags, or always without tags."""

    tags: tuple[str, ...] = ()  # each a tag of the model's own, or else a UPOS
    upos: str | None = None  # This narrows the tags, or stands for them.
    lemma: str | None = None
    morph: str | None = None
    weight: float | None = None  # With one, its tags are preferred and not forced.

    def states(self, states: States) -> frozenset[int]:
        """Returns the states that the entry allows, or none if it says nothing of tags."""
        by_tag, by_upos = states.by_field["tag"], states.by_field["upos"] if states.has_upos else {}
        for tag in self.tags:
            if tag not in by_tag and tag not in by_upos:
                raise TaggerError(f"unknown tag {tag!r}; the valid ones are {' '.join(sorted(by_tag | by_upos))}")
        allowed = frozenset().union(*(by_tag.get(tag) or by_upos[tag] for tag in self.tags))
        if self.upos is None:
            return allowed
        with_upos = states.matching(self.upos, "upos")
        if allowed and not allowed & with_upos:
            raise TaggerError(f"the model has no tag {self.tags[0]!r} whose UPOS is {self.upos}")
        return allowed & with_upos or with_upos


def _entry(word: str, given: object) -> Entry:
    if isinstance(given, str):
        return Entry((given,))
    if not isinstance(given, Mapping):
        raise TypeError(f"a lexicon maps each word to a tag, a list of tags or a dict, not {word!r} to {given!r}")
    if unknown := [name for name in given if name not in _FIELDS]:
        raise TaggerError(f"the entry for {word!r} has the key {unknown[0]!r}; the keys are {', '.join(_FIELDS)}")
    tags, upos, lemma, morph, weight = map(given.get, _FIELDS)
    tags = () if tags is None else tuple(tags) if isinstance(tags, list | tuple | set | frozenset) else (tags,)
    if not all(isinstance(text, str) for text in (*tags, upos or "", lemma or "", morph or "")):
        raise TypeError(f"the tags, lemma and features of {word!r} must be strings")
    if morph is not None and morph_of(morph) is None:
        raise TaggerError(f"the features of {word!r} must be written as in 'Number=Plur|Person=3', not {morph!r}")
    if lemma is not None and not spelling_of(lemma):
        raise TaggerError(f"the lemma of {word!r} is blank")
    entry = Entry(tuple(sorted(tags)), upos, lemma and " ".join(lemma.split()), morph_of(morph), weight)
    if weight is not None and (
        isinstance(weight, bool) or not isinstance(weight, int | float) or not 0 < weight <= _MOST_WEIGHT
    ):
        raise TaggerError(f"the weight of {word!r} must be a number above 0 and up to 1,000,000, not {weight!r}")
    if weight is not None and not (tags or upos):
        raise TaggerError(f"the entry for {word!r} has a weight, but no tag to prefer")
    if entry == Entry():
        raise TaggerError(f"the entry for {word!r} gives no tag, lemma or features")
    return entry


def entries_of(word: str, given: object) -> list[Entry]:
    """Checks what a user gives for one word."""
    is_one = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    entries = [_entry(word, one) for one in ([given] if is_one else given)]  # type: ignore[attr-defined]
    if not entries:
        raise TaggerError(f"the entry for {word!r} must allow at least one tag")
    return entries


def without_absent_upos(entries: Sequence[Entry], states: States) -> tuple[list[Entry], set[str]]:
    """Takes out the UPOS tags that the model never had, and names them. An entry that is left empty goes."""
    if not states.has_upos:
        return list(entries), set()
    absent = UPOS - states.by_field["upos"].keys() - states.by_field["tag"].keys()
    kept, dropped = [], set[str]()
    for entry in entries:
        dropped |= absent.intersection([*entry.tags, entry.upos])
        entry = entry._replace(tags=tuple(tag for tag in entry.tags if tag not in absent))
        entry = entry._replace(upos=None) if entry.upos in absent else entry
        entry = entry if entry.tags or entry.upos else entry._replace(weight=None)
        kept += [entry] * (entry != Entry())
    return kept, dropped


def _check_agreement(word: str, entries: Sequence[Entry], states: States) -> None:
    """Refuses two entries that would give one token different lemmas or features."""
    everything = frozenset(range(len(states)))
    for name in ("lemma", "morph"):
        by_state: dict[int, str] = {}
        for entry in entries:
            value = getattr(entry, name)
            for state in () if value is None else entry.states(states) or everything:
                if by_state.setdefault(state, value) != value:
                    raise TaggerError(f"the lexicon gives {word!r} both {by_state[state]!r} and {value!r} with one tag")


Entries = Mapping[str, Sequence[Entry]]


@dataclass(frozen=True)
class UserLexicon:
    """A token takes the entries of the first of these tables that has it."""

    by_spelling: Entries = field(default_factory=dict)
    in_any_case: Entries = field(default_factory=dict)  # by `folded` spelling
    # Format 1 kept only the normalised word, so those entries go on applying to every token that normalises to it.
    by_normal_form: Entries = field(default_factory=dict)
    has_dotless_i: bool = False
    keeps_sharp_s: bool = True  # Up to format 4, "Maße" was folded to "masse".

    def folded(self, spelling: str) -> str:
        """Returns what a spelling has in common with itself in any other case."""
        folded = self._key(spelling)
        # In capitals, ß is written SS.
        may_hide_sharp_s = "ss" in folded and spelling.isupper() and folded not in self.in_any_case
        return self._with_sharp_s.get(folded, folded) if may_hide_sharp_s else folded

    def _key(self, spelling: str) -> str:
        lowered = lower_case(spelling, self.has_dotless_i)
        return "ß".join(map(str.casefold, lowered.split("ß"))) if self.keeps_sharp_s else lowered.casefold()

    @cached_property
    def _with_sharp_s(self) -> dict[str, str]:
        return {word.casefold(): word for word in self.in_any_case if "ß" in word}

    @property
    def words(self) -> list[str]:
        """Returns the words that are listed as they are spelt."""
        return [*self.by_spelling, *self.in_any_case]

    def entries_for(self, token: str) -> Sequence[Entry]:
        """Returns those of a token as it was typed."""
        spelling = spelling_of(token)
        return (
            self.by_spelling.get(spelling) or (self.in_any_case and self.in_any_case.get(self.folded(spelling))) or ()
        )

    @property
    def has_weights(self) -> bool:
        """Whether any entry prefers its tags, and does not force them."""
        tables = self.by_spelling, self.in_any_case
        return any(entry.weight for table in tables for entries in table.values() for entry in entries)

    def values_of(self, name: str) -> list[str]:
        """Lists the different lemmas, or bundles of features, that entries give. `name` is "lemma" or "morph"."""
        entries = (entry for table in (self.by_spelling, self.in_any_case) for one in table.values() for entry in one)
        return sorted({value for entry in entries if (value := getattr(entry, name)) is not None})

    @cached_property
    def corrects_morphology(self) -> bool:
        """Says whether any entry gives a lemma or features."""
        return bool(self.values_of("lemma") or self.values_of("morph"))

    def extended(self, given: Mapping[str, Given], states: States, *, ignore_case: bool) -> "UserLexicon":
        """Returns a lexicon with more entries, which replace any that this has for the same words."""
        added: dict[str, list[Entry]] = {}
        for word, readings in given.items():
            if not isinstance(word, str):
                raise TypeError(f"a lexicon's words must be strings, not {word!r}")
            if not (spelling := spelling_of(word)):
                raise TaggerError("the lexicon holds a blank word")
            added.setdefault(self._key(spelling) if ignore_case else spelling, []).extend(entries_of(word, readings))
        usable = {word: without_absent_upos(entries, states) for word, entries in added.items()}
        if affected := [word for word, (_, absent) in usable.items() if absent]:
            tags = ", ".join(sorted(set().union(*(absent for _, absent in usable.values()))))
            words = ", ".join(map(repr, affected[:5])) + f" and {len(affected) - 5} more" * (len(affected) > 5)
            warnings.warn(f"the model has never seen {tags}, so the lexicon cannot give that to {words}", stacklevel=4)
        added = {word: entries for word, (entries, _) in usable.items() if entries}
        for word, entries in added.items():
            allowed_states(entries, states)
            if len({entry.weight is None for entry in entries if entry.tags or entry.upos}) > 1:
                raise TaggerError(
                    f"the lexicon both forces and prefers tags for {word!r}; give a weight to all or none"
                )
            if len(entries) > 1:
                _check_agreement(word, entries, states)
        ordered = {word: sorted(set(entries), key=repr) for word, entries in added.items()}
        if not ignore_case:
            return replace(self, by_spelling={**self.by_spelling, **ordered})
        kept = {word: entries for word, entries in self.by_spelling.items() if self._key(word) not in added}
        return replace(self, by_spelling=kept, in_any_case={**self.in_any_case, **ordered})

    def to_parts(self) -> Parts:
        """Returns its fields in the model file."""
        tags_alone = {
            word: [tag for one in entries for tag in one.tags] for word, entries in self.by_normal_form.items()
        }
        tables = {"lexicon": tags_alone, "exact_lexicon": self.by_spelling, "caseless_lexicon": self.in_any_case}
        return {**tables, "lexicon_has_dotless_i": self.has_dotless_i, "lexicon_keeps_sharp_s": self.keeps_sharp_s}

    @classmethod
    def from_parts(cls, parts: Parts, states: States) -> "UserLexicon":
        """Reads what `to_parts` gave. Formats 2 and 3 have only tags, as "spelt_lexicon", and 4 has no weights."""

        def with_tags_alone(table: Mapping[str, Any]) -> dict[str, list[Entry]]:
            return {word: entries_of(word, list(tags)) for word, tags in table.items()}

        def with_fields(table: Mapping[str, Any]) -> dict[str, list[Entry]]:
            return {
                word: [_entry(word, dict(zip(_FIELDS, row, strict=len(row) != len(_FIELDS) - 1))) for row in rows]
                for word, rows in table.items()
            }

        by_spelling = with_tags_alone(parts.get("spelt_lexicon", {})) | with_fields(parts.get("exact_lexicon", {}))
        tables = by_spelling, with_fields(parts.get("caseless_lexicon", {})), with_tags_alone(parts["lexicon"])
        for entries in (entries for table in tables for entries in table.values()):
            allowed_states(entries, states)
        return cls(
            *tables, bool(parts.get("lexicon_has_dotless_i")), bool(parts.get("lexicon_keeps_sharp_s", not tables[1]))
        )


def allowed_states(entries: Sequence[Entry], states: States) -> frozenset[int]:
    """Returns the states that a word with some entries may take or prefers, or none if they say nothing of tags."""
    if weights := {state: float(entry.weight) for entry in entries if entry.weight for state in entry.states(states)}:
        return Preference(weights)
    return frozenset().union(*(entry.states(states) for entry in entries))
