"""Scores models for other languages on split words and written tokens. Prints two tables of docs/languages.md."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import chain

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.segmentation.surface import as_written

from .bundled_scores import score
from .data import print_table, ud, words_of

# Each treebank, and the split that it is trained on.
TREEBANKS = {
    "fr_sequoia": "train",
    "pt_bosque": "dev",
    "tr_imst": "train",
    "vi_vtb": "train",
    "cs_cac": "dev",
    "la_ittb": "dev",
    "ko_kaist": "dev",
}


def upos_score(tagger: Tagger, sentences: list[Sentence]) -> float:
    """UPOS is the last field of each token."""
    return score(partial(tagger.tag, column="upos"), sentences, len(sentences[0][0]) - 1)


def contraction_score(tagger: Tagger, sentences: list[Sentence]) -> float | None:
    """Scores UPOS on the multiword tokens alone, if there are any."""
    split = set(map(id, chain.from_iterable(sentences)))
    written = [as_written(sentence) for sentence in sentences]
    gold = [[(token[0], None if id(token) in split else token[-1]) for token in tokens] for tokens in written]
    return upos_score(tagger, gold) if any(tag for _, tag in chain.from_iterable(gold)) else None


def without_annotation(sentences: list[Sentence]) -> list[Sentence]:
    """Keeps only words and tags, so that training sees no contraction."""
    return [[tuple(token) for token in sentence] for sentence in sentences]


def _accuracy_rows() -> Iterator[list[str]]:
    for treebank, split in TREEBANKS.items():
        train, test = ud(treebank, split), ud(treebank, "test")
        tagger = Tagger.train(train, lang=treebank[:2])
        scores = [
            upos_score(Tagger.train(without_annotation(ud(treebank, split, "upos"))), test),
            upos_score(tagger, test),
            upos_score(tagger, [as_written(sentence) for sentence in test]),
            contraction_score(tagger, test),
        ]
        yield [f"{treebank}, {split}", f"{len(tagger.tags):,}", *(f"{value:.2f}" if value else "" for value in scores)]


def _seconds_a_token(treebank: str, split: str) -> tuple[float, float]:
    train, words = ud(treebank, split), words_of(ud(treebank, "test"))
    start = time.perf_counter()
    tagger = Tagger.train(train)
    trained = time.perf_counter()
    tagger.tag_sents(words)
    return (trained - start) / sum(map(len, train)), (time.perf_counter() - trained) / sum(map(len, words))


def _time_rows() -> Iterator[list[str]]:
    english = _seconds_a_token("en_ewt", "train")
    for treebank in "cs_cac", "la_ittb", "ko_kaist":
        times = zip(_seconds_a_token(treebank, "dev"), english, strict=True)
        yield [treebank, *(f"{own / base:.1f} ×" for own, base in times)]


if __name__ == "__main__":
    headings = ["trained on", "tags", "UPOS alone, split words", "split words", "written tokens", "contractions"]
    print_table(headings, _accuracy_rows())
    print()
    print_table(["time a token, against EWT's", "training", "tagging"], _time_rows())
