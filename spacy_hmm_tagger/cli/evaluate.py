import json
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from ..evaluation import gold
from . import options as shared
from .terminal import print_table


def _percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.2f}"


def _print_retrieval(heading: str, by_label: Mapping[str, Mapping[str, Any]]) -> None:
    measures = ("precision", "recall", "f1")
    rows = [
        [label, *(_percent(row[key]) for key in measures), f"{row['support']:,}"] for label, row in by_label.items()
    ]
    print()
    print_table([[heading, "precision", "recall", "F1", "gold"], *rows])


def _print(scores: Mapping[str, Any]) -> None:
    groups = [
        ("all tokens", scores["accuracy"], scores["tokens"]),
        ("known words", scores["known_accuracy"], scores["tokens"] - scores["unknown_tokens"]),
        ("unknown words", scores["unknown_accuracy"], scores["unknown_tokens"]),
        ("whole sentences", scores["sentence_accuracy"], scores["sentences"]),
    ]
    print_table(
        [
            [scores["column"].upper(), "accuracy %", "count"],
            *([name, _percent(share), f"{n:,}"] for name, share, n in groups),
        ]
    )
    for note in scores["notes"]:
        print(note)
    if "spans" in scores:
        _print_retrieval("span", {"all spans": scores["spans"], **scores["spans"]["per_label"]})
    _print_retrieval("tag", scores["per_tag"])
    if scores["confusions"]:
        print()
        rows = [[row["gold"], row["predicted"], f"{row['count']:,}"] for row in scores["confusions"]]
        print_table([["gold", "tagged as", "count"], *rows], left=2)


def evaluate(
    sources: shared.Sources,
    model: shared.Model = None,
    column: shared.ColumnToRead = None,
    as_json: shared.Json = False,
    top: Annotated[int, typer.Option(min=0, help="How many confusions to list.")] = 10,
    lexicon: shared.Lexicon = None,
    encoding: shared.Encoding = None,
    columns: shared.Columns = None,
) -> None:
    """Score a model on tagged text. A treebank folder stands for its test file."""
    tagger = shared.load_tagger(model, lexicon, encoding)
    found = gold.gold_for(
        tagger, lambda name: shared.read(sources, name, "test", encoding, columns), column and column.value
    )
    scores = gold.evaluate(tagger, found, top)
    if as_json:
        print(json.dumps(scores, indent=2))
    else:
        _print(scores)
