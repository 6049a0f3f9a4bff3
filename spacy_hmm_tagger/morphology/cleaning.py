"""Keeps a treebank's typos, split words and slips from teaching false lemmas."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..features.dictionary import Dictionary
from ..tagsets.states import States
from ..tagsets.ud import word_set
from ..text.case import lower
from ..text.edits import regular_edit
from .dictionary_lemmas import is_listed
from .non_words import is_non_word, without_commas

# (word, state, the number of its features or -1, lemma or None) → weight
Counts = dict[tuple[str, int, int, str | None], float]
_FUNCTION_WORDS = word_set("ADP AUX CCONJ DET PART PRON SCONJ")
_LEAST_TO_RECUR = 2
_MOST_FOR_A_SLIP, _MOST_FOR_AN_UNLISTED_LEMMA = 2, 6
_MOSTLY = 0.9


def without_typo_feature(morph: str) -> str:
    """Takes Typo=Yes out of a bundle. Being misspelt says something of one token, and nothing of its word."""
    return "|".join(feature for feature in morph.split("|") if feature != "Typo=Yes") if "Typo" in morph else morph


def recurring_typos(typos: Counts, counts: Counts, states: States) -> Counts:
    """Returns the misspelt function words that recur and are no word of their own, such as "nt" and "ve"."""
    lemmas = {lower(lemma) for *_, lemma in counts if lemma and len(lemma) > 1}
    totals = Counter[tuple[str, str | None]]()
    for (word, _, _, lemma), count in typos.items():
        totals[lower(word), lemma] += round(count)
    return {
        (word, state, morph, lemma): count
        for (word, state, morph, lemma), count in typos.items()
        if states.items[state].upos in _FUNCTION_WORDS
        and totals[lower(word), lemma] >= _LEAST_TO_RECUR
        and lower(word) not in lemmas
    }


def _is_another_token(word: str, lemma: str, upos: str | None) -> bool:
    """Says whether the lemma spells out more than the word: an address for a name, or "January" for "Jan"."""
    if word == "…":
        return lemma not in (word, "...")
    if lemma in (word, without_commas(word)) or len(lemma) <= len(word):
        return False
    is_spelt_out = len(lemma) > len(word) + 1 and lemma.startswith(word.rstrip("."))
    return (upos == "PROPN" and is_spelt_out) or ("@" in lemma and is_non_word(lemma))


def _shares_unchanged(counts: Counts) -> dict[int, float]:
    unchanged, totals = Counter[int](), Counter[int]()
    for word, state, _, lemma in counts:
        totals[state] += 1
        unchanged[state] += lemma is not None and lower(word) == lower(lemma)
    return {state: unchanged[state] / total for state, total in totals.items()}


def cleaned(counts: Counts, states: States, word_list: Mapping[str, Collection[str]]) -> Counts:
    """Drops the lemmas that cannot be right, and those that were seldom seen and go against the word list."""
    listed, shares = {part: frozenset(lemmas) for part, lemmas in word_list.items()}, _shares_unchanged(counts)

    def is_slip(word: str, state: int, lemma: str, count: float) -> bool:
        """Says whether a rare pair of a word and its lemma goes against the word list."""
        known = listed.get(states.items[state].upos or "", ())
        if not known or not word.isalpha():
            return False
        if word in known:
            # A listed word was given another lemma, where words nearly always are their own: "dare" with "day".
            return word != lemma and shares[state] > _MOSTLY and count <= _MOST_FOR_A_SLIP
        may_be_own_lemma = word == lemma and shares[state] > 1 - _MOSTLY
        if lemma in known or count > _MOST_FOR_AN_UNLISTED_LEMMA or may_be_own_lemma:
            return False
        # An unlisted lemma is a slip if it is irregular, or if a usual ending would give a listed one.
        stems = (word[:-cut] + ending for cut in range(1, 4) for ending in ("", "e", "y"))
        return regular_edit(word, lemma) is None or any(stem in known for stem in stems if len(stem) > 2)

    kept: Counts = {}
    for (word, state, morph, lemma), count in counts.items():
        if lemma and _is_another_token(word, lemma, states.items[state].upos):
            lemma = None
        elif lemma and is_slip(lower(word), state, lower(lemma), count):
            continue
        kept[word, state, morph, lemma] = kept.get((word, state, morph, lemma), 0) + count
    return kept


def without_lone_oddities(
    counts: Counts, parts: Sequence[str], agreeing_parts: Collection[str], dictionary: Dictionary
) -> Counts:
    """Forgets a lemma that a word was given only once, where the dictionary's is surer.

    That is so if the lemma is no word, as with Dutch "uit_zien" for "ziet". It is also so if the corpus has that lemma
    nowhere else, but does have the dictionary's. `parts` gives each state's part of speech.
    """
    by_pair, by_lemma = defaultdict[Any, float](float), defaultdict[Any, float](float)
    for (word, state, _, lemma), count in counts.items():
        by_pair[lower(word), lemma] += count
        by_lemma[parts[state], lemma] += count

    def is_oddity(word: str, part: str, lemma: str) -> bool:
        if by_pair[lower(word), lemma] > 1 or part not in agreeing_parts:
            return False
        listed = dictionary.lemma(word) or dictionary.lemma(lower(word))
        if listed is None or lower(listed) == lower(lemma):
            return False
        is_rarer_than_listed = by_lemma[part, lemma] <= 1 and by_lemma[part, listed] > 1
        return not is_listed(lemma, dictionary) or (lemma != lower(word) and is_rarer_than_listed)

    kept: Counts = defaultdict(float)
    for (word, state, morph, lemma), count in counts.items():
        kept[word, state, morph, None if lemma and is_oddity(word, parts[state], lemma) else lemma] += count
    return kept
