"""Builds a model's `Dictionary` from a list of forms and lemmas, and from what the corpus says of those lemmas."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple
from unicodedata import is_normalized

import numpy as np

from ..features import dictionary as layout
from ..features.dictionary import Dictionary, casings, describe_pairs, edit_text, fingerprints
from ..tables.keys import extend_keys, number_keys, text_key, text_keys
from ..text.case import lower
from ..text.normalise import normalise_word
from .training_set import MISSING, TrainingSet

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


def _corpus_traits(
    data: TrainingSet, canonical: Mapping[str, str], form_keys: np.ndarray, lemma_keys: np.ndarray
) -> np.ndarray:
    """Returns each form's TAGS and INHERENT traits, which the corpus shows for its lemma's other forms.

    A form never vouches for itself, as a new one cannot.
    """
    order = np.argsort(form_keys)

    def places_of(texts: Sequence[str], keys: np.ndarray, by: np.ndarray) -> np.ndarray:
        wanted = text_keys(texts)
        places = by[np.minimum(np.searchsorted(keys, wanted, sorter=by), len(keys) - 1)]
        return np.where(keys[places] == wanted, places, -1)

    letters = str.maketrans(dict(canonical))
    forms = [form for word in data.vocabulary for form in casings(word.translate(letters))]
    by_casing = places_of(forms, form_keys, order).reshape(-1, 3)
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


def build_dictionary(listed: WordForms, data: TrainingSet) -> Dictionary:
    """Builds the model's dictionary. Where a form has several lemmas, its first is kept."""
    forms = _normalised(listed.forms)
    form_keys, lemma_keys, edit_keys, endings = np.ascontiguousarray(describe_pairs(forms, listed.lemmas).T)
    distinct_edits, edit = number_keys(edit_keys)
    traits = [edit, endings, *_paradigm_traits(number_keys(lemma_keys)[1], edit, distinct_edits)]
    traits += [*_corpus_traits(data, listed.canonical, form_keys, lemma_keys).T, np.zeros(len(forms), np.uint64)]
    if listed.labels:
        form = number_keys(form_keys)[1]
        np.add.at(traits[layout.LABEL], form, text_keys(listed.labels))
        traits[layout.LABEL] = traits[layout.LABEL][form]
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
