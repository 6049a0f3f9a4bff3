"""Builds a model's `Dictionary` from a list of forms and lemmas, and from what the corpus says of those lemmas."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple
from unicodedata import is_normalized

import numpy as np

from ..features import dictionary as layout
from ..features.dictionary import Dictionary, casings, describe_pairs, edit_text, fingerprints
from ..tables.keys import extend_keys, number_keys, text_key, text_keys
from ..text.case import lower
from ..text.normalise import normalise_word
from .fragments import with_verbs
from .training_set import MISSING, TrainingSet
from .verb_forms import find_verbs

_FORMS_A_BUCKET = 8
_INHERENT_FEATURES = ("Gender=", "Animacy=", "Aspect=", "NounClass=")


class WordForms(NamedTuple):
    """Holds a dictionary as it was read. A form may come more than once."""

    forms: list[str]
    lemmas: list[str]
    labels: list[str] | None  # what the dictionary says of each form, such as "N;PL"
    credit: str  # for the model's card
    canonical: Mapping[str, str] = {}  # each character that its forms never have → the one they have instead, or ""


def _normalised(forms: Sequence[str]) -> list[str]:
    return [
        form if form.isalpha() and is_normalized("NFKC", form) and "ʼ" not in form else normalise_word(form)
        for form in forms
    ]


def _paradigm_traits(lemma: np.ndarray, edit: np.ndarray, edit_keys: np.ndarray) -> list[np.ndarray]:
    """Returns three traits for each form, from the edits of all its lemma's forms.

    They are a hash of those edits, the commonest of them, and the one with the least hash.
    """
    order = np.argsort(lemma, kind="stable")
    firsts = np.flatnonzero(np.diff(lemma[order], prepend=-1))
    mixed, counts = (edit_keys * np.uint64(layout.MIXER))[edit[order]], np.bincount(edit)
    # Every lemma is a form of itself, which tells nothing.
    counts[edit_keys == np.uint64(text_key("\t\t\t"))] = 0
    # With the count in the high bits, the greatest of these is that of the commonest edit.
    by_count = ((counts << 32) | np.arange(len(counts)))[edit[order]]
    return [
        merge.reduceat(values, firsts)[lemma]
        for merge, values in ((np.add, mixed), (np.maximum, by_count), (np.minimum, mixed))
    ]


def _places_by_casing(vocabulary: Sequence[str], canonical: Mapping[str, str], form_keys: np.ndarray) -> np.ndarray:
    """Returns a table of word × casing, with the place of each among the dictionary's forms, or -1."""
    letters, order = str.maketrans(dict(canonical)), np.argsort(form_keys)
    wanted = text_keys(form for word in vocabulary for form in casings(word.translate(letters)))
    places = order[np.minimum(np.searchsorted(form_keys, wanted, sorter=order), len(form_keys) - 1)]
    return np.where(form_keys[places] == wanted, places, -1).reshape(-1, 3)


def _seen_as_verbs(data: TrainingSet, by_casing: np.ndarray) -> dict[int, bool]:
    """Says of each form that the corpus has in lower case whether it is mostly a verb there."""
    is_verb_state = np.array([(state.upos or state.tag) in ("VERB", "AUX") for state in data.states.items])
    is_tagged = data.gold != MISSING
    words, size = data.words[is_tagged], len(data.vocabulary)
    totals, as_verb = np.bincount(words, minlength=size), np.bincount(words, is_verb_state[data.gold[is_tagged]], size)
    is_wanted = (totals > 0) & (by_casing[:, 0] >= 0) & (by_casing[:, 0] == by_casing[:, 1])
    return dict(zip(by_casing[is_wanted, 0].tolist(), (2 * as_verb > totals)[is_wanted].tolist(), strict=True))


def _corpus_traits(data: TrainingSet, by_casing: np.ndarray, lemma_keys: np.ndarray) -> np.ndarray:
    """Returns each form's TAGS and INHERENT traits, which the corpus shows for its lemma's other forms.

    A form never vouches for itself, as a new one cannot.
    """
    # Each word of the corpus → the place of its first casing that is listed, or -1.
    listed = by_casing[np.arange(len(by_casing)), (by_casing >= 0).argmax(axis=1)].tolist()
    notes = [note for _, note in data.annotations] if data.annotations else [None] * len(data.words)
    # A lemma's key → a lower-cased form → its (part of speech, inherent features).
    seen: dict[int, dict[str, set[tuple[str, str]]]] = defaultdict(lambda: defaultdict(set))
    for word, state, note in set(zip(data.words.tolist(), data.gold.tolist(), notes, strict=True)):
        if state != MISSING and listed[word] >= 0:
            features = (note.morph or "").split("|") if note else []
            inherent = "|".join(feature for feature in features if feature.startswith(_INHERENT_FEATURES))
            part = data.states.items[state].upos or data.states.tags[state]
            seen[int(lemma_keys[listed[word]])][lower(data.vocabulary[word])].add((part, inherent))

    key_of = cache(text_key)

    def summary(forms: dict[str, set[tuple[str, str]]], left_out: str = "") -> tuple[int, int]:
        readings = Counter(reading for form in forms.keys() - {left_out} for reading in forms[form])
        commonest = min(readings, key=lambda reading: (-readings[reading], reading), default=("", ""))
        return key_of(" ".join(sorted({part for part, _ in readings}))), key_of(" ".join(commonest))

    # Each form takes its lemma's summary. The last row is for the lemmas that the corpus lacks.
    known = np.array(sorted(seen), np.uint64)
    table = np.array([*(summary(seen[key]) for key in known.tolist()), summary({})], np.uint64)
    rows = np.searchsorted(known, lemma_keys)
    traits = table[np.where(np.append(known, np.uint64(0))[rows] == lemma_keys, rows, len(known))]
    # The forms that the corpus does have are then summarised again, without themselves.
    for word, places in zip(data.vocabulary, by_casing.tolist(), strict=True):
        for place in {place for place in places if place >= 0 and int(lemma_keys[place]) in seen}:
            traits[place] = summary(seen[int(lemma_keys[place])], lower(word))
    return traits


def _label_closed_classes(labels: np.ndarray, form_keys: np.ndarray, parts_of_speech: Mapping[str, str]) -> None:
    by_key = dict(zip(text_keys(_normalised(list(parts_of_speech))).tolist(), parts_of_speech.values(), strict=True))
    numbers = dict(zip(sorted(set(by_key.values())), layout.CLOSED_CLASSES, strict=False))
    for place in np.flatnonzero(np.isin(form_keys, np.array(list(by_key), np.uint64))).tolist():
        labels[place] = numbers[by_key[int(form_keys[place])]]


def with_dictionary(data: TrainingSet, listed: WordForms, parts_of_speech: Mapping[str, str]) -> TrainingSet:
    """Gives a training set its dictionary, and examples of the verb forms that it lacks.

    Where a form has several lemmas, its first is kept. `parts_of_speech` are those of some words of closed classes.
    """
    forms = _normalised([*listed.forms, *parts_of_speech])
    lemmas = [*listed.lemmas, *parts_of_speech]
    form_keys, lemma_keys, edit_keys, endings = np.ascontiguousarray(describe_pairs(forms, lemmas).T)
    distinct_edits, edit = number_keys(edit_keys)
    lemma = number_keys(lemma_keys)[1]
    by_casing = _places_by_casing(data.vocabulary, listed.canonical, form_keys)
    if listed.labels:
        form, labels = number_keys(form_keys)[1], np.zeros(len(forms), np.uint64)
        np.add.at(labels, form[: len(listed.labels)], text_keys(listed.labels))
        labels, verb_examples = labels[form], dict[str, str]()
    else:
        labels, verb_examples = find_verbs(forms, lemmas, form_keys, (lemma, edit), _seen_as_verbs(data, by_casing))
    _label_closed_classes(labels, form_keys, parts_of_speech)
    traits = [edit, endings, *_paradigm_traits(lemma, edit, distinct_edits)]
    traits += [*_corpus_traits(data, by_casing, lemma_keys).T, labels]
    dictionary = _packed(listed._replace(forms=forms, lemmas=lemmas), form_keys, traits)
    return with_verbs(replace(data, dictionary=dictionary), verb_examples)


def _packed(listed: WordForms, form_keys: np.ndarray, traits: Sequence[np.ndarray]) -> Dictionary:
    forms, edit = listed.forms, traits[layout.EDIT]
    buckets = 1 << (len(forms) // _FORMS_A_BUCKET).bit_length()
    sorted_prints, kept = np.unique(fingerprints(form_keys, buckets), return_index=True)
    # Forms with the same traits share one entry, which is taken from the first of them.
    row_keys = np.zeros(len(forms), np.uint64)
    for trait in traits:
        row_keys = extend_keys(row_keys, trait)
    entries = number_keys(row_keys[kept])[1]
    examples = kept[_firsts(entries)]
    texts = [edit_text(forms[place], listed.lemmas[place]).encode() for place in _firsts(edit).tolist()]
    return Dictionary(
        np.searchsorted(sorted_prints >> np.uint64(32), np.arange(buckets + 1, dtype=np.uint64)).astype(np.int32),
        sorted_prints.astype(np.uint32),
        entries,
        np.stack([trait[examples].astype(np.uint32) for trait in traits], axis=1),
        np.frombuffer(b"".join(texts), np.uint8),
        np.cumsum([0, *map(len, texts)]).astype(np.int32),
        np.array([(ord(old), ord(new or "\0")) for old, new in listed.canonical.items()], np.uint16).reshape(-1, 2),
    )


def _firsts(numbers: np.ndarray) -> np.ndarray:
    """Returns where each number first comes, given that they are handed out in order."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))
