"""Chooses between the lemma that an unseen word's ending suggests, and those that a dictionary supports.

The dictionary has no tags, and its conventions may not be the treebank's. So a small linear model learns when to follow
it, from words that are held out of the corpus.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..features.dictionary import Dictionary, casings
from ..learning.hashed import NO_CHOICE, Choices, checksums, fit_table, table_size
from ..text.case import case_class, lower
from .corpus_index import CorpusIndex

_INFLECTED_PARTS = ("NOUN", "VERB", "ADJ", "ADV", "AUX")
_NEARLY_ALL, _LEAST_LEMMAS = 0.95, 20


class Guess(NamedTuple):
    """Holds an unseen word, and the lemma that its ending suggests."""

    word: str
    state: int
    morph: int
    lemma: str


def _edit_name(word: str, lemma: str) -> str:
    """Names the change of ending, for a feature: "cities" and "city" give "ies>y", and no change gives ">"."""
    kept = min(len(word), len(lemma))
    while not word.startswith(lemma[:kept]):
        kept -= 1
    return f"{word[kept:]}>{lemma[kept:]}" if kept else f"{word[:1]}>{lemma[:1]}>"


def _level(probability: float) -> int:
    """Rounds a probability to a number from 0 to 8, with finer steps among the small ones."""
    return int(8 * probability**0.5)


def find_candidates(
    word: str, state: int, morph: int, guessed: str, dictionary: Dictionary, corpus: CorpusIndex
) -> dict[str, str]:
    """Maps each lemma that may replace the guessed one to its source. The kernel has a compiled twin."""
    listed = [dictionary.lemma(form) for form in dict.fromkeys(casings(word))]
    if guessed in listed:
        # The dictionary agrees, but another casing may be another word, as German "Essen" and "essen" are.
        return {lemma: "other casing" for lemma in listed if lemma and lower(lemma) != lower(guessed)}
    candidates: dict[str, str] = {}
    # The dictionary's own lemmas come first: with the guess's capital, and as they are listed.
    for casing, lemma in enumerate(listed):
        if lemma:
            recased = lemma[:1].upper() + lemma[1:] if guessed[:1].isupper() else lower(lemma)
            candidates.setdefault(recased, f"listed {casing}")
            candidates.setdefault(lemma, f"as listed {casing}")
    # Then come the less likely edits that give a word which the dictionary has.
    recased = corpus.recased(word, state)
    for edit, probability in corpus.edits(lower(word), state, morph):
        if dictionary.find(lemma := edit.apply(recased)) >= 0:
            candidates.setdefault(lemma, f"edit {_level(probability)}")
    candidates.pop(guessed, None)
    return candidates


def _where_known(lemma: str, state: int, dictionary: Dictionary, corpus: CorpusIndex) -> str:
    """Gives a digit for how the corpus knows a lemma, and one for whether the dictionary has it as form or lemma."""
    listed = dictionary.lemma(lemma)
    in_dictionary = 0 if listed is None else 2 if listed == lemma else 1
    return f"{corpus.knows(lower(lemma), state)}{in_dictionary}"


def candidate_features(
    guess: Guess, candidates: dict[str, str], part: str, dictionary: Dictionary, corpus: CorpusIndex
) -> dict[str, list[int]]:
    """Maps each candidate to its hashed features. Model files hold their weights, so they must stay as they are."""
    word, state, morph, guessed = guess
    lowered, guessed_lowered, features = lower(word), lower(guessed), {}
    levels = {edit.apply(lowered): _level(share) + 1 for edit, share in corpus.edits(lowered, state, morph)}
    guessed_edit, guessed_known = _edit_name(lowered, guessed_lowered), _where_known(guessed, state, dictionary, corpus)
    inflection, cases = f"{state} {morph}", f"{case_class(word)}{case_class(guessed)}"
    for lemma, source in candidates.items():
        lemma_lowered, known = lower(lemma), _where_known(lemma, state, dictionary, corpus)
        edit_name, source_kind = _edit_name(lowered, lemma_lowered), source[:3]
        which_are_unchanged = f"{edit_name == '>'}{guessed_edit == '>'}"
        names = (
            # Where the candidate comes from, and where it and the guess are known.
            source,
            f"{source} {part}",
            f"{source_kind} {inflection}",
            f"{source_kind} {known} {guessed_known}",
            f"{part} {known} {guessed_known}",
            # The two edits.
            f"{part} {edit_name}",
            f"{part} {guessed_edit}",
            f"{edit_name} {guessed_edit}",
            # How the two lemmas end, their capitals, and whether each is the word itself.
            f"{part} {lemma[-2:]}",
            f"{part} {lemma[-3:]}",
            f"{part} {guessed[-2:]}",
            f"{part} {lemma[-1:]} {guessed[-1:]}",
            f"{part} {cases}{case_class(lemma)} {lemma_lowered == guessed_lowered}",
            f"{part} {which_are_unchanged}",
            f"{inflection} {which_are_unchanged}",
            # How likely the word's ending makes each.
            f"{levels.get(lemma_lowered, 0)} {source_kind}",
            f"{levels.get(guessed_lowered, 0)} {guessed_known}",
            # The difference in length, the ending for this inflection, and the candidate itself.
            f"{part} {min(max(len(lemma) - len(guessed), -4), 4)}",
            f"{inflection} {lemma[-2:]}",
            f"{part} {lemma_lowered}",
        )
        features[lemma] = checksums(names, 1)
    return features


def fit_candidate_weights(examples: Sequence[tuple[Guess, dict[str, list[int]], str]]) -> np.ndarray | None:
    """Fits the weights to held-out guesses, each with its candidates and its right lemma.

    It returns None if there is nothing to learn from.
    """
    useful = [
        (candidates, lemma)
        for guess, candidates, lemma in examples
        if candidates and (lemma == guess.lemma or lemma in candidates)
    ]
    if not useful:
        return None
    slots = np.array([features for candidates, _ in useful for features in candidates.values()], np.int32)
    starts = np.cumsum([0, *(len(candidates) for candidates, _ in useful)]).astype(np.int32)
    right = np.array(
        [list(candidates).index(lemma) if lemma in candidates else NO_CHOICE for candidates, lemma in useful], np.int32
    )
    return fit_table(Choices(slots, starts, right), table_size(8 * slots.size), passes=6)


def is_listed(lemma: str, dictionary: Dictionary) -> bool:
    """Says whether the dictionary has the lemma as a word, in any case."""
    return max(map(dictionary.find, casings(lemma))) >= 0


def parts_that_agree(entries: Iterable[tuple[str, str, str]], dictionary: Dictionary) -> list[str]:
    """Names the parts of speech whose lemmas the corpus writes as the dictionary does, from (word, part, lemma).

    Turkish verbs, for one, are not among them: the treebank's lemma is the stem, and the dictionary's the infinitive.
    """
    totals, agreements = Counter[str](), Counter[str]()
    for word, part, lemma in entries:
        if is_listed(word, dictionary):
            totals[part] += 1
            agreements[part] += is_listed(lemma, dictionary)
    needed = {part: _NEARLY_ALL * total for part, total in totals.items()}
    agreeing = (part for part in totals if needed[part] >= _LEAST_LEMMAS and agreements[part] >= needed[part])
    return sorted(part for part in agreeing if part in _INFLECTED_PARTS)
