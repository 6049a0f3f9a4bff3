"""Gives a word's lemma from its state and features. The strategies are tried in this order, the surest first.

1. The corpus has seen the word with this part of speech: "geese" gives "goose".
2. It is not a word, and so has no ending to change: "#cats" stays.
3. It is a known lemma, in a state whose words nearly always are their own: the singular noun "lens" stays.
4. An edit is guessed from its ending, with a strong liking for those that give a known lemma: "stared" gives "stare".
5. In a model with a dictionary of forms, a lemma that it supports may replace that guess: "suivre" replaces "suivir".
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..features.dictionary import ALSO_A_VERB, Dictionary
from ..learning.hashed import summed_weights
from ..native import kernel
from ..tagsets.states import States
from ..text.case import is_symbol, lower, upper
from ..text.normalise import MAX_WORD, with_joiners
from .classifier import MorphClassifier
from .corpus_index import CorpusIndex, parts_of
from .dictionary_lemmas import Guess, candidate_features, find_candidates, is_listed
from .non_words import cuts_at_apostrophe, drops_commas, is_non_word, without_commas
from .spelling import SpellingGuesser
from .tally import Tally

_LONGEST_ACRONYM = 5


class Lemmatiser:
    """Gives lemmas, to one thread at a time.

    `word_list` has more lemmas for each UPOS, and `candidate_weights` choose between a guess and the dictionary's
    lemmas.
    """

    def __init__(
        self,
        tally: Tally,
        states: States,
        word_list: Mapping[str, Iterable[str]],
        dictionary: Dictionary | None = None,
        candidate_weights: np.ndarray | None = None,
        agreeing_parts: Collection[str] = (),
    ) -> None:
        self._dictionary = dictionary
        self._candidate_weights = candidate_weights if dictionary else None
        self._parts, self._agreeing_parts = parts_of(states), frozenset(agreeing_parts)
        self._find_candidates: Any = find_candidates
        self.for_runs: Any = self  # what has `lemmas` and `lemmas_alone`: with the kernel, a memory in front of this
        if compiled := kernel("morphology._lemmatiser"):
            self._corpus = kernel("morphology._corpus_index").CorpusIndex(tally, states, word_list)
            self._guesser = compiled.SpellingGuesser(self._corpus, self._parts, frozenset(word_list))
            self._find_candidates = compiled.find_candidates
            weighed = None if self._candidate_weights is None else dictionary
            self.for_runs = compiled.Memo(self._guesser, weighed and weighed.compiled, self._settled, self.lemma)
        else:
            self._corpus = CorpusIndex(tally, states, word_list)
            self._guesser = SpellingGuesser(self._corpus, self._parts, frozenset(word_list))
        self._drops_commas, self._cuts_at_apostrophe = drops_commas(tally), cuts_at_apostrophe(tally)

    def lemmas(self, tokens: Sequence[str], states: np.ndarray, morphs: np.ndarray) -> list[str]:
        """Returns the lemma of each token as it was typed. `morphs` are the numbers of their features."""
        return list(map(self.lemma, tokens, states.tolist(), morphs.tolist()))

    def lemmas_alone(
        self,
        tokens: Sequence[str],
        normalised: list[str],
        states: np.ndarray,
        ends: np.ndarray,
        classifier: MorphClassifier,
    ) -> list[str]:
        """Returns the same lemmas, where features are not wanted.

        The kernel chooses features only where a lemma hangs on them.
        """
        return self.lemmas(tokens, states, classifier.choose(normalised, states, ends))

    def lemma(self, token: str, state: int, morph: int) -> str:
        """Returns the lemma of one token. One with nothing visible in it is its own."""
        is_plain = token.isascii() and token.isprintable() and " " not in token
        word = token if is_plain else with_joiners(token)
        if not word or len(word) > MAX_WORD:
            return word or token
        lemma = self._corpus.seen(word, state, morph) or self._unseen(word, state, morph)
        # An emoji keeps the invisible marks that hold it together.
        return token if word is not token and lemma == word and is_symbol(word) else lemma

    def guess_and_candidates(self, word: str, state: int, morph: int) -> tuple[Guess, dict[str, list[int]]] | None:
        """Returns an unseen word's guess, and the features of its other candidates.

        It returns None if the corpus has seen the word, or if it is no word.
        """
        if is_non_word(word) or self._corpus.seen(word, state, morph):
            return None
        guess = Guess(word, state, morph, self._guesser.lemma(word, state, morph))
        return guess, self._features(guess, self._find_candidates(*guess, self._dictionary, self._corpus))

    def _features(self, guess: Guess, candidates: dict[str, str]) -> dict[str, list[int]]:
        assert self._dictionary is not None
        return candidate_features(guess, candidates, self._parts[guess.state], self._dictionary, self._corpus)

    def _unseen(self, word: str, state: int, morph: int) -> str:
        """Tries the strategies from the second on."""
        if not word.isalpha() and is_non_word(word):
            if self._cuts_at_apostrophe and word[0].isdigit():
                word = word.partition("'")[0]
            return without_commas(word) if self._drops_commas else word
        guessed, candidates = self._guesser.lemma(word, state, morph), None
        if self._candidate_weights is not None:
            candidates = self._find_candidates(word, state, morph, guessed, self._dictionary, self._corpus)
        return self._settled(word, state, morph, guessed, candidates)

    def _settled(self, word: str, state: int, morph: int, guessed: str, candidates: dict[str, str] | None) -> str:
        """Returns the best of a guess and the dictionary's candidates, with fitting capitals."""
        if candidates and self._is_listed_as_another_word(word, state):
            candidates = {lemma: source for lemma, source in candidates.items() if source.startswith("edit")}
        lemma = self._best_of(Guess(word, state, morph, guessed), candidates) if candidates else guessed
        if word.isupper() and self._is_acronym(word, state, lemma):
            return word
        return lemma if lemma.islower() or lemma == word else self._in_one_case(word, state, lemma)

    def _is_listed_as_another_word(self, word: str, state: int) -> bool:
        """Says whether a verb's form has the lemma of a noun or an adjective in the dictionary, as "danse" does."""
        assert self._dictionary is not None
        return self._parts[state] == "VERB" and self._dictionary.label(word) == ALSO_A_VERB

    def _is_acronym(self, word: str, state: int, lemma: str) -> bool:
        """Says whether a noun in capitals has no ending to lose, and the dictionary has it so or not at all."""
        is_short_noun = 1 < len(word) <= _LONGEST_ACRONYM and self._parts[state] in ("NOUN", "PROPN")
        if not is_short_noun or upper(lemma) != word or self._corpus.knows(lower(lemma), state):
            return False
        return self._dictionary is not None and (
            self._dictionary.find(word) >= 0 or self._dictionary.find(lower(lemma)) < 0
        )

    def _best_of(self, guess: Guess, candidates: dict[str, str]) -> str:
        """Weighs a guess, which scores 0, against the dictionary's lemmas."""
        assert self._candidate_weights is not None
        features = self._features(guess, candidates)
        scores = {lemma: summed_weights(self._candidate_weights, slots) for lemma, slots in features.items()}
        best = max(scores, key=scores.__getitem__)
        return best if scores[best] > 0 or self._is_no_word(guess) else guess.lemma

    def _is_no_word(self, guess: Guess) -> bool:
        """Says whether a guessed lemma loses to any candidate, as "suivir" does to "suivre"."""
        assert self._dictionary is not None
        return (
            self._parts[guess.state] in self._agreeing_parts
            and not is_listed(guess.lemma, self._dictionary)
            and not self._corpus.knows(lower(guess.lemma), guess.state)
            and is_listed(guess.word, self._dictionary)
        )

    def _in_one_case(self, word: str, state: int, lemma: str) -> str:
        """Mends the case of a lemma whose word had capitals, so that "ARRIVÉS" does not give "ARRIVer"."""
        part = self._parts[state]
        if word.isupper() and not (lemma.isupper() or lemma.istitle()):
            return upper(lemma) if part == "PROPN" else lower(lemma)
        # Only the start of a sentence gives a verb its capital.
        return lower(lemma) if part in ("VERB", "AUX") and lemma.istitle() and self._dictionary else lemma
