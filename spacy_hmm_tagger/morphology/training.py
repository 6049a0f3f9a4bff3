"""Learns lemmas and features from the annotations of a training set."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import TaggerError
from ..features.dictionary import Dictionary
from ..learning.training_set import MISSING, TrainingSet
from ..storage.modelfile import pack
from ..tables.keys import text_keys
from ..tagsets.states import States
from ..text.case import lower
from ..text.normalise import MAX_WORD, normalise_word, with_joiners
from .analyser import Analyser, Tables
from .classifier import MorphClassifier
from .cleaning import Counts, cleaned, recurring_typos, without_lone_oddities, without_typo_feature
from .corpus_index import parts_of
from .dictionary_lemmas import fit_candidate_weights, parts_that_agree
from .fitting import MOST_TOKENS, Corpus, fit_classifier, label_values, with_new_priors, without_idle_choices
from .lemmatiser import Lemmatiser
from .priors import FeatureSet, LabelCounts
from .tally import Tally

MAX_MORPHS = 20_000
_FOLDS = 5
_MOST_FOR_A_RARE_WORD = 3
_MOST_HELD_OUT = 6000  # words a fold
# "clothes" has no singular, but that says nothing of other words that end as it does.
_LEXICAL_VALUES = frozenset({"Number=Ptan"})


def _values(morph: str) -> list[str]:
    return morph.split("|") if morph else []


def counts_of(tally: Tally) -> Counts:
    """Reads what `as_tally` gave."""
    texts, *columns = tally
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return {
        (texts[word], state, morph, texts[lemma] if lemma >= 0 else None): weight
        for word, state, morph, lemma, weight in rows
    }


def as_tally(counts: Counts) -> Tally:
    """Returns the counts as arrays. Sorted texts compress well."""
    texts = sorted({text for word, _, _, lemma in counts for text in (word, lemma) if text is not None})
    numbers: dict[str | None, int] = {None: -1, **{text: number for number, text in enumerate(texts)}}
    rows = sorted((numbers[word], state, morph, numbers[lemma], n) for (word, state, morph, lemma), n in counts.items())
    table = np.array(rows).reshape(-1, 5)
    word, state, morph, lemma = table[:, :4].T.astype(np.int32)
    return Tally(texts, word, state, morph, lemma, table[:, 4].astype(np.float32))


def _label_counts(tally: Tally) -> LabelCounts:
    forms = [lower(normalise_word(text)) for text in tally.texts]
    numbers = {form: number for number, form in enumerate(dict.fromkeys(forms))}
    word = np.array([numbers[form] for form in forms], np.int64)[tally.word]
    return LabelCounts(list(numbers), word, tally.state, tally.morph, tally.weight).subset(tally.morph >= 0)


def _fallbacks(seen: LabelCounts, states: States) -> np.ndarray:
    """Returns a label for each state, in case it has none: the commonest of its tag, or else the empty one."""
    by_tag: dict[str, Counter[int]] = {tag: Counter() for tag in states.tags}
    for state, label in zip(seen.state.tolist(), seen.label.tolist(), strict=True):
        by_tag[states.tags[state]][label] += 1
    return np.array([by_tag[tag].most_common(1)[0][0] if by_tag[tag] else 0 for tag in states.tags])


def _classifier(
    data: TrainingSet,
    labels: np.ndarray,
    tables: Tables,
    advance: Callable[[float], None],
    feature_set: FeatureSet,
    most_tokens: int,
) -> MorphClassifier | None:
    if not tables.morphs:
        return None
    seen, values = _label_counts(tables.tally), label_values(tables.morphs, _values)
    is_lexical = np.array([not _LEXICAL_VALUES.isdisjoint(_values(morph)) for morph in tables.morphs])
    seen, fallback = seen._replace(is_lexical=is_lexical), _fallbacks(seen, data.states)
    if tables.classifier:
        return with_new_priors(tables.classifier, seen, data.states, values, fallback)
    corpus = Corpus(data.vocabulary, data.words, data.gold, labels, data.starts, is_lexical, most_tokens)
    classifier = fit_classifier(corpus, data.states, values, fallback, advance, data.dictionary, feature_set)
    # The basic set leaves few common words open to begin with.
    return without_idle_choices(classifier, corpus) if feature_set == "wide" else classifier


def _counts(data: TrainingSet, labels: np.ndarray) -> Counts:
    counts, typos = defaultdict[Any, float](float), defaultdict[Any, float](float)
    tokens = Counter(zip(data.annotations or [], data.gold.tolist(), labels.tolist(), strict=False))
    for ((word, note), state, label), count in tokens.items():
        if state != MISSING and (note.lemma or label != MISSING) and len(word) <= MAX_WORD:
            lemma = note.lemma and with_joiners(note.lemma)
            is_typo = note.is_typo or "Typo=Yes" in (note.morph or "")
            (typos if is_typo else counts)[with_joiners(word), state, label, lemma] += count
    for row, weight in recurring_typos(typos, counts, data.states).items():
        counts[row] += weight
    return counts


def _candidate_weights(tally: Tally, states: States, dictionary: Dictionary) -> np.ndarray | None:
    """Fits the weights of the dictionary's lemmas.

    Each fold of the rare words is lemmatised as if it had never been seen.
    """
    is_rare = np.bincount(tally.word, tally.weight)[tally.word] <= _MOST_FOR_A_RARE_WORD
    folds, examples = text_keys(map(lower, tally.texts))[tally.word] % _FOLDS, []
    for fold in range(_FOLDS):
        is_held_out = is_rare & (folds == fold) & (tally.lemma >= 0)
        lemmatiser = Lemmatiser(tally._replace(lemma=np.where(is_held_out, -1, tally.lemma)), states, {}, dictionary)
        rows = np.flatnonzero(is_held_out)
        rows = rows[:: len(rows) // _MOST_HELD_OUT + 1]
        for word, state, morph, lemma in zip(*(column[rows].tolist() for column in tally[1:5]), strict=True):
            if choice := lemmatiser.guess_and_candidates(tally.texts[word], state, morph):
                examples.append((*choice, tally.texts[lemma]))
    return fit_candidate_weights(examples)


def packed(tables: Tables, states: States, dictionary: Dictionary | None = None) -> Analyser:
    """Returns the analyser that has these tables."""
    return Analyser(
        states, pack(tables.to_parts()), bool((tables.tally.lemma >= 0).any()), bool(tables.morphs), dictionary
    )


def learn_morphology(
    data: TrainingSet,
    advance: Callable[[float], None],
    *,
    old: Analyser | None = None,
    weight: float = 1,
    feature_set: FeatureSet = "basic",
    word_list: Mapping[str, Iterable[str]] | None = None,
    most_tokens: int = MOST_TOKENS,
) -> Analyser | None:
    """Learns an analyser, or trains the `old` one further.

    It returns None if neither that nor the data has lemmas or features.
    """
    notes = data.annotations or []
    has_features = any(note.morph for _, note in notes)
    if old is None and not has_features and not any(note.lemma for _, note in notes):
        return None
    morphs = {morph: number for number, morph in enumerate(old.tables.morphs if old else [])}
    labels = np.full(len(data.words), MISSING)
    if has_features:
        morphs.setdefault("", len(morphs))
        given = {note.morph: None for _, note in notes if note.morph is not None}
        numbers: dict[str | None, int] = {m: morphs.setdefault(without_typo_feature(m), len(morphs)) for m in given}
        labels[:] = [numbers.get(note.morph, MISSING) for _, note in notes]
        if len(morphs) > MAX_MORPHS:
            raise TaggerError(f"the corpus has more than {MAX_MORPHS:,} distinct bundles of features")
    listed = old.tables.word_list if old else {part: sorted(lemmas) for part, lemmas in (word_list or {}).items()}
    counts: Counts = defaultdict(float, counts_of(old.tables.tally) if old else {})
    # Whoever trains a model further means what they say, even where the word list disagrees.
    for row, count in cleaned(_counts(data, labels), data.states, {} if old else listed).items():
        counts[row] += weight * count
    agreeing_parts = old.tables.agreeing_parts if old else ()
    if data.dictionary and not old:
        parts = parts_of(data.states)
        entries = ((word, parts[state], lemma) for word, state, _, lemma in counts if lemma)
        agreeing_parts = parts_that_agree(entries, data.dictionary)
        counts = without_lone_oddities(counts, parts, agreeing_parts, data.dictionary)
    tables = replace(
        old.tables if old else Tables([], as_tally({}), None, listed),
        morphs=list(morphs),
        tally=as_tally(counts),
        agreeing_parts=agreeing_parts,
    )
    tables = replace(tables, classifier=_classifier(data, labels, tables, advance, feature_set, most_tokens))
    if data.dictionary and not old:
        tables = replace(tables, candidate_weights=_candidate_weights(tables.tally, data.states, data.dictionary))
    return packed(tables, data.states, data.dictionary)
