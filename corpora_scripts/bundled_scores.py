"""Scores the bundled model beside en_core_web_sm and nltk.pos_tag. Prints the tables of docs/english-model.md."""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import nltk_adapters
from spacy_hmm_tagger import Tagger, read_corpus
from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.engine import batched
from spacy_hmm_tagger.evaluation.comparison import classic_tags, spacy_tagger, words_only
from spacy_hmm_tagger.evaluation.gold import column_of
from spacy_hmm_tagger.evaluation.peers import TagFunction
from spacy_hmm_tagger.evaluation.scores import accuracy, calibration
from spacy_hmm_tagger.tagsets import penn

from .data import SPLITS, cases, data_folder, print_table, spacy_pipeline, ud, words_of
from .english.conventions import converted_ewt


class Contestant(NamedTuple):
    """A ready-made tagger, as a function from words to each kind of tag."""

    xpos: TagFunction
    upos: TagFunction


def score(tag: TagFunction, sentences: list[Sentence], column: int = 1) -> float:
    """Returns the percentage of right tags. Column 1 is XPOS and column 2 is UPOS."""
    return 100 * accuracy(column_of(sentences, column), list(map(tag, words_of(sentences))))


def score_words_only(tag: TagFunction, sentences: list[Sentence]) -> float:
    """Scores without punctuation, and without the tags that NLTK's edition of the Penn tagset lacks."""
    words = words_of(sentences)
    gold = list(map(words_only, words, column_of(sentences, 1)))
    return 100 * accuracy(gold, [classic_tags(sentence, tag(sentence)) for sentence in words])


def score_lone_words(tag: TagFunction, sentences: list[Sentence]) -> tuple[float, float]:
    """Tags each lower-case content word alone. Returns the percentage that are right, and that are proper nouns.

    A tag is right if it is no proper noun, and its first letter is one that the word has in the sentences.
    """
    kinds = defaultdict(set)
    for word, xpos, *_ in chain.from_iterable(sentences):
        if word.isalpha() and word.islower():
            kinds[word].add(xpos[0])
    tags = {word: tag([word])[0] or "?" for word in kinds if kinds[word] <= set("NVJR")}
    proper = {word for word in tags if tags[word].startswith("NNP")}
    right = sum(tags[word][0] in kinds[word] for word in tags.keys() - proper)
    return 100 * right / len(tags), 100 * len(proper) / len(tags)


def wrong_tags(tag: TagFunction, name: str) -> list[str]:
    """Lists the sentences of a file of cases whose one marked word gets a wrong tag, each with that word and tag."""
    wrong = []
    for case in cases(name):
        words, place = case["tokens"].split(" "), int(case["position"])
        if (given := tag(words)[place]) not in case["tags"].replace("|", " ").split():
            wrong.append(f"{case['tokens']} → {words[place]}/{given}")
    return wrong


def craft() -> list[Sentence]:
    """Reads the development split of CRAFT, a corpus of biomedical articles."""
    return read_corpus(data_folder() / "craft" / "craft-dev.conllu.gz", column="xpos")


def unsplit(sentences: list[Sentence]) -> list[Sentence]:
    """Joins every ten sentences into one."""
    return [list(chain.from_iterable(ten)) for ten in batched(sentences, 10)]


def recased(sentences: list[Sentence], change: Callable[[str], str]) -> list[Sentence]:
    """Changes the case of every word."""
    return [[(change(word), *tags) for word, *tags in sentence] for sentence in sentences]


def without_words(pos_tag: Callable[[list[str]], Any]) -> TagFunction:
    """Makes a function that gives tags alone from one that gives (word, tag) pairs."""
    return lambda words: [tag for _, tag in pos_tag(words)]


def calibration_on(tagger: Tagger, sentences: list[Sentence]) -> tuple[float, np.ndarray]:
    """Returns the expected calibration error, and the bins that it comes from."""
    tags, confidence = zip(*chain.from_iterable(map(tagger.confidence, words_of(sentences))), strict=True)
    return calibration(np.array(confidence), np.array(tags) == list(chain.from_iterable(column_of(sentences, 1))))


def wrappers() -> dict[str, Contestant]:
    """Returns the bundled model behind each of its wrappers."""
    import spacy

    nlp = spacy.blank("en")
    nlp.add_pipe("hmm_tagger")
    return {
        "spaCy component": Contestant(spacy_tagger(nlp, "tag_"), spacy_tagger(nlp, "pos_")),
        "NLTK adapters": Contestant(
            without_words(nltk_adapters.HMMTagger().tag), without_words(partial(nltk_adapters.pos_tag, tagset="upos"))
        ),
    }


def _peers() -> dict[str, Contestant]:
    import nltk

    nlp = spacy_pipeline("tok2vec", "tagger", "attribute_ruler")
    perceptron: Any = without_words(nltk.PerceptronTagger().tag)
    return {
        "`en_core_web_sm`": Contestant(spacy_tagger(nlp, "tag_"), spacy_tagger(nlp, "pos_")),
        "`nltk.pos_tag`": Contestant(perceptron, lambda words: penn.to_upos(words, perceptron(words))),
    }


def _rows(contestants: list[Contestant], ewt: list[Sentence], gum: list[Sentence]) -> Iterator[list[str]]:
    def row(title: str, measure: Callable[[TagFunction], float]) -> list[str]:
        return [title, *(f"{measure(contestant.xpos):.2f}" for contestant in contestants)]

    corpora = {"GUM dev": gum, "EWT test": ewt}
    for name, text in corpora.items():
        yield [f"{name}, XPOS / UPOS", *(f"{score(x, text):.2f} / {score(u, text, 2):.2f}" for x, u in contestants)]
    yield row("CRAFT dev, XPOS", partial(score, sentences=craft()))
    yield ["lone words; share NNP", *("{:.1f}; {:.1f}%".format(*score_lone_words(x, gum)) for x, _ in contestants)]
    for name in ("hard-english", "hard-english-2"):
        total = len(cases(name))
        yield [f"`{name}.tsv`, of {total}", *(str(total - len(wrong_tags(xpos, name))) for xpos, _ in contestants)]
    for name, text in corpora.items():
        yield row(f"{name}, ten sentences at a time", partial(score, sentences=unsplit(text)))
        yield row(f"{name}, lower case", partial(score, sentences=recased(text, str.lower)))
        yield row(f"{name}, capitals", partial(score, sentences=recased(text, str.upper)))
    contestants[0] = contestants[0]._replace(xpos=without_words(nltk_adapters.pos_tag))
    for name, text in (corpora | {"treebank test": SPLITS["treebank"]()[1]}).items():
        yield row(f"{name}, words only", partial(score_words_only, sentences=text))


def _further_training(tagger: Tagger, gum: list[Sentence]) -> Iterator[list[str]]:
    first, second = gum[: len(gum) // 2], gum[len(gum) // 2 :]
    for weight in (0, 1, 5):
        model = tagger.update(first, weight) if weight else tagger
        scores = score(model.tag, second), score(partial(model.tag, column="upos"), second, 2)
        yield [f"weight {weight}" if weight else "not added", *(f"{value:.2f}" for value in scores)]


def main() -> None:
    """Prints the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chart", type=Path, help="draw the reliability plot to this SVG file")
    chart, ewt, gum = parser.parse_args().chart, converted_ewt("test"), ud("en_gum", "dev")
    contestants = {"ours": wrappers()["NLTK adapters"]} | _peers()
    print_table(["", *contestants], _rows(list(contestants.values()), ewt, gum))
    error, bins = calibration_on(Tagger.load(), ewt)
    print(f"\nExpected calibration error on EWT test: {error:.4f}\n")
    if chart:
        from .charts import draw_reliability

        draw_reliability(bins, chart)
    print_table(["first half of GUM dev", "XPOS on the second half", "UPOS"], _further_training(Tagger.load(), gum))


if __name__ == "__main__":
    main()
