"""Finds the verbs of a dictionary that has no parts of speech, and only one lemma for each form.

The corpus shows some edits that only verbs have, and a lemma with several of those is a verb. Verbs that end alike
share most of their edits. So where "danser" lacks the edit that gives "danse", which the dictionary has as a noun,
that form is a verb's too.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..features.dictionary import ALSO_A_VERB, VERB_FORM, edit_text
from ..tables.keys import text_keys

_LEAST_FOR_AN_EDIT, _MOSTLY = 2, 0.8
_LEAST_FORMS = 2  # with telling edits, for a lemma to be judged by them
_ROUNDS = 2
_ENDING = 2  # the letters that name a lemma's conjugation
_LEAST_VERBS, _LEAST_SHARE = 20, 0.2  # of a conjugation, for an edit to be one of its own
_ENOUGH_IN_CORPUS = 3  # forms with one edit
_EXAMPLES_AN_EDIT, _MOST_EXAMPLES = 2, 300


class Verbs(NamedTuple):
    """What is found of a dictionary's verbs."""

    labels: np.ndarray  # for each form: VERB_FORM, ALSO_A_VERB or 0
    examples: dict[str, str]  # forms with edits that the corpus lacks, such as the second person's, and their lemmas


def _is_verb(lemma: np.ndarray, edit: np.ndarray, seen: Mapping[int, bool]) -> np.ndarray:
    """Says of each form whether its lemma is a verb. Edits tell of lemmas, which then tell of more edits."""
    is_verb, is_judged = np.zeros(len(edit), bool), np.zeros(len(edit), bool)
    is_judged[list(seen)], is_verb[list(seen)] = True, list(seen.values())
    for _ in range(_ROUNDS):
        of_verbs, of_all = np.bincount(edit, is_verb), np.bincount(edit, is_judged)
        is_telling = of_all >= _LEAST_FOR_AN_EDIT
        for_verb = np.bincount(lemma, (is_telling & (of_verbs >= _MOSTLY * of_all))[edit])
        against = np.bincount(lemma, (is_telling & (of_verbs <= (1 - _MOSTLY) * of_all))[edit])
        # A participle may be declined as an adjective is, so forms of another kind do not count against a verb.
        is_verb = (for_verb >= _LEAST_FORMS)[lemma]
        is_judged = is_verb | (against >= _LEAST_FORMS)[lemma]
    return is_verb


class _Inflection(NamedTuple):
    """One usual edit of one conjugation."""

    edit: int
    listed: list[tuple[str, str]]  # the forms that the dictionary has with it, and their lemmas
    missing: list[tuple[str, str]]  # those that the conjugation's other verbs would have


def _inflections(
    forms: Sequence[str], lemmas: Sequence[str], edit: np.ndarray, is_verb: np.ndarray
) -> Iterator[_Inflection]:
    places = np.flatnonzero(is_verb)
    conjugations: dict[str, set[str]] = defaultdict(set)
    by_edit: dict[tuple[str, int], list[int]] = defaultdict(list)
    for place, number in zip(places.tolist(), edit[places].tolist(), strict=True):
        conjugations[ending := lemmas[place][-_ENDING:]].add(lemmas[place])
        by_edit[ending, number].append(place)
    for (ending, number), found in by_edit.items():
        form_start, form_end, _, lemma_end = edit_text(forms[found[0]], lemmas[found[0]]).split("\t")
        if len(found) < _LEAST_VERBS:
            continue
        fitting = {verb for verb in conjugations[ending] if verb.endswith(lemma_end)}
        if len(found) >= _LEAST_SHARE * len(fitting):
            lacking = sorted(fitting.difference(map(lemmas.__getitem__, found)))
            missing = [(form_start + verb.removesuffix(lemma_end) + form_end, verb) for verb in lacking]
            yield _Inflection(number, [(forms[place], lemmas[place]) for place in found], missing)


def find_verbs(
    forms: Sequence[str],
    lemmas: Sequence[str],
    form_keys: np.ndarray,
    numbers: tuple[np.ndarray, np.ndarray],
    seen: Mapping[int, bool],
) -> Verbs:
    """Labels a dictionary's verbs, and picks examples of their forms.

    Args:
        forms: The dictionary's forms.
        lemmas: The lemma of each.
        form_keys: The key of each.
        numbers: Those of each form's lemma and of its edit.
        seen: For the place of each form that the corpus has, whether it is mostly a verb there.
    """
    lemma, edit = numbers
    is_verb = _is_verb(lemma, edit, seen)
    inflections = sorted(_inflections(forms, lemmas, edit, is_verb), key=lambda one: -len(one.listed))
    labels = np.where(is_verb, VERB_FORM, 0).astype(np.uint64)
    labels[np.isin(form_keys, text_keys(form for one in inflections for form, _ in one.missing)) & ~is_verb] = (
        ALSO_A_VERB
    )
    in_corpus, chance, examples = Counter(edit[list(seen)].tolist()), random.Random(0), []
    of_others = {int(edit[place]) for place, as_verb in seen.items() if not as_verb and is_verb[place]}
    for one in inflections:
        if in_corpus[one.edit] < _ENOUGH_IN_CORPUS and one.edit not in of_others:
            for words in one.listed, one.missing:
                examples += chance.sample(words, min(_EXAMPLES_AN_EDIT, len(words)))
    return Verbs(labels, dict(examples[:_MOST_EXAMPLES]))
