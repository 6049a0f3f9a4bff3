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

# Irregular, archaic and clipped forms that the dictionary lacks.
_MORE_FORMS = (
    ("VBN", "VERB", "stricken:strike wrought:work rebound:rebind resent:resend"),
    ("VBD", "VERB", "rebound:rebind resent:resend spake:speak"),
    ("VBZ", "VERB", "hath:have doth:do saith:say"),
    ("MD", "AUX", "sha:shall shalt:shall wilt:will canst:can"),
    ("JJR", "ADJ", "farther:far further:far elder:old"),
    ("JJS", "ADJ", "farthest:far furthest:far eldest:old"),
    ("RBS", "ADV", "farthest:far furthest:far"),
    ("NNS", "NOUN", "passersby:passerby"),
)


class Entry(NamedTuple):
    """One lemma in one part of speech."""

    lemma: str
    upos: str
    senses: int
    irregular_forms: list[str]


def _rows() -> Iterator[list[str]]:
    lines = read_lines(data_folder() / "dictionary" / "oewn.tsv.gz")
    return (line.text.split("\t") for line in lines if line.number > 1)


def entries() -> Iterator[Entry]:
    """Returns the entries that are plain lower-case words."""
    for lemma, part, senses, forms in _rows():
        if lemma.isalpha() and lemma.islower() and len(lemma) > 1:
            yield Entry(
                lemma, UPOS[part], int(senses), [form for form in forms.replace(",", " ").split() if form.isalpha()]
            )


def _with_s(word: str) -> str:
    if word.endswith("y") and word[-2] not in "aeiou":
        return f"{word[:-1]}ies"
    return f"{word}es" if word.endswith(("s", "x", "z", "ch", "sh")) else f"{word}s"


def _readings(entry: Entry) -> list[tuple[str, str, float]]:
    """Returns (form, tag, weight). Participles are left out, because their tag depends on their context alone."""
    return {
        "NOUN": [(entry.lemma, "NN", 1.0), (_with_s(entry.lemma), "NNS", 1.0)],
        "VERB": [(entry.lemma, "VB", 0.6), (entry.lemma, "VBP", 0.15), (_with_s(entry.lemma), "VBZ", 0.5)],
        "ADJ": [(entry.lemma, "JJ", 1.5)],
        "ADV": [(entry.lemma, "RB", 1.0)],
    }[entry.upos]


def reading_counts(vocabulary: Collection[str], states: States, weight: float) -> Counts:
    """Shares one occurrence among the readings of each word that is in the text and in the dictionary."""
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
    """Returns the lemmas that help to choose between edits."""
    lemmas = defaultdict(list)
    for entry in entries():
        lemmas[entry.upos].append(entry.lemma)
    lemmas["ADJ"] += [lemma for lemma, part, *_ in _rows() if part == "a" and lemma.isalpha() and lemma.istitle()]
    names = {lemma.lower() for lemma, part, *_ in _rows() if part == "n" and lemma.isalpha() and lemma.istitle()}
    # Only a name that looks like a plural, or that has one, needs to be known.
    return {
        **lemmas,
        "PROPN": [name for name in names if name.endswith(("s", "an", "ist", "ite", "i", "ot", "er", "y"))],
    }


def _tags_of(form: str, upos: str) -> list[str]:
    if upos == "NOUN":
        return ["NNS"]
    if upos == "VERB":
        return ["VBG"] if form.endswith("ing") else ["VBZ"] if form.endswith("s") else ["VBD", "VBN"]
    degree = "S" if form.endswith("st") else "R"
    return [("JJ" if upos == "ADJ" else "RB") + degree]


def _pair(text: str) -> list[str]:
    return text.split(":")


def shared_plurals() -> Counter[tuple[str, str, str, str]]:
    """Does what `irregular_forms` does, for the regular plurals that two nouns share.

    "lenses" is from "lens", and not "lense".
    """
    nouns = [entry for entry in entries() if entry.upos == "NOUN"]
    plurals = Counter(_with_s(noun.lemma) for noun in nouns)
    shared = (noun for noun in nouns if plurals[_with_s(noun.lemma)] > 1)
    return Counter({(_with_s(noun.lemma), "NNS", "NOUN", noun.lemma): noun.senses for noun in shared})


def irregular_forms() -> Counter[tuple[str, str, str, str]]:
    """Maps (form, tag, UPOS, lemma) to the lemma's senses, which settle a form that has two lemmas."""
    return Counter(
        {(form, tag, upos, lemma): 1 for tag, upos, pairs in _MORE_FORMS for form, lemma in map(_pair, pairs.split())}
        | {
            (form, tag, entry.upos, entry.lemma): entry.senses
            for entry in entries()
            for form in entry.irregular_forms
            for tag in _tags_of(form, entry.upos)
        }
    )
