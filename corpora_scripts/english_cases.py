"""Scores the bundled model's lemmas, sentences and tags on hard cases and on corpora, beside en_core_web_sm."""

import argparse
from collections.abc import Callable, Iterator
from typing import Any

import spacy
from spacy.tokens import Doc

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.evaluation.comparison import spacy_tagger

from .annotation_scores import lemmas_and_features, sentence_f1
from .bundled_scores import count_hard_sentences, craft, score
from .data import cases, print_table, spacy_pipeline, ud
from .english.conventions import converted_ewt


def wrong_lemmas(lemmatise: Callable[[list[str]], list[str]]) -> list[str]:
    """The cases that a function from tokens to lemmas gets wrong, each with its answer."""
    found = ((row, lemmatise(row["sentence"].split(" "))[int(row["position"])]) for row in cases("lemmas"))
    return [f"{row['sentence']} → {lemma}" for row, lemma in found if lemma not in row["lemmas"].split("|")]


def wrong_sentences(split: Callable[[str], list[str]]) -> list[str]:
    """The cases that a function from a text to its sentences gets wrong, as it cuts them. White space is ignored."""
    wrong = []
    for marked in (row["text"].replace("\\n", "\n") for row in cases("sentences")):
        found = split(marked.replace("‖", ""))
        if "".join("‖".join(filter(str.strip, found)).split()) != "".join(marked.split()):
            wrong.append("‖".join(found))
    return wrong


def _mistakes(nlp: Any) -> tuple[list[str], list[str]]:
    lemmas = wrong_lemmas(lambda words: [token.lemma_ for token in nlp(Doc(nlp.vocab, words))])
    return lemmas, wrong_sentences(lambda text: [sentence.text for sentence in nlp(text).sents])


def _rows(tagger: Tagger, ours: Any, peer: Any) -> Iterator[list[str]]:
    gum, mistakes = ud("en_gum", "dev"), [_mistakes(ours), _mistakes(peer)]
    for place, name in enumerate(("lemmas", "sentences")):
        total = len(cases(name))
        yield [f"{name}.tsv, of {total}", *(str(total - len(wrong[place])) for wrong in mistakes)]
    taggers = [tagger.tag, spacy_tagger(spacy_pipeline("tok2vec", "tagger"), "tag_")]
    yield ["hard-english.tsv, of 108", *(str(count_hard_sentences(tag)) for tag in taggers)]
    yield ["GUM dev, lemmas / features", "{:.2f} / {:.2f}".format(*lemmas_and_features(tagger, gum)), ""]
    yield ["GUM dev, sentence F1", *(f"{sentence_f1(nlp, gum):.2f}" for nlp in (ours, peer))]
    for name, text in ("GUM dev", gum), ("EWT test", converted_ewt("test")), ("CRAFT dev", craft()):
        yield [f"{name}, XPOS", *(f"{score(tag, text):.2f}" for tag in taggers)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mistakes", action="store_true", help="also list the cases that we get wrong")
    pipeline = spacy.load("spacy_hmm_tagger")
    for mistakes in _mistakes(pipeline) if parser.parse_args().mistakes else ():
        print(*mistakes, "", sep="\n")
    print_table(["", "ours", "`en_core_web_sm`"], _rows(Tagger.load(), pipeline, spacy_pipeline()))
