"""What Open English WordNet adds to the model: readings that the text lacks, lemmas, and irregular forms."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from spacy_hmm_tagger.learning.training_set import MISSING
from spacy_hmm_tagger.models.hmm.counts import Counts
from spacy_hmm_tagger.storage.lines import read_lines
from spacy_hmm_tagger.tagsets.states import States

from ..data import data_folder

UPOS = {"n": "NOUN", "v": "VERB", "a": "ADJ", "r": "ADV"}


class Entry(NamedTuple):
    """One lemma in one part of speech."""

    lemma: str
    upos: str
    senses: int
    irregular_forms: list[str]


def entries() -> Iterator[Entry]:
    """Those that are plain lower-case words."""
    for line in read_lines(data_folder() / "dictionary" / "oewn.tsv.gz"):
        lemma, part, senses, forms = line.text.split("\t")
        if line.number > 1 and lemma.isalpha() and lemma.islower() and len(lemma) > 1:
            yield Entry(
                lemma, UPOS[part], int(senses), [form for form in forms.replace(",", " ").split() if form.isalpha()]
            )


def _with_s(word: str) -> str:
    if word.endswith("y") and word[-2] not in "aeiou":
        return f"{word[:-1]}ies"
    return f"{word}es" if word.endswith(("s", "x", "z", "ch", "sh")) else f"{word}s"


def _readings(entry: Entry) -> list[tuple[str, str, float]]:
    """(form, tag, weight). Participles are left out, because their tag depends on their context alone."""
    return {
        "NOUN": [(entry.lemma, "NN", 1.0), (_with_s(entry.lemma), "NNS", 1.0)],
        "VERB": [(entry.lemma, "VB", 0.6), (entry.lemma, "VBP", 0.15), (_with_s(entry.lemma), "VBZ", 0.5)],
        "ADJ": [(entry.lemma, "JJ", 1.5)],
        "ADV": [(entry.lemma, "RB", 1.0)],
    }[entry.upos]


def reading_counts(vocabulary: Collection[str], states: States, weight: float) -> Counts:
    """For each word that is in the text and in the dictionary, one sighting that is shared among its readings."""
    numbers = {state[:2]: number for number, state in enumerate(states.items)}
    by_word: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for entry in entries():
        for form, tag, share in _readings(entry):
            if form in vocabulary and len(entry.lemma) > 2 and not form.endswith(("ed", "ing")):
                by_word[form][numbers[tag, entry.upos]] += share * entry.senses**0.5
    rows = [
        (row, state, weight * share / sum(shares.values()))
        for row, shares in enumerate(by_word.values())
        for state, share in shares.items()
    ]
    word, state, weights = map(np.array, zip(*rows, strict=True))
    return Counts.merged(list(by_word), word, np.full(len(rows), MISSING), state, np.full(len(rows), MISSING), weights)


def lemmas_by_upos() -> dict[str, list[str]]:
    """The lemmas that help to choose between edits."""
    lemmas = defaultdict(list)
    for entry in entries():
        lemmas[entry.upos].append(entry.lemma)
    return dict(lemmas)


def _tags_of(form: str, upos: str) -> list[str]:
    if upos == "NOUN":
        return ["NNS"]
    if upos == "VERB":
        return ["VBG"] if form.endswith("ing") else ["VBZ"] if form.endswith("s") else ["VBD", "VBN"]
    degree = "S" if form.endswith("st") else "R"
    return [("JJ" if upos == "ADJ" else "RB") + degree]


def irregular_forms() -> Counter[tuple[str, str, str, str]]:
    """(form, tag, UPOS, lemma) → the lemma's senses, which settle a form that has two lemmas."""
    return Counter(
        {
            (form, tag, entry.upos, entry.lemma): entry.senses
            for entry in entries()
            for form in entry.irregular_forms
            for tag in _tags_of(form, entry.upos)
        }
    )
