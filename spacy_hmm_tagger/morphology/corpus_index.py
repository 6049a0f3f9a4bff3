"""What the training corpus says about lemmas: each word's occurrences, and the edits that each ending makes likely.

The kernel has a compiled twin. lemmatiser.py decides what to make of the answers.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NamedTuple

from ..sharing import cached_property
from ..tagsets.states import States
from ..text.case import UNCASED, case_class, lower, upper
from ..text.edits import UNCHANGED, Edit, regular_edit
from .tally import Tally

LONGEST_ENDING = 8
ENDING_STRENGTH = 3.0  # a shorter ending weighs as much as this many words with the longer one
_MOST_EDITS = 6
CASING_SAMPLE = 200
LEAST_WEIGHT = 0.01  # a lighter entry is an irregular form from a word list, and says nothing of other words
LONGEST_SYMBOL = 3  # capitals set a word this short apart from its lower-case twin, as with g and G
USUAL_SHARE = 0.005  # of an edit's probability that comes from all words with the same features, whatever their ending
SURE = 0.995  # Where this share of words are their own lemmas, no longer ending is looked at.
MOSTLY = 0.9  # Where this share are, they count as uninflected.
PART_STRENGTH = 20  # all the words of a part of speech weigh as much as this many with the same features
LISTED, ATTESTED = 1, 2  # Bits: a lemma is in the word list, or in the corpus.
_KEEP, _LOWER, _CAPITALISE = range(3)


class Entry(NamedTuple):
    """Holds one row of the tally: a word as it was seen with a state, features and a lemma."""

    word: str
    state: int
    morph: int  # the number of its features, or -1
    lemma: str
    weight: float


class _Ending:
    """Holds the edits of the words that end alike.

    The tree of longer endings grows only as far as it is asked about.
    """

    def __init__(self, words: list[tuple[str, Edit]], length: int, shorter: Mapping[Edit, float]) -> None:
        self._words, self.length = words, length
        counts = Counter(edit for _, edit in words)
        self.size = len(words)
        self.novelty = sum(count == 1 for count in counts.values()) / (len(words) + 1)
        # An edit that removes more than this ending gets its turn further down the tree.
        mass = {edit: float(count) for edit, count in counts.items() if len(edit.old_end) <= length + 1}
        for edit, probability in shorter.items():
            mass[edit] = mass.get(edit, 0) + ENDING_STRENGTH * probability
        likeliest = sorted(mass, key=mass.__getitem__, reverse=True)[:_MOST_EDITS]
        self.edits = {edit: mass[edit] / (len(words) + ENDING_STRENGTH) for edit in likeliest}
        self.longer: dict[str, _Ending] = {}

    @cached_property
    def by_letter(self) -> dict[str, list[tuple[str, Edit]]]:
        groups = defaultdict(list)
        for word, edit in self._words:
            if len(word) > self.length:
                groups[word[-self.length - 1]].append((word, edit))
        return dict(groups)

    def longest(self, lowered: str) -> "_Ending":
        """Returns the node for as much of the word's ending as is known and matters."""
        node = self
        for letter in lowered[: -LONGEST_ENDING - 1 : -1]:
            if node.edits.get(UNCHANGED, 0) > SURE or letter not in node.by_letter:
                break
            if letter not in node.longer:
                node.longer[letter] = _Ending(node.by_letter[letter], node.length + 1, node.edits)
            node = node.longer[letter]
        return node


def _recased(word: str, change: int) -> str:
    if change == _KEEP:
        return word
    return lower(word) if change == _LOWER else upper(word[:1]) + lower(word[1:])


def _in_case(entries: list[Entry], case: int) -> list[Entry]:
    """Returns a sample of the entries whose word is in that case."""
    return list(islice((entry for entry in reversed(entries) if case_class(entry.word) == case), CASING_SAMPLE))


def parts_of(states: States) -> list[str]:
    """Returns each state's part of speech."""
    return [state.upos or state.tag for state in states.items]


class CorpusIndex:
    """Answers the lemmatiser's questions about the corpus.

    `word_list` has further lemmas for each UPOS. Words are as `with_joiners` gives them.
    """

    def __init__(self, tally: Tally, states: States, word_list: Mapping[str, Iterable[str]]) -> None:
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
        self._word_list = word_list
        self._forms = {(lower(e.lemma), e.state, e.morph) for entries in self._by_state.values() for e in entries}
        self._trees: dict[tuple[str, int, int], _Ending] = {}
        self._lemmas: dict[str, dict[str, int]] = {}
        self._casings: dict[tuple[int, int], int] = {}

    def is_uninflected(self, state: int, morph: int) -> bool:
        """Says whether words in the state, with these features, are nearly always their own lemmas."""
        return self._tree(self._parts[state], state, morph).edits.get(UNCHANGED, 0) > MOSTLY

    def is_base_form(self, lowered: str, state: int, morph: int) -> bool:
        """Says whether the word is a known lemma, and uninflected here."""
        return bool(self.knows(lowered, state)) and self.is_uninflected(state, morph)

    def seen(self, word: str, state: int, morph: int) -> str | None:
        """Returns the lemma from the occurrences that are most like this one. They must have its part of speech."""
        if (lowered := lower(word)) not in self._by_word:
            return None
        alike = [entry for entry in self._by_word[lowered] if self._parts[entry.state] == self._parts[state]]
        if not alike:
            return None
        # "saw" was seen as a past tense, but as an infinitive it is another verb.
        is_new_state = all(entry.state != state for entry in alike)
        if is_new_state and self.is_base_form(lowered, state, morph):
            return None
        if len(alike) > 1:
            # The same state counts most, then the same capitals, and then the same features.
            alike = [entry for entry in alike if entry.state == state] or alike
            alike = [entry for entry in alike if entry.word == word] or alike
            alike = [entry for entry in alike if entry.morph == morph] or alike
        weights: dict[str, float] = {}
        for entry in alike:
            weights[entry.lemma] = weights.get(entry.lemma, 0) + entry.weight
        lemma = max(weights, key=weights.__getitem__)
        # That "tabs" was once taken for a singular says nothing of the plural.
        if is_new_state and lower(lemma) == lowered and not self.is_uninflected(state, morph):
            return None
        # "DANIEL" says nothing of the capitals in the lemma of "Daniel", and nor does "G" for "g".
        case_matters = self._parts[state] == "PROPN" or (word == lowered and len(word) <= LONGEST_SYMBOL)
        is_only_another_casing = alike[0].word != word and lower(lemma) == lowered
        return None if case_matters and is_only_another_casing else lemma

    def _tree(self, part: str, state: int = -1, morph: int = -1) -> _Ending:
        """Returns the tree of endings for a part of speech, or for a state with features if those are given."""
        if (part, state, morph) not in self._trees:
            in_state = [entry for entry in self._by_state.get(state, ()) if entry.morph == morph]
            entries = self._by_part.get(part, []) if state < 0 else in_state
            pairs = dict.fromkeys((lower(e.word), lower(e.lemma)) for e in entries if e.weight >= LEAST_WEIGHT)
            words = [(word, edit) for word, lemma in pairs if (edit := regular_edit(word, lemma))]
            self._trees[part, state, morph] = _Ending(words, 0, {})
        return self._trees[part, state, morph]

    def _known_lemmas(self, part: str) -> dict[str, int]:
        if part not in self._lemmas:
            seen = (lower(entry.lemma) for entry in self._by_part.get(part, ()) if entry.weight >= LEAST_WEIGHT)
            listed = dict.fromkeys(self._word_list.get(part, ()), LISTED)
            self._lemmas[part] = listed | {lemma: listed.get(lemma, 0) | ATTESTED for lemma in seen}
        return self._lemmas[part]

    def _casing(self, state: int, case: int) -> int:
        """Returns what most often happens to the capitals of such a word."""
        if (state, case) not in self._casings:
            in_state, in_part = self._by_state.get(state, []), self._by_part.get(self._parts[state], [])
            alike = _in_case(in_state, case) or _in_case(in_part, case)
            hits = [
                sum(_recased(entry.word, change)[:2] == entry.lemma[:2] for entry in alike)
                for change in (_KEEP, _LOWER, _CAPITALISE)
            ]
            self._casings[state, case] = hits.index(max(hits))
        return self._casings[state, case]

    def recased(self, word: str, state: int) -> str:
        """Returns the word with the capitals that the lemma of such a word most often has."""
        case = case_class(word)
        return word if case == UNCASED else _recased(word, self._casing(state, case))

    def edits(self, lowered: str, state: int, morph: int) -> list[tuple[Edit, float]]:
        """Returns the edits that fit the word, with their probabilities given its ending, state and features."""
        part = self._parts[state]
        narrow = self._tree(part, state, morph)
        # The words with the same features know best, but there may be few of them.
        narrow_share = narrow.size / (narrow.size + PART_STRENGTH)
        edits = {UNCHANGED: 0.0}
        for tree, share in (self._tree(part), 1 - narrow_share), (narrow, narrow_share):
            for edit, probability in tree.longest(lowered).edits.items():
                edits[edit] = edits.get(edit, 0) + share * probability
        # A long ending all but rules out the usual edit, and yet that may be the one to give a known lemma.
        for edit, probability in narrow.edits.items():
            edits[edit] = edits.get(edit, 0) + USUAL_SHARE * probability
        return [(edit, probability) for edit, probability in edits.items() if edit.fits(lowered)]

    def novelty(self, state: int) -> float:
        """Returns the Good-Turing chance that a new word with the state's part of speech has an unseen edit."""
        return self._tree(self._parts[state]).novelty

    def knows(self, lowered: str, state: int) -> int:
        """Returns bits that say if a lemma with the state's part of speech is LISTED, and if it is ATTESTED."""
        return self._known_lemmas(self._parts[state]).get(lowered, 0)

    def has_form(self, lowered: str, state: int, morph: int) -> bool:
        """Says whether a form of the lemma was seen in the state, with these features or with none given."""
        return (lowered, state, morph) in self._forms or (lowered, state, -1) in self._forms
