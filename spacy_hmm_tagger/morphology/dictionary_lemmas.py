"""Chooses between the lemma that an unseen word's ending suggests, and those that a dictionary supports.

The dictionary has no tags, and its conventions may not be the treebank's. So a small linear model learns when to trust
it, from words that are held out of the corpus.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..features.dictionary import Dictionary, casings
from ..learning.hashed import NO_CHOICE, Choices, checksums, fit_table, summed_weights, table_size
from ..text.case import case_class, lower
from .corpus_index import CorpusIndex

_INFLECTED_PARTS = ("NOUN", "VERB", "ADJ", "ADV", "AUX")
_NEARLY_ALL, _LEAST_LEMMAS = 0.95, 20


class Guess(NamedTuple):
    """An unseen word, and the lemma that its ending suggests."""

    word: str
    state: int
    morph: int
    lemma: str


def _change(word: str, lemma: str) -> str:
    kept = min(len(word), len(lemma))
    while not word.startswith(lemma[:kept]):
        kept -= 1
    return f"{word[kept:]}>{lemma[kept:]}" if kept else f"{word[:1]}>{lemma[:1]}>"


def find_rivals(
    word: str, state: int, morph: int, own: str, dictionary: Dictionary, corpus: CorpusIndex
) -> dict[str, str]:
    """Lemmas other than the guess `own`, each with where it comes from. The kernel has a compiled twin."""
    rivals: dict[str, str] = {}
    listed = [dictionary.lemma(form) for form in dict.fromkeys(casings(word))]
    if own in listed:
        return {lemma: "other casing" for lemma in listed if lemma and lower(lemma) != lower(own)}
    for place, lemma in enumerate(listed):
        if lemma:
            recased = lemma[:1].upper() + lemma[1:] if own[:1].isupper() else lower(lemma)
            rivals.setdefault(recased, f"listed {place}")
            rivals.setdefault(lemma, f"as listed {place}")
    recased = corpus.recased(word, state)
    for edit, probability in corpus.edits(lower(word), state, morph):
        if dictionary.find(lemma := edit.apply(recased)) >= 0:
            rivals.setdefault(lemma, f"edit {int(8 * probability**0.5)}")
    rivals.pop(own, None)
    return rivals


def _standing(lemma: str, state: int, dictionary: Dictionary, corpus: CorpusIndex) -> str:
    """Whether the corpus knows it as a lemma, and whether the dictionary has it as a lemma, as a form, or not."""
    listed = dictionary.lemma(lemma)
    return f"{corpus.knows(lower(lemma), state)}{0 if listed is None else 1 + (listed == lemma)}"


def rival_features(
    guess: Guess, rivals: dict[str, str], part: str, dictionary: Dictionary, corpus: CorpusIndex
) -> dict[str, list[int]]:
    """Each rival of a guess, with its hashed features."""
    word, state, morph, own = guess
    lowered, own_lowered, found = lower(word), lower(own), {}
    odds = {edit.apply(lowered): int(8 * share**0.5) + 1 for edit, share in corpus.edits(lowered, state, morph)}
    own_change, own_standing = _change(lowered, own_lowered), _standing(own, state, dictionary, corpus)
    reading, own_cases = f"{state} {morph}", f"{case_class(word)}{case_class(own)}"
    for lemma, source in rivals.items():
        lemma_lowered, standing = lower(lemma), _standing(lemma, state, dictionary, corpus)
        change, origin = _change(lowered, lemma_lowered), source[:3]
        kinds = f"{change == '>'}{own_change == '>'}"
        names = (
            source,
            f"{source} {part}",
            f"{origin} {reading}",
            f"{origin} {standing} {own_standing}",
            f"{part} {standing} {own_standing}",
            f"{part} {change}",
            f"{part} {own_change}",
            f"{change} {own_change}",
            f"{part} {lemma[-2:]}",
            f"{part} {lemma[-3:]}",
            f"{part} {own[-2:]}",
            f"{part} {lemma[-1:]} {own[-1:]}",
            f"{part} {own_cases}{case_class(lemma)} {lemma_lowered == own_lowered}",
            f"{part} {kinds}",
            f"{reading} {kinds}",
            f"{odds.get(lemma_lowered, 0)} {origin}",
            f"{odds.get(own_lowered, 0)} {own_standing}",
            f"{part} {min(max(len(lemma) - len(own), -4), 4)}",
            f"{reading} {lemma[-2:]}",
            f"{part} {lemma_lowered}",
        )
        found[lemma] = checksums(names, 1)
    return found


def best_lemma(guess: Guess, rivals: dict[str, list[int]], weights: np.ndarray, guess_score: float = 0) -> str:
    """Returns the rival that scores most, or the guess if none scores more than it."""
    best, best_score = guess.lemma, guess_score
    for lemma, features in rivals.items():
        if (score := summed_weights(weights, features)) > best_score:
            best, best_score = lemma, score
    return best


def fit_trust(examples: Sequence[tuple[Guess, dict[str, list[int]], str]]) -> np.ndarray | None:
    """From held-out guesses, with their rivals and their right lemmas. None if there is nothing to learn from."""
    useful = [
        (rivals, lemma) for guess, rivals, lemma in examples if rivals and (lemma == guess.lemma or lemma in rivals)
    ]
    if not useful:
        return None
    slots = np.array([features for rivals, _ in useful for features in rivals.values()], np.int32)
    starts = np.cumsum([0, *(len(rivals) for rivals, _ in useful)]).astype(np.int32)
    right = np.array(
        [list(rivals).index(lemma) if lemma in rivals else NO_CHOICE for rivals, lemma in useful], np.int32
    )
    return fit_table(Choices(slots, starts, right), table_size(8 * slots.size), passes=6)


def is_listed(lemma: str, dictionary: Dictionary) -> bool:
    """Says whether the dictionary has the lemma as a word, in any case."""
    return any(dictionary.find(form) >= 0 for form in casings(lemma))


def parts_that_agree(entries: Iterable[tuple[str, str, str]], dictionary: Dictionary) -> list[str]:
    """Names the parts of speech whose lemmas the corpus writes as the dictionary does, from (word, part, lemma).

    Turkish verbs, for one, are not among them: the treebank's lemma is the stem, and the dictionary's the infinitive.
    """
    totals, agreements = Counter[str](), Counter[str]()
    for word, part, lemma in entries:
        if is_listed(word, dictionary):
            totals[part] += 1
            agreements[part] += is_listed(lemma, dictionary)
    agreeing = (part for part, total in totals.items() if agreements[part] >= _NEARLY_ALL * total >= _LEAST_LEMMAS)
    return sorted(part for part in agreeing if part in _INFLECTED_PARTS)
