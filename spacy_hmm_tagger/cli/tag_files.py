"""`hmm-tagger tag-files`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options as shared
from .outputs import check_output, model_inputs
from .terminal import progress_bar, say


def tag_files(
    files: Annotated[list[Path], typer.Argument(help="Files or folders.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write to.")],
    model: shared.Model = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address. Default: a local cluster.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="The local cluster's size. Default: one a core.")] = None,
    input_kind: shared.InputKind = shared.Input.auto,
    format: Annotated[shared.Format, typer.Option(help="How to write tagged text.")] = shared.Format.slash,
    column: shared.ColumnToWrite = shared.OutputColumn.xpos,
    lexicon: shared.Lexicon = None,
    confidence: shared.Confidence = False,
    encoding: shared.Encoding = None,
    lang: shared.Lang = None,
    lemmas: shared.Lemmas = False,
    morphology: shared.Morphology = False,
    text_field: shared.TextField = None,
    segmenter: shared.Segmentation = shared.Segmenter.auto,
    sheet: shared.Sheet = None,
    ignore_case: shared.IgnoreCase = False,
    as_typed: shared.AsTyped = False,
    markup: shared.MarkupKind = None,
    lines: shared.LineBreaks = None,
) -> None:
    """Tag many files into a folder with Dask. A rerun skips those that are up to date."""
    from ..files import cluster

    for target in filter(Path.is_file, cluster.output_paths(files, output, format.value).values()):
        check_output(target, [*model_inputs(model, lang), lexicon])
    with progress_bar("tagging") as advance:
        report = cluster.tag_files(
            files,
            output,
            tagger=shared.load_tagger(model, lexicon, encoding, lang, segmenter, ignore_case, as_typed),
            scheduler=scheduler,
            workers=workers,
            input=input_kind.value,
            format=format.value,
            column=shared.model_column(column),
            encoding=encoding,
            lang=lang,
            confidence=confidence,
            lemmas=lemmas,
            morphology=morphology,
            text_field=text_field,
            progress=advance,
            sheet=sheet,
            markup=markup.value if markup else None,
            lines=lines.value if lines else None,
        )
    for source, problem in sorted(report.failed.items()):
        say(f"error: {problem}" if source.name in problem else f"error: {source}: {problem}")
    print(f"{len(report.done)} tagged, {len(report.skipped)} already done, {len(report.failed)} failed")
    if report.failed:
        raise typer.Exit(1)
