"""The spellings that a typed word may stand for, and how common each one is."""

import math
from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from ..features.dictionary import Dictionary
from ..languages.conventions import conventions_of
from ..learning.hashed import UNIT, summed_weights
from ..native import kernel
from ..sharing import cached_property
from ..storage.modelfile import Parts, checked, reading, unpack
from ..tables.keys import text_key
from ..tagsets.states import States
from ..text.letters import bare, capitalised, has_accent, in_case_of, lacks_vowels, lower_case
from ..text.normalise import MAX_WORD
from . import symbols
from .accents import PENALTY_UNIT, AccentSearch
from .tables import HAS_OTHER_CASING, IS_KNOWN, Spellings, capital_features, listed_casings

ACCENT_SLIP, CASE_SLIP = 1, 2  # bits
SCORE_UNIT = 1 / 16  # of every log score here, so that the kernel and the reference add up alike
MOST_READINGS = 6

# What a spelling counts for beside its count in the corpus: if it may well be a word, and if the dictionary lacks it.
UNSEEN_COUNT, UNLISTED_COUNT = 0.5, 0.01
# How much of that goes to a long word's spelling in capitals: if it is listed in another case, and if it is not.
_LISTED_ACRONYM_SHARE, _ACRONYM_SHARE = 0.005, 0.03
_LONGEST_ACRONYM, _SHORT_ACRONYM_COUNT = 3, 0.05  # A short word that is not listed may well be an acronym.
_CAPITAL_SHARE = 0.02  # of a word's count in lower case, for its spelling with a capital inside a sentence
_OPENING_NAME_COUNT = 0.03
_USUAL_ENDING_ODDS = 3.0
# The most evidence that one word gives for a slip: if it is right as it stands, if it may be a name, and otherwise.
MOST_FOR_A_WORD, _MOST_FOR_A_NAME, MOST_EVIDENCE = 28, 24, 80
_NAME_CAUTION = 24  # A name that is misread is a worse fault than a slip that is missed.
_SHORTEST_SEARCHED, _LONGEST_SEARCHED = 3, 24  # in letters


class Doubt(NamedTuple):
    """What a word says of one kind of slip. The two add up to the log odds that it is one, if its writer always slips.

    Attributes:
        evidence: The part that counts for the writer's habit.
        excess: The rest, which only other words' evidence can bring into play. "Sara" is far rarer than "sarà" in a
            corpus, and yet no sign of a careless writer.
    """

    evidence: int = 0
    excess: int = 0


class Word(NamedTuple):
    """All that is known of a typed word out of context."""

    spellings: list[tuple[str, int, int]]  # each with its log count and its slips; the first is the word as typed
    accents: Doubt = Doubt()
    case: Doubt = Doubt()
    symbol: int = -1  # for an emoji, a handle or the like, a place in `symbol_states`


def _doubt(with_slip: float, without: float, is_word: bool, may_be_name: bool) -> Doubt:
    odds = round(math.log(1 + with_slip / without) / SCORE_UNIT)
    if is_word or may_be_name:
        most = MOST_FOR_A_WORD if is_word else _MOST_FOR_A_NAME
        return Doubt(min(odds, most), max(odds - most, 0) + (0 if is_word else _NAME_CAUTION))
    return Doubt(min(odds, MOST_EVIDENCE))


class Respeller:
    """Knows the spellings of one model. Threads may share it.

    Args:
        parts: What `learn_spellings` gave.
        states: The model's states.
        count_of: Says how often the model has seen a word. That is the only weight a spelling has, so further
            training counts here just as much as it does there.
        dictionary: The model's dictionary, if it has one.
        lang: The code of the model's language.
    """

    def __init__(
        self,
        parts: Parts,
        states: States,
        count_of: Callable[[str], float],
        dictionary: Dictionary | None,
        lang: str | None,
    ) -> None:
        self.parts, self.count_of, self.dictionary = parts, count_of, dictionary
        self._conventions = conventions_of(lang)
        self.has_dotless_i = "dotless_i" in self._conventions.traits
        self._alphabet = frozenset(parts["alphabet"])
        self._respells = not parts.get("as_typed")
        self.has_case = self._respells and bool(parts["has_case"])  # whether its script has capitals at all
        self.uses_capitals = self._respells and bool(parts["uses_capitals"])
        self.uses_accents = self._respells and bool(parts["uses_accents"])
        fitting_states = symbols.fitting_states(parts["untaught_kinds"], states)
        self._symbol_kinds, self.symbol_states = list(fitting_states), list(fitting_states.values())
        self.lacks_numbers = "number" in fitting_states
        self._packed = checked(parts["packed"], np.uint8, None)
        self.keys = checked(parts["keys"], np.uint64, None)
        self.summaries = checked(parts["summaries"], np.uint8, len(self.keys))
        self.is_unaccented = lru_cache(1 << 12)(self._is_unaccented)
        compiled = kernel("respelling._habits")
        self.sieve: Any = compiled and compiled.Sieve(self)
        self.summary_of: Callable[[str], int] = self.sieve.summary_of if self.sieve else self._summary_by_key

    @cached_property
    def summaries_by_key(self) -> dict[int, int]:
        """Maps the key of each word of the corpus, in lower case, to its summary."""
        return dict(zip(self.keys.tolist(), self.summaries.tolist(), strict=True))

    def _summary_by_key(self, word: str) -> int:
        return self.summaries_by_key.get(text_key(word), 0)

    @cached_property
    def spellings(self) -> Spellings:
        """The tables, which stay packed until they are needed."""
        with reading("the model"):
            return Spellings.from_parts(unpack(self._packed, "the model"))

    @cached_property
    def _accent_search(self) -> AccentSearch | None:
        if self.dictionary is None:
            return None
        pairs, transliterations = self.spellings.letter_pairs, self._conventions.transliterations
        return AccentSearch(self.dictionary, pairs, transliterations, self.has_dotless_i)

    def is_unusual_letter(self, letter: str) -> bool:
        """Says whether the letter has an accent that the corpus does not use, or is Turkish "I", which needs care."""
        if letter == "I" or not self._respells:
            return self.has_dotless_i and self._respells
        return has_accent(letter) and lower_case(letter, self.has_dotless_i) not in self._alphabet

    def _is_unaccented(self, word: str) -> bool:
        """Says whether the word by itself shows that its accents were left out, as Portuguese "nao" does."""
        lowered = word.lower()
        spellings = self.spellings.accentings.get(lowered, ())
        is_word = self.count_of(lowered) >= UNSEEN_COUNT or not spellings
        return not is_word and sum(map(self.count_of, spellings)) > 30 * self._unseen_count(self._listing(lowered))

    def corpus_casings(self, lowered: str) -> list[str]:
        """Lists the ways that the corpus writes a word inside a sentence, which are none if it lacks the word."""
        summary = self.summary_of(lowered)
        if summary & HAS_OTHER_CASING:
            return self.spellings.casings.get(lowered) or [capitalised(lowered, self.has_dotless_i)]
        return [lowered] if summary & IS_KNOWN else []

    def _listing(self, lowered: str) -> str:
        return listed_casings(lowered, self.dictionary, self.has_dotless_i)

    def _unseen_count(self, listing: str) -> float:
        return UNSEEN_COUNT if listing or self.dictionary is None else UNLISTED_COUNT

    def _is_listed(self, lowered: str) -> bool:
        return bool(self.summary_of(lowered) & IS_KNOWN or self._listing(lowered))

    def accentings(self, lowered: str, searches: bool = True) -> dict[str, float]:
        """Maps each way to accent a bare word to its odds. Unless it `searches`, those are only the corpus's."""
        if seen := self.spellings.accentings.get(lowered):
            return dict.fromkeys(seen, 1)
        if (
            not (searches and _SHORTEST_SEARCHED <= len(lowered) <= _LONGEST_SEARCHED)
            or self.summary_of(lowered) & IS_KNOWN
        ):
            return {}
        guess = self.spellings.with_usual_ending(lowered)
        listed = self._accent_search.spellings(lowered) if self._accent_search is not None else []
        if len(listed) < 2:
            spelling = listed[0][0] if listed else guess
            return {} if spelling == lowered else {spelling: 1}
        odds = {
            spelling: math.exp(-PENALTY_UNIT * penalty) * (_USUAL_ENDING_ODDS if spelling[-2:] == guess[-2:] else 1)
            for spelling, penalty in listed
        }
        best = max(odds.values())
        return {spelling: one / best for spelling, one in odds.items()}

    def _without_unusual_marks(self, lowered: str) -> list[str]:
        """Reads a word that has marks which the language does not spell with, as a textbook's чита́ет has."""
        if self._is_listed(lowered):
            return []
        unmarked = "".join(bare(letter) if self.is_unusual_letter(letter) else letter for letter in lowered)
        if self._is_listed(unmarked):
            return [unmarked]
        return list(filter(self._is_listed, self.accentings(bare(lowered)))) if self.uses_accents else []

    def _accent_slip(self, word: str, lowered: str) -> int:
        """Returns the slip from a spelling to the typed word. Custom allows German "fuer" and French "Etat"."""
        if len(word) > len(bare(lowered)) and not self.summary_of(word.lower()) & IS_KNOWN:
            return 0
        if not word.islower() and "bare_capitals" in self._conventions.traits and len(word) == len(lowered):
            pairs = zip(word, lowered, strict=True)
            return ACCENT_SLIP * any(typed.islower() and typed != letter for typed, letter in pairs)
        return ACCENT_SLIP

    def _variants(self, word: str, lowered: str, searches: bool) -> dict[str, tuple[float, int]]:
        """Maps each way to accent a word, in lower case and as typed first, to its odds and its slip."""
        variants: dict[str, tuple[float, int]] = {lowered: (1, 0)}
        if has_accent(word):
            if any(map(self.is_unusual_letter, word)):
                variants |= dict.fromkeys(self._without_unusual_marks(lowered), (1 / UNLISTED_COUNT, 0))
        elif self.uses_accents:
            for spelling, odds in self.accentings(bare(lowered), searches).items():
                variants[spelling] = odds, 0 if spelling == lowered else self._accent_slip(word, spelling)
        return variants

    def _in_any_case(self, word: str, lowered: str, listing: str, unseen: float) -> dict[str, float]:
        """Maps each casing of a variant to its count, for a word that was typed all in one case. That case is first."""
        known, in_capitals = self.corpus_casings(lowered), not word.islower()
        if known == [lowered] and not in_capitals:
            return {lowered: self.count_of(lowered) + unseen}
        share = 0.0
        # "svp" is no name.
        if lowered not in known and (listing or not lacks_vowels(lowered)):
            odds = UNIT * summed_weights(self.spellings.weights, capital_features(lowered, listing))
            share = 1 / (1 + math.exp(-odds))
        counts = {}
        if in_capitals:
            as_acronym = unseen * (_LISTED_ACRONYM_SHARE if listing or known else _ACRONYM_SHARE)
            if not (listing or known) and (len(word) <= _LONGEST_ACRONYM or lacks_vowels(lowered)):
                as_acronym = max(as_acronym, _SHORT_ACRONYM_COUNT)
            counts[in_case_of(word, lowered, self.has_dotless_i)] = as_acronym
        counts[lowered] = unseen * (1 - share)
        for spelling in known or [capitalised(lowered, self.has_dotless_i)]:
            counts.setdefault(spelling, unseen * share)
        return {spelling: self.count_of(spelling) + count for spelling, count in counts.items()}

    def _in_typed_case(self, word: str, lowered: str, listing: str, unseen: float, opens: bool) -> dict[str, float]:
        """Does the same for any other word, whose capitals are meant."""
        spelling = in_case_of(word, lowered, self.has_dotless_i)
        in_lower_case = 0 if spelling == lowered else self.count_of(lowered) * (1 if opens else _CAPITAL_SHARE)
        if opens and spelling[0] == "I" and self.has_dotless_i and (in_lower_case or "l" in listing):
            # Later stages would take "Irmaklar" for "irmaklar", and not for "ırmaklar".
            as_name = self.count_of(spelling) + (unseen if "C" in listing else UNLISTED_COUNT)
            return {spelling: as_name, lowered: in_lower_case + unseen}
        count = self.count_of(spelling)
        if spelling == word:
            # A dictionary lacks most names, but a capital that opens a sentence is less of a sign of one.
            unseen = max(unseen, _OPENING_NAME_COUNT) if opens else UNSEEN_COUNT
        # The model would take "Sarà" for a name too, where it knows what "sarà" is.
        is_known_only_so = spelling != word and in_lower_case > 0 and count < UNSEEN_COUNT <= self.count_of(lowered)
        return {lowered if is_known_only_so else spelling: count + in_lower_case + unseen}

    def word(self, word: str, opens: bool, among_accents: bool) -> Word:
        """Describes a normalised word, given whether it opens its sentence and whether that has any accent."""
        if not word.isalpha():
            kind = symbols.kind_of(word)
            if kind in self._symbol_kinds and not self.summary_of(word.lower()) & IS_KNOWN:
                return Word([(word, 0, 0)], symbol=self._symbol_kinds.index(kind))
            if kind not in (None, "clitic") or not any(map(str.isalpha, word)):
                return Word([(word, 0, 0)])
        lacks_case = self.uses_capitals if word.islower() else self.has_case and word.isupper()
        lowered = lower_case(word, self.has_dotless_i)
        found: dict[str, tuple[float, int]] = {}
        totals, typed_listing, has_real_rival = [0.0] * 4, "", False  # The totals are by the bits of the slips.
        for variant, (odds, accent_slip) in self._variants(word, lowered, not among_accents).items():
            listing = self._listing(variant)
            unseen = odds * self._unseen_count(listing)
            if lacks_case:
                counts = self._in_any_case(word, variant, listing, unseen)
            else:
                counts = self._in_typed_case(word, variant, listing, unseen, opens)
            if not found:
                typed_listing = listing
            elif listing or self.summary_of(variant) & IS_KNOWN:
                has_real_rival = True
            elif word.istitle():
                continue  # The usual endings say nothing of a name.
            for number, (spelling, count) in enumerate(counts.items()):
                slips = accent_slip | CASE_SLIP * (lacks_case and number > 0)
                if count > 0 and len(spelling) <= MAX_WORD and spelling not in found:
                    found[spelling if found else word] = count, slips
                    totals[slips] += count
        if len(found) < 2:
            return Word([(word, 0, 0)])
        typed, *rivals = [(one, round(math.log(count) / SCORE_UNIT), slips) for one, (count, slips) in found.items()]
        rivals.sort(key=itemgetter(1), reverse=True)
        has_right_accents = bool(typed_listing or self.summary_of(lowered) & IS_KNOWN)
        is_stressed = word.isupper() and len(word) > _LONGEST_ACRONYM and (has_right_accents or has_real_rival)
        may_be_name = word[0].isupper() and not is_stressed
        has_right_case = self.count_of(word) >= UNSEEN_COUNT or (word.islower() and "l" in typed_listing)
        as_typed, with_accents, with_case, with_both = totals
        return Word(
            [typed, *rivals[: MOST_READINGS - 1]],
            # A guess from the word's ending is no evidence.
            _doubt(has_real_rival * (with_accents + with_both), as_typed + with_case, has_right_accents, may_be_name),
            _doubt(with_case + with_both, as_typed + with_accents, has_right_case, may_be_name),
        )
