"""Gives a word's lemma from its state and features. The strategies are tried in this order, the surest first.

1. The corpus has seen the word with this part of speech.
2. It is not a word, and so has no ending to change.
3. It is a known lemma, in a state whose words nearly always are their own.
4. An edit is guessed from its ending, with a strong liking for those that give a known lemma.
5. In a model with a dictionary of forms, a lemma that it supports may replace that guess.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..features.dictionary import Dictionary
from ..native import is_compiled
from ..tagsets.states import States
from ..text.case import is_symbol, lower
from ..text.normalise import MAX_WORD, with_joiners
from .corpus_index import ATTESTED, CorpusIndex, parts_of
from .dictionary_lemmas import Guess, best_lemma, rival_features
from .edits import UNCHANGED, Edit
from .non_words import cuts_at_apostrophe, drops_commas, is_non_word, without_commas
from .tally import Tally

# How much likelier an edit is if it gives a lemma that is unknown, listed, attested in the corpus, or both.
_ODDS = (1.0, 200.0, 200.0, 200.0)
# With a full word list, nearly every real lemma is listed, and one that is only attested may be a typo.
_ODDS_WITH_WORD_LIST = (1.0, 30_000.0, 300.0, 90_000.0)
# A lemma that is known to have another form here seldom has this one too: "star" gives "starred", and so not "stared".
_BLOCKED = 0.05
_LEAST_PROBABILITY = 1e-6  # of leaving a word as it is
_DERIVED = 40.0  # the odds for a lemma that is made from a known one
_LEAST_STEM, _LEAST_HEAD = 2, 4


class Lemmatiser:
    """`word_list` has more lemmas for each UPOS, and `trust` weighs the dictionary's. For one thread at a time."""

    def __init__(
        self,
        tally: Tally,
        states: States,
        word_list: Mapping[str, Iterable[str]],
        dictionary: Dictionary | None = None,
        trust: np.ndarray | None = None,
    ) -> None:
        self._dictionary, self._trust = dictionary, None if trust is None else trust.data
        self._memo = None
        if is_compiled():
            from . import _corpus_index, _memo

            self._corpus, self._memo = _corpus_index.CorpusIndex(tally, states, word_list), _memo.Memo(self.lemma)
        else:
            self._corpus = CorpusIndex(tally, states, word_list)
        self._parts, self._listed_parts = parts_of(states), frozenset(word_list)
        self._noun, self._adjective = (self._parts.index(p) if p in self._parts else 0 for p in ("NOUN", "ADJ"))
        self._drops_commas, self._cuts_at_apostrophe = drops_commas(tally), cuts_at_apostrophe(tally)

    def lemmas(self, tokens: Sequence[str], states: np.ndarray, morphs: np.ndarray) -> list[str]:
        """The lemma of each token as it was typed. `morphs` are the numbers of their features."""
        if self._memo:
            return self._memo.lemmas(tokens, states, morphs)
        return list(map(self.lemma, tokens, states.tolist(), morphs.tolist()))

    def lemma(self, token: str, state: int, morph: int) -> str:
        """The lemma of one token. One with nothing visible in it is its own."""
        word = token if token.isascii() and token.isalnum() else with_joiners(token)
        if not word or len(word) > MAX_WORD:
            return word or token
        lemma = self._corpus.seen(word, state, morph) or self._unseen(word, state, morph)
        # An emoji keeps the invisible marks that hold it together.
        return token if word is not token and lemma == word and is_symbol(word) else lemma

    def guess_and_rivals(self, word: str, state: int, morph: int) -> tuple[Guess, dict[str, list[int]]] | None:
        """What the dictionary is weighed on. None if the corpus has seen the word, or if it is no word."""
        assert self._dictionary is not None
        if is_non_word(word) or self._corpus.seen(word, state, morph):
            return None
        guess = Guess(word, state, morph, self._by_spelling(word, state, morph))
        return guess, rival_features(guess, self._parts[state], self._dictionary, self._corpus)

    def _unseen(self, word: str, state: int, morph: int) -> str:
        if self._dictionary and (contest := self.guess_and_rivals(word, state, morph)):
            return best_lemma(*contest, self._trust) if self._trust else contest[0].lemma
        return self._by_spelling(word, state, morph)

    def _by_spelling(self, word: str, state: int, morph: int) -> str:
        if is_non_word(word):
            word = (word.partition("'")[0] or word) if self._cuts_at_apostrophe and word[0].isdigit() else word
            return without_commas(word) if self._drops_commas else word
        corpus, lowered, has_word_list = self._corpus, lower(word), bool(self._listed_parts)
        if corpus.is_base_form(lowered, state, morph):
            return corpus.recased(word, state)
        # A capital marks a name or an acronym, whose last letters are no ending: Evans, DOS.
        is_name = self._parts[state] == "PROPN" or (has_word_list and word != lowered)
        edit = UNCHANGED if is_name and corpus.is_uninflected(state, morph) else self._guess(lowered, state, morph)
        if word == lowered or not has_word_list or not self._keeps_capitals(word, edit.apply(lowered), state):
            word = corpus.recased(word, state)
        return word if edit is UNCHANGED else edit.apply(word)

    def _keeps_capitals(self, word: str, lemma: str, state: int) -> bool:
        """Acronyms do, as in "APIs", and so do words that the word list has only with a capital, such as "Korean"."""
        if word[1:] != lower(word[1:]):
            return not word.isupper() or not self._corpus.knows(lemma, state)
        return not self._corpus.knows(lemma, state) and bool(self._corpus.knows(lemma.capitalize(), self._adjective))

    def _guess(self, lowered: str, state: int, morph: int) -> Edit:
        corpus, has_word_list = self._corpus, bool(self._listed_parts)
        factors = _ODDS_WITH_WORD_LIST if has_word_list else _ODDS
        best, best_odds = UNCHANGED, _LEAST_PROBABILITY
        for edit, odds in corpus.edits(lowered, state, morph):
            if odds * factors[-1] <= best_odds:
                continue
            lemma = edit.apply(lowered)
            if known := corpus.knows(lemma, state):
                odds *= factors[known] * (_BLOCKED if corpus.has_form(lemma, state, morph) else 1)
            elif has_word_list and edit is not UNCHANGED:
                odds *= self._odds_of_new_word(lemma, state)
            if odds > best_odds:
                best, best_odds = edit, odds
        return best if has_word_list else self._known_stem(lowered, state, best_odds) or best

    def _odds_of_new_word(self, lemma: str, state: int) -> float:
        """For a lemma that the word list lacks. New words are mostly nouns put to another use, or compounds."""
        knows, part = self._corpus.knows, self._parts[state]
        if part not in self._listed_parts or len(lemma) < _LEAST_STEM:
            return 0
        if knows(lemma, self._noun):
            return _DERIVED
        if part == "PROPN":
            return 0
        for start in range(_LEAST_STEM, len(lemma) - _LEAST_HEAD + 1):
            if knows(lemma[start:], state):
                return _DERIVED * (len(lemma) - start) / len(lemma)
        return 1

    def _known_stem(self, lowered: str, state: int, odds_to_beat: float) -> Edit | None:
        """Where new edits keep turning up, as in Turkish, the longest known lemma that begins the word is likely."""
        odds_a_letter = _ODDS[ATTESTED] * self._corpus.novelty(state) ** 2 / len(lowered)
        for length in range(len(lowered) - 1, _LEAST_STEM - 1, -1):
            if odds_a_letter * length <= odds_to_beat:
                break
            if self._corpus.knows(lowered[:length], state):
                return Edit("", "", lowered[length:], "")
        return None
