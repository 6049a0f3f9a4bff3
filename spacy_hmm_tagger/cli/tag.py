"""`hmm-tagger tag`."""

import os
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from ..errors import TaggerError
from ..files.options import Options
from ..files.reading import BATCH_CHARACTERS, Batch, files_in, read_batches, text_batch
from ..files.stream import FileTagger
from ..storage.atomic import atomic_write
from ..storage.lines import STANDARD_INPUT, suffix
from . import options as shared
from .outputs import check_output, model_inputs
from .terminal import progress_bar

_TABLE_FORMATS = {".csv": "csv", ".jsonl": "jsonl"}


def _batches(paths: list[str], options: Options, jobs: int) -> Iterable[Batch]:
    # Whoever writes to a pipe or a terminal may be waiting for each line's answer.
    sizes = (
        0 if path == STANDARD_INPUT and jobs == 1 and not sys.stdin.seekable() else BATCH_CHARACTERS for path in paths
    )
    return chain.from_iterable(read_batches(path, options, size) for path, size in zip(paths, sizes, strict=True))


def _check_exists(paths: list[str]) -> None:
    for path in paths:
        if path != STANDARD_INPUT and (" " in path or path.isalpha()) and not os.path.exists(path):
            raise TaggerError(f'{path}: No such file or directory. To tag text, give it as --text "..."')


def tag(
    files: Annotated[list[str] | None, typer.Argument(help="Files or folders. Default: standard input.")] = None,
    text: Annotated[str | None, typer.Option(help="Tag this text instead of files.")] = None,
    model: shared.Model = None,
    lang: shared.Lang = None,
    input_kind: shared.InputKind = shared.Input.auto,
    text_field: shared.TextField = None,
    format: Annotated[shared.Format | None, typer.Option(help="Default: that of the input, or else slash.")] = None,
    column: shared.ColumnToWrite = shared.OutputColumn.xpos,
    lemmas: shared.Lemmas = False,
    morphology: shared.Morphology = False,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: standard output.")] = None,
    lexicon: shared.Lexicon = None,
    confidence: shared.Confidence = False,
    nbest: Annotated[int, typer.Option(min=0, help="Add this many likeliest tag sequences (jsonl).")] = 0,
    jobs: Annotated[int, typer.Option("--jobs", "-j", min=1, max=256, help="Processes to tag with.")] = 1,
    encoding: shared.Encoding = None,
    segmenter: shared.Segmentation = shared.Segmenter.auto,
) -> None:
    """Tag raw text, tokens, CoNLL-U, or one field of a table."""
    if text is not None and files:
        raise TaggerError("give either files or --text, not both")
    paths = [] if text is not None else files_in(files or [STANDARD_INPUT])
    _check_exists(paths)
    check_output(output, [*paths, *model_inputs(model, lang), lexicon])
    chosen = format and format.value
    are_tables = input_kind is shared.Input.auto and (
        text_field or any(suffix(path) in _TABLE_FORMATS for path in paths)
    )
    if not chosen and output and are_tables and not nbest:
        chosen = _TABLE_FORMATS.get(suffix(output))
    names_files = any(map(os.path.isdir, files or ())) or (chosen == "csv" and len(paths) > 1)
    options = Options(
        input=input_kind.value,
        format=chosen,
        column=shared.model_column(column),
        encoding=encoding,
        lang=lang,
        confidence=confidence,
        nbest=nbest,
        lemmas=lemmas,
        morphology=morphology,
        text_field=text_field,
        names_files=names_files,
    )
    file_tagger = FileTagger(shared.load_tagger(model, lexicon, encoding, lang, segmenter), options)
    batches = _batches(paths, options, jobs) if text is None else [text_batch(text, options)]
    with (
        atomic_write(output) if output else nullcontext(sys.stdout.buffer) as stream,
        progress_bar("tagging", shown=bool(files and (output or not sys.stdout.isatty()))) as advance,
    ):
        written = 0
        for tagged in file_tagger.stream(batches, jobs):
            written += stream.write(tagged)
            stream.flush()
            advance(f"tagging: {written >> 20} MiB written")
