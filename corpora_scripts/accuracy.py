"""Trains and scores every tagger on the same splits. Prints the tables of docs/accuracy.md and docs/methods.md."""

import argparse
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from spacy_hmm_tagger import read_corpus
from spacy_hmm_tagger.evaluation.comparison import compare_trained, summary_table
from spacy_hmm_tagger.evaluation.peers import PEERS
from spacy_hmm_tagger.models import METHODS

from .charts import draw_accuracy
from .data import SPLITS, Split, print_table

_PEERS = ["perceptron", "tnt"]
# With some 470 tags and a million tokens, these take hours.
_TOO_SLOW = {"Brown whole": ["perceptron", "crfsuite"]}
# The column to read, and the files to train and test on.
_SPAN_SPLITS: dict[str, tuple[Any, ...]] = {
    "CoNLL-2000": ("pos+iob", "conll2000:train.txt", "conll2000:test.txt"),
    "CoNLL-2002 Spanish": ("iob", "conll2002:esp.train", "conll2002:esp.testb"),
}


def _summary(split: Split, methods: list[str], peers: list[str]) -> dict[str, Any]:
    return compare_trained(*split, methods, peers, 0, lambda name: print(f"training {name}", file=sys.stderr)).summary()


def corpora(peers: list[str], chart: Path | None) -> None:
    """Prints the HMM beside its peers on every split."""
    names, scores = ["spacy-hmm-tagger hmm", *(PEERS[peer][0] for peer in peers)], {}

    def rows() -> Iterator[list[str]]:
        for corpus, load in SPLITS.items():
            summary = _summary(load(), ["hmm"], [peer for peer in peers if peer not in _TOO_SLOW.get(corpus, [])])
            scores[corpus] = found = {row["name"]: 100 * row["accuracy"] for row in summary["taggers"]}
            yield [corpus, *(f"{found[name]:.2f}" if name in found else "" for name in names)]

    print_table(["corpus", *names], rows())
    if chart:
        draw_accuracy(scores, names, chart)


def _print_summary(summary: dict[str, Any]) -> None:
    heading, *rows = summary_table(summary | {"taggers": [row | {"gap": None} for row in summary["taggers"]]})
    print_table(heading, rows)


def spans(methods: list[str], peers: list[str]) -> None:
    """Prints the F1 of each method on the span corpora."""
    for name, (column, *sources) in _SPAN_SPLITS.items():
        train, test = (read_corpus(f"nltk:{source}", column=column) for source in sources)
        print(f"\n{name}\n")
        _print_summary(_summary((train, test), methods, peers))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=["corpora", "methods", "spans"], default="corpora")
    parser.add_argument("--peers", nargs="*", choices=list(PEERS), help="none, if given without names")
    parser.add_argument("--methods", nargs="+", choices=list(METHODS))
    parser.add_argument("--chart", type=Path, help="draw the corpora table to this SVG file")
    asked = parser.parse_args()
    if asked.table == "corpora":
        corpora(_PEERS if asked.peers is None else asked.peers, asked.chart)
    elif asked.table == "methods":
        import_module("scipy.optimize")  # The first method to be trained would otherwise be timed with this.
        peers = ["perceptron", "crfsuite"] if asked.peers is None else asked.peers
        _print_summary(_summary(SPLITS["EWT UPOS"](), asked.methods or list(METHODS), peers))
    else:
        spans(asked.methods or ["hmm", "crf"], ["crfsuite"] if asked.peers is None else asked.peers)
