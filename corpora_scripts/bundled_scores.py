"""Scores the bundled model beside nltk.pos_tag and en_core_web_sm. Prints the figures of docs/english-model.md."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

import nltk_adapters
from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.decoding.batches import batched
from spacy_hmm_tagger.evaluation.comparison import classic_tags, spacy_tagger, words_only
from spacy_hmm_tagger.evaluation.gold import column_of
from spacy_hmm_tagger.evaluation.peers import TagFunction
from spacy_hmm_tagger.evaluation.scores import accuracy, calibration

from .charts import draw_reliability
from .data import SPLITS, print_table, spacy_pipeline, ud, words_of


def score(tag: TagFunction, sentences: list[Sentence], column: int = 1) -> float:
    return 100 * accuracy(column_of(sentences, column), list(map(tag, words_of(sentences))))


def score_words_only(tag: TagFunction, sentences: list[Sentence]) -> float:
    words = words_of(sentences)
    gold = list(map(words_only, words, column_of(sentences, 1)))
    return 100 * accuracy(gold, [classic_tags(sentence, tag(sentence)) for sentence in words])


def unsplit(sentences: list[Sentence]) -> list[Sentence]:
    return [list(chain.from_iterable(ten)) for ten in batched(sentences, 10)]


def recased(sentences: list[Sentence], change: Callable[[str], str]) -> list[Sentence]:
    return [[(change(word), *tags) for word, *tags in sentence] for sentence in sentences]


def without_words(pos_tag: Callable[[list[str]], Any]) -> TagFunction:
    return lambda words: [tag for _, tag in pos_tag(words)]


def calibration_on(tagger: Tagger, sentences: list[Sentence]) -> tuple[float, np.ndarray]:
    tags, confidence = zip(*chain.from_iterable(map(tagger.confidence, words_of(sentences))), strict=True)
    return calibration(np.array(confidence), np.array(tags) == list(chain.from_iterable(column_of(sentences, 1))))


def _rows(corpora: dict[str, list[Sentence]]) -> Iterator[list[str]]:
    import nltk
    import spacy

    ours = spacy.blank("en")
    ours.add_pipe("hmm_tagger")
    pipelines = [ours, spacy_pipeline("tok2vec", "tagger", "attribute_ruler")]
    for name, sentences in corpora.items():
        for title, text, column in [
            ("XPOS", sentences, 1),
            ("UPOS", sentences, 2),
            ("XPOS, ten sentences a Doc", unsplit(sentences), 1),
            ("XPOS, lower case", recased(sentences, str.lower), 1),
            ("XPOS, capitals", recased(sentences, str.upper), 1),
        ]:
            taggers = (spacy_tagger(nlp, "tag_" if column == 1 else "pos_") for nlp in pipelines)
            yield [f"{name} {title}", *(f"{score(tag, text, column):.2f}" for tag in taggers), ""]
    classic = [without_words(nltk_adapters.pos_tag), spacy_tagger(pipelines[1], "tag_"), without_words(nltk.pos_tag)]
    for name, sentences in (corpora | {"treebank test": SPLITS["treebank"]()[1]}).items():
        yield [f"{name}, words only", *(f"{score_words_only(tag, sentences):.2f}" for tag in classic)]


def _further_training(tagger: Tagger, gum: list[Sentence]) -> Iterator[list[str]]:
    first, second = gum[: len(gum) // 2], gum[len(gum) // 2 :]
    for weight in (0, 1, 3):
        model = tagger.update(first, weight) if weight else tagger
        scores = score(model.tag, second), score(partial(model.tag, column="upos"), second, 2)
        yield [f"weight {weight}" if weight else "not added", *(f"{value:.2f}" for value in scores)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chart", type=Path, help="draw the reliability plot to this SVG file")
    chart, ewt, gum = parser.parse_args().chart, ud("en_ewt", "test"), ud("en_gum", "dev")
    print_table(["", "bundled model", "en_core_web_sm", "nltk.pos_tag"], _rows({"EWT test": ewt, "GUM dev": gum}))
    error, bins = calibration_on(Tagger.load(), ewt)
    print(f"\nExpected calibration error on EWT test: {error:.4f}\n")
    if chart:
        draw_reliability(bins, chart)
    print_table(["first half of GUM dev", "XPOS on the second half", "UPOS"], _further_training(Tagger.load(), gum))
