"""Gives a word's lemma from its state and features: by look-up if it was seen, and otherwise by its ending.

The kernel has a compiled twin.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..sharing import cached_property
from ..tagsets.states import States
from ..text.case import UNCASED, case_class, is_symbol, lower, upper
from ..text.normalise import MAX_WORD, spelling_of
from .edits import UNCHANGED, Edit, edit_between
from .tally import Tally

LONGEST_ENDING = 8
ENDING_STRENGTH = 3.0  # a shorter ending weighs as much as this many words with the longer one
_MOST_EDITS = 6
CASING_SAMPLE = 200
KNOWN_LEMMA_ODDS = 200.0  # how much likelier an edit is if it gives a lemma that is known
LEAST_ODDS = 1e-6  # of leaving a word as it is
SURE, MOSTLY = 0.995, 0.9
PART_STRENGTH = 20  # all the words of a part of speech weigh as much as this many with the same features
_KEEP, _LOWER, _CAPITALISE = range(3)
_GROUPED_NUMBER = re.compile(r"[0-9]{1,3}(,[0-9]{3})+(\.[0-9]+)?")


class Entry(NamedTuple):
    """One way that a word was seen."""

    word: str
    state: int
    morph: int  # the number of its features, or -1
    lemma: str
    weight: float


class _Ending:
    """The edits of the words that end alike. The tree of longer endings grows only as far as it is asked about."""

    def __init__(self, words: list[tuple[str, Edit]], length: int, shorter: Mapping[Edit, float]) -> None:
        self._words, self._length = words, length
        counts = Counter(edit for _, edit in words)
        self.size = len(words)
        self.novelty = sum(count == 1 for count in counts.values()) / (len(words) + 1)
        # An edit that removes more than this ending gets its turn further down the tree.
        mass = {edit: float(count) for edit, count in counts.items() if len(edit.old_end) <= length + 1}
        for edit, probability in shorter.items():
            mass[edit] = mass.get(edit, 0) + ENDING_STRENGTH * probability
        likeliest = sorted(mass, key=mass.__getitem__, reverse=True)[:_MOST_EDITS]
        self.edits = {edit: mass[edit] / (len(words) + ENDING_STRENGTH) for edit in likeliest}
        self._longer: dict[str, _Ending] = {}

    @cached_property
    def _by_letter(self) -> dict[str, list[tuple[str, Edit]]]:
        groups = defaultdict(list)
        for word, edit in self._words:
            if len(word) > self._length:
                groups[word[-self._length - 1]].append((word, edit))
        return dict(groups)

    def longest(self, lowered: str) -> "_Ending":
        """The node for as much of the word's ending as is known and matters."""
        node = self
        for letter in lowered[: -LONGEST_ENDING - 1 : -1]:
            if node.edits.get(UNCHANGED, 0) > SURE or letter not in node._by_letter:
                break
            if letter not in node._longer:
                node._longer[letter] = _Ending(node._by_letter[letter], node._length + 1, node.edits)
            node = node._longer[letter]
        return node


def _recased(word: str, change: int) -> str:
    if change == _KEEP:
        return word
    return lower(word) if change == _LOWER else upper(word[:1]) + lower(word[1:])


def _in_case(entries: list[Entry], case: int) -> list[Entry]:
    """Some of those whose word is in that case."""
    return list(islice((entry for entry in reversed(entries) if case_class(entry.word) == case), CASING_SAMPLE))


def parts_of(states: States) -> list[str]:
    """Each state's part of speech."""
    return [state.upos or state.tag for state in states.items]


def without_commas(word: str) -> str:
    """Turns "12,000" into "12000", and leaves all but such numbers alone."""
    return word.replace(",", "") if _GROUPED_NUMBER.fullmatch(word) else word


def drops_commas(tally: Tally) -> bool:
    """Whether the corpus mostly does that in its lemmas."""
    numbers = [number for number, text in enumerate(tally.texts) if "," in text and without_commas(text) != text]
    rows = np.flatnonzero(np.isin(tally.word, numbers) & (tally.lemma >= 0))
    lemmas = tally.lemma[rows[np.unique(tally.word[rows], return_index=True)[1]]].tolist()
    return 2 * sum("," not in tally.texts[lemma] for lemma in lemmas) > len(lemmas)


class Lemmatiser:
    """`dictionary` lists further lemmas for each UPOS, which help to choose between edits."""

    def __init__(self, tally: Tally, states: States, dictionary: Mapping[str, Iterable[str]]) -> None:
        self._parts = parts_of(states)
        self._by_word: dict[str, list[Entry]] = defaultdict(list)
        self._by_part: dict[str, list[Entry]] = defaultdict(list)
        self._by_state: dict[int, list[Entry]] = defaultdict(list)
        texts, *columns = tally
        rows = zip(*(column[tally.lemma >= 0].tolist() for column in columns), strict=True)
        for word, state, morph, lemma, weight in rows:
            entry = Entry(texts[word], state, morph, texts[lemma], weight)
            self._by_word[lower(entry.word)].append(entry)
            self._by_state[entry.state].append(entry)
            self._by_part[self._parts[entry.state]].append(entry)
        self._dictionary, self._drops_commas = dictionary, drops_commas(tally)
        self._trees: dict[tuple[str, int, int], _Ending] = {}
        self._lemmas: dict[str, frozenset[str]] = {}
        self._casings: dict[tuple[int, int], int] = {}

    def _is_base_form(self, lowered: str, state: int, morph: int) -> bool:
        """Whether the word is a known lemma, in a state whose words are nearly always their own lemmas."""
        part = self._parts[state]
        return self._tree(part, state, morph).edits.get(UNCHANGED, 0) > MOSTLY and lowered in self._known_lemmas(part)

    def _seen(self, word: str, lowered: str, state: int, morph: int) -> str | None:
        """The lemma from the sightings that are most like this one. They must have its part of speech."""
        if lowered not in self._by_word:
            return None
        alike = [entry for entry in self._by_word[lowered] if self._parts[entry.state] == self._parts[state]]
        if not alike:
            return None
        # "saw" was seen as a past tense, but as an infinitive it is another verb.
        if all(entry.state != state for entry in alike) and self._is_base_form(lowered, state, morph):
            return None
        if len(alike) > 1:
            alike = [entry for entry in alike if entry.state == state] or alike
            alike = [entry for entry in alike if entry.word == word] or alike
            alike = [entry for entry in alike if entry.morph == morph] or alike
        weights: dict[str, float] = {}
        for entry in alike:
            weights[entry.lemma] = weights.get(entry.lemma, 0) + entry.weight
        lemma = max(weights, key=weights.__getitem__)
        is_name_spelt_anew = self._parts[state] == "PROPN" and alike[0].word != word and lower(lemma) == lowered
        return None if is_name_spelt_anew else lemma

    def _tree(self, part: str, state: int = -1, morph: int = -1) -> _Ending:
        """Of the words with a part of speech; or, if a state is given, of those with that state and features."""
        if (part, state, morph) not in self._trees:
            in_state = [entry for entry in self._by_state.get(state, ()) if entry.morph == morph]
            entries = self._by_part.get(part, []) if state < 0 else in_state
            pairs = dict.fromkeys((lower(entry.word), lower(entry.lemma)) for entry in entries)
            words = [(word, UNCHANGED if word == lemma else edit_between(word, lemma)) for word, lemma in pairs]
            self._trees[part, state, morph] = _Ending(words, 0, {})
        return self._trees[part, state, morph]

    def _known_lemmas(self, part: str) -> frozenset[str]:
        if part not in self._lemmas:
            seen = (lower(entry.lemma) for entry in self._by_part.get(part, ()))
            self._lemmas[part] = frozenset([*seen, *self._dictionary.get(part, ())])
        return self._lemmas[part]

    def _casing(self, state: int, case: int) -> int:
        """What most often happens to the capitals of such a word."""
        if (state, case) not in self._casings:
            alike = _in_case(self._by_state.get(state, []), case) or _in_case(
                self._by_part.get(self._parts[state], []), case
            )
            hits = [
                sum(_recased(entry.word, change)[:2] == entry.lemma[:2] for entry in alike)
                for change in (_KEEP, _LOWER, _CAPITALISE)
            ]
            self._casings[state, case] = hits.index(max(hits))
        return self._casings[state, case]

    def _likeliest_edit(self, lowered: str, state: int, morph: int) -> Edit:
        part = self._parts[state]
        narrow = self._tree(part, state, morph)
        narrow_edits = narrow.longest(lowered).edits
        if narrow_edits.get(UNCHANGED, 0) > SURE:
            return UNCHANGED
        # The words with the same features know best, but there may be few of them.
        tree, trust = self._tree(part), narrow.size / (narrow.size + PART_STRENGTH)
        edits = {edit: (1 - trust) * probability for edit, probability in tree.longest(lowered).edits.items()}
        for edit, probability in narrow_edits.items():
            edits[edit] = edits.get(edit, 0) + trust * probability
        known, odds = self._known_lemmas(part), {UNCHANGED: LEAST_ODDS}
        for edit, probability in edits.items():
            if edit.fits(lowered):
                odds[edit] = probability * (KNOWN_LEMMA_ODDS if edit.apply(lowered) in known else 1)
        # Where new edits keep turning up, as in Turkish, the longest known lemma that begins the word is a good guess.
        for length in range(len(lowered) - 1, 1, -1):
            if lowered[:length] in known:
                edit, novel = Edit("", "", lowered[length:], ""), tree.novelty**2
                odds[edit] = max(odds.get(edit, 0), KNOWN_LEMMA_ODDS * novel * length / len(lowered))
                break
        return max(odds, key=odds.__getitem__)

    def _lemma(self, word: str, state: int, morph: int) -> str:
        """The lemma of a word, as `spelling_of` gives it, in a state and with the features of that number."""
        if len(word) > MAX_WORD:
            return word
        lowered = lower(word)
        if (seen := self._seen(word, lowered, state, morph)) is not None:
            return seen
        if not any(map(str.isalpha, word)):
            return without_commas(word) if self._drops_commas else word
        if (case := case_class(word)) != UNCASED:
            word = _recased(word, self._casing(state, case))
        if self._is_base_form(lowered, state, morph):
            return word
        return self._likeliest_edit(lowered, state, morph).apply(word)

    def _token_lemma(self, token: str, state: int, morph: int) -> str:
        spelling = spelling_of(token)
        lemma = self._lemma(spelling, state, morph) if spelling else token
        # An emoji keeps the invisible marks that hold it together.
        return token if lemma == spelling and is_symbol(spelling) else lemma

    def lemmas(self, tokens: Sequence[str], states: np.ndarray, morphs: np.ndarray) -> list[str]:
        """The lemma of each token as it was typed. One with nothing visible in it is its own lemma."""
        return list(map(self._token_lemma, tokens, states.tolist(), morphs.tolist()))
