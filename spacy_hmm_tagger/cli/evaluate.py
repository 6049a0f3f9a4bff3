"""`hmm-tagger evaluate`."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import TaggerError
from ..storage.atomic import atomic_write
from ..storage.code_pages import Encoding
from ..storage.lines import read_lines, suffix
from ..tagger import Tagger
from . import options as shared
from .outputs import check_output, check_replaceable, corpus_inputs, model_inputs
from .terminal import print_table, say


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
    for column, name in ("lemma", "lemmas"), ("morph", "features"):
        if f"{column}_accuracy" in scores:
            groups.append((name, scores[f"{column}_accuracy"], scores[f"{column}_tokens"]))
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


def _print_raw(scores: Mapping[str, Any]) -> None:
    print_table([["CoNLL 2018, on raw text", "F1"], *([name, _percent(f1)] for name, f1 in scores["conll18"].items())])
    if scores["mismatches"]:
        print()
        rows = [[row["gold"], row["cut_as"], f"{row['count']:,}"] for row in scores["mismatches"]]
        print_table([["gold token", "cut as", "count"], *rows], left=2)


def _raw_scores(
    tagger: Tagger, sources: list[str], name: str, encoding: Encoding, lang: str | None, top: int
) -> dict[str, Any]:
    from ..corpus.formats.conllu import read_blocks
    from ..corpus.sources import files_of
    from ..evaluation.raw_text import evaluate_raw_text

    if name == "iob" or any(source.startswith("nltk:") for source in sources):
        raise TaggerError("--raw scores part-of-speech tags on CoNLL-U files that have `# text =` comments")
    paths = (path for source in sources for path in files_of(source, "test"))
    blocks = (block for path in paths for block in read_blocks(read_lines(path, encoding)))
    return evaluate_raw_text(tagger.engine, blocks, name, lang, top)


def evaluate(
    sources: shared.Sources,
    model: shared.Model = None,
    column: shared.ColumnToRead = None,
    as_json: shared.Json = False,
    top: Annotated[int, typer.Option(min=0, help="How many confusions to list.")] = 10,
    lexicon: shared.Lexicon = None,
    encoding: shared.Encoding = None,
    columns: shared.Columns = None,
    labels: shared.Labels = None,
    skip_bad: shared.SkipBad = False,
    raw: Annotated[bool, typer.Option("--raw", help="Score on CoNLL-U's `# text`, as CoNLL 2018 did.")] = False,
    lang: shared.Lang = None,
    segmenter: shared.Segmentation = shared.Segmenter.auto,
    errors: Annotated[
        Path | None,
        typer.Option(help="Write each wrong tag, lemma and bundle of features to this CSV, TSV or JSONL file."),
    ] = None,
    force: shared.Force = False,
    sheet: shared.Sheet = None,
    ignore_case: shared.IgnoreCase = False,
    as_typed: shared.AsTyped = False,
) -> None:
    """Score a model on tagged text. A treebank folder stands for its test file."""
    from ..evaluation import gold
    from ..evaluation.errors import as_table, find_errors, is_our_table

    if errors:
        if raw or errors.suffix.lower() in (".xlsx", ".xls", ".parquet", ".gz"):
            raise TaggerError(
                "--errors writes a .csv, .tsv or .jsonl file of the corpus's own words, so not with --raw"
            )
        check_output(errors, [*corpus_inputs(sources), *model_inputs(model, lang), lexicon, labels])
        check_replaceable(errors, is_our_table, "a table of errors", force)
    tagger = shared.load_tagger(model, lexicon, encoding, lang, segmenter, ignore_case, as_typed)
    reader = shared.CorpusReader(tagger.engine.expected_encoding(encoding), columns, labels, skip_bad, sheet)
    readings: list[Any] = []

    def read(name: str | None) -> list[Any]:
        readings[:] = reader.readings(sources, name, "test")
        return [sentence for reading in readings for sentence in reading.sentences]

    right = gold.gold_for(tagger, read, column and column.value)
    if raw:
        scores = _raw_scores(tagger, sources, right.name, reader.encoding, lang, top)
    else:
        scores = gold.evaluate(tagger, right, top)
    if errors:
        rows = find_errors(tagger, right, readings)
        with atomic_write(errors) as stream:
            stream.write(as_table(rows, suffix(errors)))
        say(f"wrote {len(rows):,} errors to {errors}")
    if as_json:
        print(json.dumps(scores, indent=2))
    elif raw:
        _print_raw(scores)
    else:
        _print(scores)
