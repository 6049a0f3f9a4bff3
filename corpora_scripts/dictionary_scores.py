"""Scores models with a dictionary and context weights beside plain ones, on the gold words of test files."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.evaluation.scores import calibration

from .data import print_table, ud, words_of
from .raw_text_scores import TREEBANKS as SPLITS
from .raw_text_scores import trained

TREEBANKS = ("fr_sequoia", "tr_imst", "cy_ccg", "de_gsd", "ru_gsd")


def word_scores(tagger: Tagger, treebank: str) -> list[float]:
    """Scores UPOS, whole bundles of features, and lemmas, as percentages of the words that have them."""
    sentences = ud(treebank, "test")
    tokens: list[Any] = list(chain.from_iterable(sentences))
    gold: dict[Any, list[str | None]] = {
        "upos": [token[-1] for token in tokens],
        "morph": [token.morph for token in tokens],
        "lemma": [token.lemma for token in tokens],
    }
    scores = []
    for column, right in gold.items():
        found = chain.from_iterable(tagger.tag_sents(words_of(sentences), column=column))
        scores.append(100 * float(np.mean([a == b for a, b in zip(found, right, strict=True) if b is not None])))
    return scores


def calibration_error(tagger: Tagger, treebank: str) -> float:
    """Returns the expected calibration error of the confidence in UPOS."""
    pairs = [
        (confidence, tag == token[-1])
        for sentence in ud(treebank, "test")
        for (tag, confidence), token in zip(
            tagger.confidence(words_of([sentence])[0], column="upos"), sentence, strict=True
        )
    ]
    return calibration(*np.array(pairs).T)[0]


def _rows() -> Iterator[list[str]]:
    for treebank in TREEBANKS:
        taggers = trained(treebank), trained(treebank, dictionary="auto", context=True)
        scores = (" / ".join(f"{score:.2f}" for score in word_scores(tagger, treebank)) for tagger in taggers)
        name = treebank + ", trained on dev" * (SPLITS.get(treebank) != "train")
        yield [name, *scores, f"{calibration_error(taggers[1], treebank):.3f}"]


if __name__ == "__main__":
    print_table(["UPOS / features / lemmas", "plain", "with dictionary and context", "its calibration error"], _rows())
