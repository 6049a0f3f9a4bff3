"""Scores what unlabelled text adds to a small corpus. Prints the table of docs/training.md; give `dev` to tune."""

import sys
from collections.abc import Iterator
from itertools import accumulate
from statistics import fmean

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.corpus.selection import Sentence

from .data import print_table, ud, words_of
from .language_scores import upos_score

TREEBANKS = ("cy_ccg", "tr_imst", "vi_vtb", "fr_sequoia", "en_ewt")
LABELLED_TOKENS = 3000


def small_corpus(treebank: str) -> tuple[list[Sentence], list[str]]:
    """Cuts a train file into its first tagged sentences, and the words of the rest as raw text."""
    sentences = ud(treebank, "train")
    count = next(number for number, size in enumerate(accumulate(map(len, sentences)), 1) if size >= LABELLED_TOKENS)
    return sentences[:count], [" ".join(words) for words in words_of(sentences[count:])]


def _rows(split: str) -> Iterator[list[str]]:
    scores = []
    for treebank in TREEBANKS:
        (corpus, texts), gold = small_corpus(treebank), ud(treebank, split)
        taggers = (Tagger.train(corpus, lang=treebank[:2], unlabelled=given) for given in (None, texts))
        alone, helped = (upos_score(tagger, gold) for tagger in taggers)
        scores.append((alone, helped, helped - alone))
        yield [treebank, f"{sum(len(text.split()) for text in texts):,}", *(f"{value:.2f}" for value in scores[-1])]
    yield ["mean", "", *(f"{fmean(column):.2f}" for column in zip(*scores, strict=True))]


if __name__ == "__main__":
    print_table(
        ["treebank", "words of raw text", "alone", "with the text", "gain"], _rows((sys.argv[1:] or ["test"])[0])
    )
