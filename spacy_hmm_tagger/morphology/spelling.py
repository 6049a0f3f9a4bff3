"""The lemma that an unseen word's spelling suggests. The kernel has a compiled twin."""

from collections.abc import Collection, Sequence

from ..text.case import lower
from ..text.edits import UNCHANGED, Edit
from .corpus_index import ATTESTED, CorpusIndex

# How much likelier an edit is if it gives a lemma that is unknown, listed, attested in the corpus, or both.
_ODDS = (1.0, 200.0, 200.0, 200.0)
# With a full word list, nearly every real lemma is listed, and one that is only attested may be a typo.
_ODDS_WITH_WORD_LIST = (1.0, 30_000.0, 300.0, 90_000.0)
# A lemma that is known to have another form here seldom has this one too: "star" gives "starred", and so not "stared".
BLOCKED = 0.05
LEAST_PROBABILITY = 1e-6  # of leaving a word as it is
DERIVED = 40.0  # the odds for a lemma that is made from a known one
_LEAST_STEM, _LEAST_HEAD = 2, 4


class SpellingGuesser:
    """Guesses lemmas. `parts` gives each state's part of speech, and `listed_parts` are those that have a word list."""

    def __init__(self, corpus: CorpusIndex, parts: Sequence[str], listed_parts: Collection[str]) -> None:
        self._corpus, self._parts, self._listed_parts = corpus, parts, listed_parts
        self.noun, self.adjective = (parts.index(part) if part in parts else 0 for part in ("NOUN", "ADJ"))
        self.factors = _ODDS_WITH_WORD_LIST if listed_parts else _ODDS

    def lemma(self, word: str, state: int, morph: int) -> str:
        """Applies the word's likeliest edit, unless it is a known lemma in a state whose words mostly are their own."""
        corpus, lowered, has_word_list = self._corpus, lower(word), bool(self._listed_parts)
        if corpus.is_base_form(lowered, state, morph):
            return self._recased(word, state)
        # A capital marks a name or an acronym, whose last letters are no ending: Evans, DOS.
        is_name = self._parts[state] == "PROPN" or (has_word_list and word != lowered)
        edit = UNCHANGED if is_name and corpus.is_uninflected(state, morph) else self._guess(lowered, state, morph)
        if word == lowered or not has_word_list or not self._keeps_capitals(word, edit.apply(lowered), state):
            word = self._recased(word, state)
        return word if edit is UNCHANGED else edit.apply(word)

    def _recased(self, word: str, state: int) -> str:
        """Most nouns in capitals are acronyms, but one that is also a known lemma, such as "CASTLE", is only loud."""
        is_loud = bool(self._listed_parts) and self._parts[state] == "NOUN" and word.isupper()
        return word.lower() if is_loud else self._corpus.recased(word, state)

    def _keeps_capitals(self, word: str, lemma: str, state: int) -> bool:
        """Says whether the lemma keeps the word's capitals.

        Acronyms do, as in "APIs", and so do words that the word list has only with a capital, such as "Korean".
        """
        if word[1:] != lower(word[1:]):
            return not word.isupper() or not self._corpus.knows(lemma, state)
        return not self._corpus.knows(lemma, state) and bool(self._corpus.knows(lemma.capitalize(), self.adjective))

    def _guess(self, lowered: str, state: int, morph: int) -> Edit:
        corpus, has_word_list, factors = self._corpus, bool(self._listed_parts), self.factors
        best, best_odds = UNCHANGED, LEAST_PROBABILITY
        for edit, odds in corpus.edits(lowered, state, morph):
            if odds * factors[-1] <= best_odds:
                continue
            lemma = edit.apply(lowered)
            if known := corpus.knows(lemma, state):
                odds *= factors[known] * (BLOCKED if corpus.has_form(lemma, state, morph) else 1)
            elif has_word_list and edit is not UNCHANGED:
                odds *= self._odds_of_new_word(lemma, state)
            if odds > best_odds:
                best, best_odds = edit, odds
        return best if has_word_list else self._known_stem(lowered, state, best_odds) or best

    def _odds_of_new_word(self, lemma: str, state: int) -> float:
        """Returns the odds for a lemma that the word list lacks.

        New words are mostly nouns put to another use, such as "to google", or compounds, such as "refactor".
        """
        knows, part = self._corpus.knows, self._parts[state]
        if part not in self._listed_parts or len(lemma) < _LEAST_STEM:
            return 0
        if knows(lemma, self.noun):
            return DERIVED
        if part == "PROPN":
            return 0
        for start in range(_LEAST_STEM, len(lemma) - _LEAST_HEAD + 1):
            if knows(lemma[start:], state):
                return DERIVED * (len(lemma) - start) / len(lemma)
        return 1

    def _known_stem(self, lowered: str, state: int, odds_to_beat: float) -> Edit | None:
        """Returns the edit to the longest known lemma that begins the word, if that is likely enough.

        It is likely where new edits keep turning up, as in Turkish.
        """
        odds_a_letter = _ODDS[ATTESTED] * self._corpus.novelty(state) ** 2 / len(lowered)
        for length in range(len(lowered) - 1, _LEAST_STEM - 1, -1):
            if odds_a_letter * length <= odds_to_beat:
                break
            if self._corpus.knows(lowered[:length], state):
                return Edit("", "", lowered[length:], "")
        return None
