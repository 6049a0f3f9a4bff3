"""Finds out whether a sentence lacks its usual capitals or accents, and gives each word its usual spelling."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import compress, groupby
from typing import Any, NamedTuple

import numpy as np

from ..features.dictionary import Dictionary
from ..languages.conventions import conventions_of
from ..learning.hashed import summed_weights
from ..native import kernel
from ..sharing import cached_property
from ..storage.modelfile import Parts, checked, reading, unpack
from ..tables.keys import text_key
from ..tagsets.states import States
from ..text.case import UNCASED, UPPER, case_class
from ..text.letters import bare, capitalised, has_accent, in_case_of, lacks_vowels, lower_case
from ..text.normalise import MAX_WORD
from . import symbols
from .accents import AccentSearch
from .tables import (
    ENOUGH_EVIDENCE,
    HAS_OTHER_CASING,
    IS_KNOWN,
    MOST_EVIDENCE,
    Spellings,
    capital_features,
    listed_casings,
    spelling_features,
)

_SHORTEST_RUN_OF_CAPITALS = 3  # in words
_LONGEST_ACRONYM = 3  # A longer word in capitals, among others that are not, is taken to be stressed.
_LEAST_WORDS_TO_GUESS_NAMES = 3
_SHORTEST_SEARCHED = 3  # in letters
_MOST_REMEMBERED = 1 << 14


class Reading(NamedTuple):
    """What to change in one sentence before it is tagged, by each token's place."""

    spellings: dict[int, str]
    allowed: dict[int, frozenset[int]]  # the only states that an emoji, a handle or the like may take


class Respeller:
    """Respells sentences for one model. Threads may share it.

    Args:
        parts: What `learn_spellings` gave. Its tables stay packed until a sentence needs them.
        states: The model's states.
        dictionary: The model's dictionary, if it has one.
        lang: The code of the model's language.
    """

    def __init__(self, parts: Parts, states: States, dictionary: Dictionary | None, lang: str | None) -> None:
        self.parts, self._dictionary, self._conventions = parts, dictionary, conventions_of(lang)
        self._has_dotless_i = "dotless_i" in self._conventions.traits
        self._alphabet = frozenset(parts["alphabet"])
        self._has_case = bool(parts["has_case"])  # whether its script has capitals at all
        self._uses_capitals, self._uses_accents = bool(parts["uses_capitals"]), bool(parts["uses_accents"])
        self._fitting_states = symbols.fitting_states(parts["untaught_kinds"], states)
        self._packed = checked(parts["packed"], np.uint8, None)
        self._keys = checked(parts["keys"], np.uint64, None)
        self._summaries = checked(parts["summaries"], np.uint8, len(self._keys))
        self._is_unusual_letter = lru_cache(_MOST_REMEMBERED)(self.is_unusual_letter)
        compiled = kernel("respelling._sieve")
        self.sieve: Any = compiled and compiled.Sieve(
            self._keys,
            self._summaries,
            dictionary and dictionary.compiled,
            self.is_unusual_letter,
            has_case=self._has_case,
            uses_capitals=self._uses_capitals,
            uses_accents=self._uses_accents,
            lacks_numbers="number" in self._fitting_states,
        )
        self._summary: Callable[[str], int] = self.sieve.summary_of if self.sieve else self._summary_by_key

    @cached_property
    def summaries(self) -> dict[int, int]:
        """Maps each word's key to its summary."""
        return dict(zip(self._keys.tolist(), self._summaries.tolist(), strict=True))

    def _summary_by_key(self, word: str) -> int:
        return self.summaries.get(text_key(word), 0)

    def _is_known(self, lowered: str) -> bool:
        return bool(self._summary(lowered) & IS_KNOWN)

    def _evidence(self, bare_word: str) -> int:
        """Says how strongly the word shows that its writer leaves accents out."""
        return self._summary(bare_word) & MOST_EVIDENCE

    def _is_always_lower_case(self, lowered: str) -> bool:
        summary = self._summary(lowered)
        return bool(summary & IS_KNOWN) and not summary & HAS_OTHER_CASING

    def _casings(self, lowered: str) -> list[str]:
        """Lists the ways that the corpus writes a word inside a sentence, which are none if it lacks the word."""
        summary = self._summary(lowered)
        if summary & HAS_OTHER_CASING:
            return self.spellings.casings.get(lowered) or [capitalised(lowered, self._has_dotless_i)]
        return [lowered] if summary & IS_KNOWN else []

    @cached_property
    def spellings(self) -> Spellings:
        """Unpacks and checks what the file holds."""
        with reading("the model"):
            return Spellings.from_parts(unpack(self._packed, "the model"))

    @cached_property
    def _search_dictionary(self) -> Callable[[str], list[str]]:
        if self._dictionary is None or not self._uses_accents:
            return lambda word: []
        pairs, transliterations = self.spellings.letter_pairs, self._conventions.transliterations
        search = AccentSearch(self._dictionary, pairs, transliterations, self._has_dotless_i)
        return lru_cache(_MOST_REMEMBERED)(search.spellings)

    def is_unusual_letter(self, letter: str) -> bool:
        """Says whether the letter has an accent that the corpus does not use, or is Turkish "I", which needs care."""
        if letter == "I":
            return self._has_dotless_i
        return has_accent(letter) and lower_case(letter, self._has_dotless_i) not in self._alphabet

    def is_unaccented(self, word: str) -> bool:
        """Says whether the word by itself shows that its accents were left out, as Portuguese "nao" does."""
        return self._evidence(word.lower()) >= ENOUGH_EVIDENCE

    def read(self, words: Sequence[str]) -> Reading:
        """Reads one sentence of normalised words."""
        if not words:
            return Reading({}, {})
        # Normalised words hold no line break, and one long string is far quicker to change than many short ones.
        text = "\n".join(words)
        caseless = set(self._places_without_case(words, text.islower()) if self._has_case else ())
        lowered_text = lower_case(text, self._has_dotless_i)
        lowered, bare_words = lowered_text.split("\n"), bare(lowered_text).split("\n")
        lacks_accents = self._uses_accents and not has_accent(text) and self._lacks_accents(words, bare_words, caseless)
        spellings = {}
        # A word in lower case that the corpus only has so, as most are, needs no look.
        recased = {at for at in caseless if words[at] != lowered[at] or not self._is_always_lower_case(lowered[at])}
        for place in range(len(words)) if lacks_accents else recased.union(self._odd_places(text, bare_words)):
            word = words[place]
            if not any(map(str.isalpha, word)) or symbols.kind_of(word) not in (None, "clitic"):
                continue
            if lacks_accents:
                accented = self._with_accents(bare_words, place, may_be_name=place in caseless or not word.islower())
            else:
                accented = self._with_usual_accents(word, lowered[place], bare_words, place)
            if place in caseless:
                spelling = self._in_usual_case(accented, word, bare_words, place)
            elif self._opens_with_dotless_i(words, accented, place):
                spelling = accented
            else:
                spelling = word if accented == lowered[place] else in_case_of(word, accented, self._has_dotless_i)
            if spelling != word and 0 < len(spelling) <= MAX_WORD:
                spellings[place] = spelling
        return Reading(spellings, self._allowed_for_symbols(words))

    def _allowed_for_symbols(self, words: Sequence[str]) -> dict[int, frozenset[int]]:
        allowed = {}
        for place, word in enumerate(words):
            if not word.isalpha() and not self._is_known(word.lower()):
                kind = symbols.kind_of(word)
                if kind in self._fitting_states:
                    allowed[place] = self._fitting_states[kind]
        return allowed

    def _odd_places(self, text: str, bare_words: list[str]) -> list[int]:
        """Lists the words that may need mending in an ordinary sentence, whose `text` has one word on each line."""
        by_word = map(self._evidence, bare_words) if self._uses_accents else ()
        places = [place for place, evidence in enumerate(by_word) if evidence >= ENOUGH_EVIDENCE]
        # Turkish "I" is the only letter of ASCII that may be unusual.
        for letter in filter(self._is_unusual_letter, {"I"} if text.isascii() else set(text)):
            places += [place for place, word in enumerate(text.split("\n")) if letter in word]
        return places

    def _is_listed(self, lowered: str) -> bool:
        return self._is_known(lowered) or bool(listed_casings(lowered, self._dictionary, self._has_dotless_i))

    def _is_acronym(self, word: str) -> bool:
        """Says whether a word in capitals is most often so written. Only then has it a summary of its own."""
        return bool(self._summary(word))

    def _places_without_case(self, words: Sequence[str], is_lower_case: bool) -> Iterator[int]:
        """Yields the words whose case says nothing: all of a sentence that is in one case, or a run of capitals."""
        if is_lower_case:
            yield from compress(range(len(words)), map(str.islower, words)) if self._uses_capitals else ()
            return
        cases = list(map(case_class, words))
        cased = [place for place, case in enumerate(cases) if case != UNCASED]
        for case, group in groupby(cased, cases.__getitem__):
            run = list(group)
            unusual = [at for at in run if case == UPPER and len(words[at]) > 1 and not self._is_acronym(words[at])]
            # He watches CBS, NBC, CNN and Fox.
            is_list = len(run) < len(cased) and all(words[at + 1] in (",", "/") for at in run[:-1])
            if unusual and not is_list and len(run) >= min(_SHORTEST_RUN_OF_CAPITALS, max(len(cased), 2)):
                yield from run
                continue
            for place in unusual:
                # c'est TRÈS bien
                is_long = len(words[place]) > _LONGEST_ACRONYM or len(cased) == 1
                lowered = lower_case(words[place], self._has_dotless_i)
                if is_long and (self._is_listed(lowered) or self.is_unaccented(bare(lowered))):
                    yield place

    def _lacks_accents(self, words: Sequence[str], bare_words: list[str], caseless: set[int]) -> bool:
        """A sentence may have no accent by chance. It lacks them if its words are far likelier with some."""
        if sum(map(self._evidence, bare_words)) >= ENOUGH_EVIDENCE:
            return True
        # A name proves nothing, since it may be foreign.
        no_names = (
            bare_word
            for place, (word, bare_word) in enumerate(zip(words, bare_words, strict=True))
            if word.islower() or place == 0 or place in caseless
        )
        return any(not self._is_listed(word) and self._listed_spellings(word) for word in no_names)

    def _listed_spellings(self, bare_word: str) -> list[str]:
        is_word = len(bare_word) >= _SHORTEST_SEARCHED and bare_word.isalpha()
        return self._search_dictionary(bare_word) if is_word else []

    def _likeliest(self, spellings: list[str], bare_words: list[str], place: int) -> str:
        """Chooses between a word's spellings by its neighbours, as between French "a" and "à"."""
        best, best_score = spellings[0], 0
        for other in spellings[1:]:
            score = summed_weights(self.spellings.weights, spelling_features(other, bare_words, place))
            if score > best_score:
                best, best_score = other, score
        return best

    def _with_accents(self, bare_words: list[str], place: int, may_be_name: bool = True) -> str:
        """Spells a word of a sentence that lacks its accents, in lower case."""
        word = bare_words[place]
        if word in self.spellings.accentings:
            return self._likeliest(self.spellings.accentings[word], bare_words, place)
        if self._is_known(word):
            return word
        guess, listed = self.spellings.with_usual_ending(word), self._listed_spellings(word)
        if listed:
            return next((spelling for spelling in listed if spelling[-2:] == guess[-2:]), listed[0])
        return word if may_be_name else guess

    def _with_usual_accents(self, word: str, lowered: str, bare_words: list[str], place: int) -> str:
        """Spells a word of any other sentence, in lower case. It changes only if it is plainly not as usual."""
        if not has_accent(word) and self.is_unaccented(bare_words[place]):
            return self._with_accents(bare_words, place)
        if self._is_known(lowered) or not any(map(self.is_unusual_letter, word)):
            return lowered
        # A textbook marks stress or vowels: чита́ет.
        unmarked = "".join(bare(letter) if self.is_unusual_letter(letter) else letter for letter in lowered)
        if self._is_listed(unmarked):
            return unmarked
        respelt = self._with_accents(bare_words, place)
        return respelt if self._is_listed(respelt) and not self._is_listed(lowered) else lowered

    def _opens_with_dotless_i(self, words: Sequence[str], lowered: str, place: int) -> bool:
        """Says whether "Irmaklar" opens a sentence. Later stages would take it for "irmaklar", and not "ırmaklar"."""
        if not (self._has_dotless_i and words[place][0] == "I") or (place and words[place - 1][-1:].isalnum()):
            return False
        if casings := self._casings(lowered):
            return lowered in casings
        return "l" in listed_casings(lowered, self._dictionary, self._has_dotless_i)

    def _in_usual_case(self, lowered: str, typed: str, bare_words: list[str], place: int) -> str:
        if casings := self._casings(lowered):
            return self._likeliest(casings, bare_words, place)
        listing = listed_casings(lowered, self._dictionary, self._has_dotless_i)
        # "svp" and "SNCF" are no names, and have no other spelling.
        if not listing and (len(bare_words) < _LEAST_WORDS_TO_GUESS_NAMES or lacks_vowels(lowered)):
            return in_case_of(typed, lowered, self._has_dotless_i)
        score = summed_weights(self.spellings.weights, capital_features(lowered, listing, bare_words, place))
        return capitalised(lowered, self._has_dotless_i) if score > 0 else lowered
