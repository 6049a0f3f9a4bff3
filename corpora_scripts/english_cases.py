"""Scores the bundled model's lemmas, sentences and tags on hard cases and on corpora, beside en_core_web_sm."""

import argparse
import re
from collections.abc import Callable, Iterator
from itertools import chain, pairwise
from typing import Any

import spacy
from spacy.tokens import Doc

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.evaluation.comparison import spacy_tagger

from .annotation_scores import lemmas_and_features, sentence_f1
from .bundled_scores import craft, score, wrong_tags
from .data import cases, print_table, raw_text, spacy_pipeline, ud
from .english.conventions import converted_ewt

_FIRST_PERSON_PROSE = ("informal", "fiction", "clinical")
_SUBJECTS = {"i": {"Person=1", "Number=Sing"}, "we": {"Person=1", "Number=Plur"}, "they": {"Person=3", "Number=Plur"}}


def wrong_lemmas(lemmatise: Callable[[list[str]], list[str]], name: str) -> list[str]:
    """Returns the cases that a function from tokens to lemmas gets wrong, each with its answer."""
    found = ((row, lemmatise(row["sentence"].split(" "))[int(row["position"])]) for row in cases(name))
    return [f"{row['sentence']} → {lemma}" for row, lemma in found if lemma not in row["lemmas"].split("|")]


def wrong_sentences(split: Callable[[str], list[str]], name: str) -> list[str]:
    """Returns the cases that a function from a text to its sentences gets wrong, as it cuts them.

    White space is ignored.
    """
    wrong = []
    for marked in (row["text"].replace("\\n", "\n") for row in cases(name)):
        found = split(marked.replace("‖", ""))
        if "".join("‖".join(filter(str.strip, found)).split()) != "".join(marked.split()):
            wrong.append("‖".join(found))
    return wrong


def punctuated_lines() -> list[str]:
    """Returns the lines of first-person prose that end with a stop."""
    return [line for name in _FIRST_PERSON_PROSE for line in raw_text(name) if re.search(r"[.!?]\W*$", line)]


def first_person_scores(tagger: Tagger, lines: list[str]) -> tuple[int, float]:
    """Counts the ends between a bare word and "I", and gives the percentage of verbs that agree with I, we or they."""
    ends, agreements = 0, []
    for sentences in map(tagger.annotate, lines):
        ends += sum(one[-1].text[-1].isalnum() and other[0].text == "I" for one, other in pairwise(sentences))
        for subject, verb in chain.from_iterable(map(pairwise, sentences)):
            if subject.text.lower() in _SUBJECTS and subject.tag == "PRP" and verb.tag in ("VBD", "VBP", "VBZ"):
                agreements.append(_SUBJECTS[subject.text.lower()] <= set(str(verb.morph).split("|")))
    return ends, 100 * sum(agreements) / len(agreements)


def mistakes_of(nlp: Any) -> dict[str, list[str]]:
    """Maps each file of cases to those that a pipeline gets wrong."""

    def tag(words: list[str]) -> list[str]:
        return [token.tag_ for token in nlp(Doc(nlp.vocab, words))]

    def lemmatise(words: list[str]) -> list[str]:
        return [token.lemma_ for token in nlp(Doc(nlp.vocab, words))]

    def split(text: str) -> list[str]:
        return [sentence.text for sentence in nlp(text).sents]

    return {
        **{name: wrong_tags(tag, name) for name in ("hard-english", "hard-english-2")},
        **{name: wrong_lemmas(lemmatise, name) for name in ("lemmas", "lemmas-2")},
        **{name: wrong_sentences(split, name) for name in ("sentences", "sentences-2")},
    }


def _rows(tagger: Tagger, ours: Any, peer: Any) -> Iterator[list[str]]:
    mistakes = [mistakes_of(ours), mistakes_of(peer)]
    for name in sorted(mistakes[0]):
        total = len(cases(name))
        yield [f"{name}.tsv, of {total}", *(str(total - len(wrong[name])) for wrong in mistakes)]
    gum, ewt = ud("en_gum", "dev"), converted_ewt("test")
    yield ["GUM dev, lemmas / features", "{:.2f} / {:.2f}".format(*lemmas_and_features(tagger, gum)), ""]
    taggers = [tagger.tag, spacy_tagger(spacy_pipeline("tok2vec", "tagger"), "tag_")]
    for name, text in ("GUM dev", gum), ("EWT test", ewt):
        yield [f"{name}, sentence F1", *(f"{sentence_f1(nlp, text):.2f}" for nlp in (ours, peer))]
    for name, text in ("GUM dev", gum), ("EWT test", ewt), ("CRAFT dev", craft()):
        yield [f"{name}, XPOS", *(f"{score(tag, text):.2f}" for tag in taggers)]
    ends, agreement = first_person_scores(tagger, punctuated_lines())
    yield ['ends between a bare word and "I"', str(ends), ""]
    yield ["finite verbs that agree with I, we or they", f"{agreement:.2f}", ""]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mistakes", action="store_true", help="also list the cases that we get wrong")
    pipeline = spacy.load("spacy_hmm_tagger")
    for wrong in mistakes_of(pipeline).values() if parser.parse_args().mistakes else ():
        print(*wrong, "", sep="\n")
    print_table(["", "ours", "`en_core_web_sm`"], _rows(Tagger.load(), pipeline, spacy_pipeline()))
