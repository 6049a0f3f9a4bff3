"""`hmm-tagger compare`."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import TaggerError
from ..storage.atomic import atomic_write
from ..storage.code_pages import Expected
from . import options as shared
from .outputs import bears, check_output, check_replaceable, corpus_inputs, model_inputs
from .terminal import print_table, progress_bar

_DEFAULT_PEERS = ["perceptron", "tnt", "nltk-hmm"]
Sentence = list[tuple[Any, ...]]
Reader = Callable[[list[str], str], list[Sentence]]


def _split(sources: list[str], test: list[str], read: Reader) -> tuple[list[Sentence], list[Sentence], list[str]]:
    """Returns training and test sentences with one tag a word, and notes on how they were chosen."""
    train, notes = read(sources, "train"), []
    if test or all(map(os.path.isdir, sources)):
        held_out = read(test or sources, "test")
    elif len(train) < 2:
        raise TaggerError("one sentence cannot be split for training and testing; name test data with --test")
    else:
        cut = len(train) - max(len(train) // 10, 1)
        train, held_out = train[:cut], train[cut:]
        notes.append(f"Tested on the last tenth of the sentences ({len(held_out):,}), as no --test was given.")
    sentences, column_notes = _with_one_tag(train + held_out)
    return sentences[: len(train)], sentences[len(train) :], notes + column_notes


def _with_one_tag(sentences: list[Sentence]) -> tuple[list[Sentence], list[str]]:
    """Keeps each word's last tag, with a note if there was a choice."""
    widths = {len(sentence[0]) for sentence in sentences}
    if len(widths) > 1:
        raise TaggerError("some sources have two tag columns and some one; pick the one to compare with --column")
    notes = ["Compared on UPOS; --column xpos picks the other column."] if widths == {3} else []
    return [[(token[0], token[-1]) for token in sentence] for sentence in sentences], notes


def compare(
    sources: shared.Sources,
    test: Annotated[list[str] | None, typer.Option(help="Default: a folder's test file, else the last tenth.")] = None,
    method: Annotated[list[str] | None, typer.Option(help="Our methods to train; repeatable. Default: hmm.")] = None,
    peer: Annotated[
        list[str] | None,
        typer.Option(
            help="perceptron, tnt, nltk-hmm, crfsuite or none; repeatable. Default: NLTK's three, or with --folds the perceptron."
        ),
    ] = None,
    pretrained: Annotated[bool, typer.Option("--pretrained", help="Train nothing: score ready-made taggers.")] = False,
    model: shared.Model = None,
    spacy: Annotated[list[str] | None, typer.Option(help="A spaCy pipeline to score; repeatable.")] = None,
    column: shared.ColumnToRead = None,
    report: Annotated[Path | None, typer.Option(help="Also write this HTML page.")] = None,
    as_json: shared.Json = False,
    seed: shared.Seed = 0,
    encoding: shared.Encoding = None,
    columns: shared.Columns = None,
    labels: shared.Labels = None,
    skip_bad: shared.SkipBad = False,
    force: shared.Force = False,
    sheet: shared.Sheet = None,
    folds: Annotated[int | None, typer.Option(help="Cross-validate in this many folds, with no test file.")] = None,
) -> None:
    """Train ours and NLTK's taggers on the same split, or score ready-made ones (--pretrained, --model, --spacy)."""
    from ..evaluation.comparison import compare_ready_made, compare_trained, summary_table
    from ..evaluation.folds import cross_validate
    from ..evaluation.gold import gold_for
    from ..evaluation.peers import PEERS
    from ..evaluation.report import render_report

    check_output(report, [*corpus_inputs(sources + (test or [])), *model_inputs(model), labels, *(spacy or [])])
    check_replaceable(report, bears(b"<title>Taggers compared"), "a report of a comparison", force)
    reader = shared.CorpusReader(Expected(encoding), columns, labels, skip_bad, sheet)
    asked: Any = column and column.value
    if folds is not None and (test or pretrained or model or spacy):
        raise TaggerError(
            "--folds trains and tests on SOURCES, so it goes without --test, --pretrained, --model and --spacy"
        )
    peers = [name for name in peer or (["perceptron"] if folds else _DEFAULT_PEERS) if name != "none"]
    if unknown := set(peers) - set(PEERS):
        raise TaggerError(f"unknown peer {min(unknown)!r}; the peers are {', '.join(PEERS)}")
    with progress_bar("reading") as announce:
        if pretrained or model or spacy:
            if test or method or peer:
                raise TaggerError(
                    "--test, --method and --peer are for training; ready-made taggers are scored on SOURCES"
                )
            tagger = shared.load_tagger(model)
            gold = gold_for(tagger, lambda name: reader.sentences(sources, name, "test"), asked)
            comparison = compare_ready_made(tagger, gold, spacy or [], seed, announce)
        elif folds is not None:
            sentences, notes = _with_one_tag(reader.sentences(sources, asked, "train"))
            comparison = cross_validate(sentences, folds, method or ["hmm"], peers, seed, announce)
            comparison.notes += notes
        else:
            train, held_out, notes = _split(
                sources, test or [], lambda paths, split: reader.sentences(paths, asked, split)
            )
            comparison = compare_trained(train, held_out, method or ["hmm"], peers, seed, announce)
            comparison.notes += notes
    summary = comparison.summary()
    if report:
        with atomic_write(report) as stream:
            stream.write(
                render_report(comparison, summary, ", ".join(Path(name).name for name in test or sources)).encode()
            )
    if as_json:
        print(json.dumps(summary, indent=2))
        return
    print_table(summary_table(summary))
    print(f"\n{summary['tokens']:,} tokens scored.", *summary["notes"], sep="\n")
