"""Scores lemmas, features, sentence ends and noun chunks. Prints the table of docs/lemmas.md."""

from collections.abc import Iterator
from itertools import accumulate, chain
from typing import Any

import spacy
from spacy.tokens import Doc

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.engine import batched
from spacy_hmm_tagger.evaluation.gold import morphology_scores
from spacy_hmm_tagger.tagsets.annotation import annotation_of

from .data import print_table, spacy_pipeline, ud, words_of


def lemmas_and_features(tagger: Tagger, sentences: list[Sentence]) -> tuple[float, float]:
    """Returns the percentages of exact matches, given the tagger's own tags."""
    scores = morphology_scores(tagger, sentences)
    return 100 * scores["lemma_accuracy"], 100 * scores["morph_accuracy"]


def _f1(found: set[Any], wanted: set[Any]) -> float:
    return 200 * len(found & wanted) / (len(found) + len(wanted))


def _docs(nlp: Any, sentences: list[list[str]]) -> Iterator[Doc]:
    docs: Iterator[Doc] = nlp.pipe(Doc(nlp.vocab, words) for words in sentences)
    return docs


def sentence_f1(nlp: Any, sentences: list[Sentence]) -> float:
    """Scores the boundaries inside Docs that each hold ten sentences."""
    tens = list(batched(words_of(sentences), 10))
    docs = _docs(nlp, [list(chain.from_iterable(ten)) for ten in tens])
    found = {(number, sentence.start) for number, doc in enumerate(docs) for sentence in doc.sents if sentence.start}
    return _f1(found, {(number, at) for number, ten in enumerate(tens) for at in accumulate(map(len, ten[:-1]))})


def chunk_f1(nlp: Any, peer: Any, sentences: list[Sentence]) -> float:
    """Scores one pipeline's noun chunks against another's."""

    def chunks(pipeline: Any) -> set[tuple[int, int, int]]:
        docs = enumerate(_docs(pipeline, words_of(sentences)))
        return {(number, chunk.start, chunk.end) for number, doc in docs for chunk in doc.noun_chunks}

    return _f1(chunks(nlp), chunks(peer))


def _lemma_accuracy(nlp: Any, sentences: list[Sentence]) -> float:
    pairs = zip(chain.from_iterable(sentences), chain.from_iterable(_docs(nlp, words_of(sentences))), strict=True)
    hits = [lemma == token.lemma_ for gold, token in pairs if (lemma := annotation_of(gold).lemma) is not None]
    return 100 * sum(hits) / len(hits)


def _rows() -> Iterator[list[str]]:
    gum, ours, peer = ud("en_gum", "dev"), spacy.load("spacy_hmm_tagger"), spacy_pipeline()
    pair = "{:.2f} / {:.2f}".format
    english = pair(*lemmas_and_features(Tagger.load(), gum))
    yield ["lemmas / features, bundled model, GUM dev", english, f"{_lemma_accuracy(peer, gum):.2f} for lemmas"]
    for name, sentences in ("GUM dev", gum), ("EWT test", ud("en_ewt", "test")):
        yield [f"sentence boundary F1, {name}", *(f"{sentence_f1(nlp, sentences):.2f}" for nlp in (ours, peer))]
    yield ["noun chunk F1 against `en_core_web_sm`, GUM dev", f"{chunk_f1(ours, peer, gum):.2f}", ""]


if __name__ == "__main__":
    print_table(["", "ours", "`en_core_web_sm`"], _rows())
