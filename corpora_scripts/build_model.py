"""Rebuilds the bundled English model from UD English EWT and model-labelled MASC."""

import argparse
from dataclasses import replace
from functools import reduce
from operator import add
from pathlib import Path

import numpy as np
from scipy.optimize import minimize_scalar

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.learning.training_set import prepare
from spacy_hmm_tagger.models.base import Run
from spacy_hmm_tagger.models.hmm.counts import Counts
from spacy_hmm_tagger.models.hmm.model import HMM
from spacy_hmm_tagger.models.hmm.settings import Settings
from spacy_hmm_tagger.tagger import BUNDLED_MODEL, decoder_of, new_card
from spacy_hmm_tagger.tagsets.states import States

from .data import ud, words_of
from .label_masc import label_masc
from .retokenise import tokenisations

MASC_WEIGHT = 0.3
SETTINGS = Settings(caseless=True, trigram_power=0.85)
CARD = BUNDLED_MODEL.with_name("MODEL_CARD.md")


def weighted_counts(sentences: list[Sentence], weight: float, states: States) -> Counts:
    """A sentence's weight is shared among its tokenisations."""
    by_number: dict[int, list[Sentence]] = {}
    for ways in map(tokenisations, sentences):
        by_number.setdefault(len(ways), []).extend(ways)
    parts = (
        Counts.of(prepare(ways, HMM.normalise, inherited=states), weight / n) for n, ways in sorted(by_number.items())
    )
    return reduce(add, parts)


def calibrated(model: HMM, dev: list[Sentence]) -> HMM:
    """With the temperature under which confidence best predicts whether a tag is right."""
    words, gold = words_of(dev), np.array([token[1] for sentence in dev for token in sentence])

    def at(temperature: float) -> HMM:
        settings = replace(model.tables.settings, temperature=round(float(temperature), 2))
        return HMM(model.states, replace(model.tables, settings=settings), model.counts())

    def loss(temperature: float) -> float:
        tagger = Tagger(at(temperature), new_card("hmm", "en", 0), {})
        tags, confidence = map(
            np.array, zip(*(pair for sentence in words for pair in tagger.confidence(sentence)), strict=True)
        )
        return float(np.square(confidence - (tags == gold)).mean())

    return at(minimize_scalar(loss, bounds=(0.7, 2.5), method="bounded", options={"xatol": 0.02}).x)


def build() -> Tagger:
    ewt = ud("en_ewt", "train")
    teacher = decoder_of(Tagger.train(ewt))
    masc = list(label_masc(teacher))
    counts = weighted_counts(ewt, 1, teacher.states) + weighted_counts(masc, MASC_WEIGHT, teacher.states)
    model = calibrated(HMM.from_counts(counts, teacher.states, SETTINGS, Run()), ud("en_ewt", "dev"))
    return Tagger(model, new_card("hmm", "en", sum(map(len, ewt + masc)), description=CARD.read_text("utf-8")), {})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=BUNDLED_MODEL)
    output = parser.parse_args().output
    build().save(output)
    print(f"wrote {output}: {output.stat().st_size / 1e6:.1f} MB")
