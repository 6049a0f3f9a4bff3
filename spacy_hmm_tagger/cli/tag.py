import sys
from contextlib import nullcontext
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from ..files.stream import BATCH_CHARACTERS, FileTagger, Options, read_batches
from ..storage.atomic import atomic_write
from ..storage.lines import STANDARD_INPUT
from . import options as shared
from .terminal import progress_bar


def tag(
    files: Annotated[list[str] | None, typer.Argument(help="Default: standard input.")] = None,
    model: shared.Model = None,
    input_kind: shared.InputKind = shared.Input.auto,
    format: Annotated[shared.Format | None, typer.Option(help="Default: conllu for CoNLL-U, else slash.")] = None,
    column: shared.ColumnToShow = shared.TagColumn.xpos,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: standard output.")] = None,
    lexicon: shared.Lexicon = None,
    confidence: shared.Confidence = False,
    nbest: Annotated[int, typer.Option(min=0, help="Add this many likeliest tag sequences (jsonl).")] = 0,
    jobs: Annotated[int, typer.Option("--jobs", "-j", min=1, max=256, help="Processes to tag with.")] = 1,
    encoding: shared.Encoding = None,
    lang: shared.Lang = None,
) -> None:
    """Tag raw text, tokens or CoNLL-U."""
    paths = files or [STANDARD_INPUT]
    shared.check_output(output, paths)
    chosen = format.value if format else "jsonl" if nbest else "tsv" if confidence else None
    options = Options(input_kind.value, chosen, shared.model_column(column), encoding, lang, confidence, nbest)
    file_tagger = FileTagger(shared.load_tagger(model, lexicon, encoding), options)
    # Whoever writes to standard input may be waiting for each line's answer.
    batches = chain.from_iterable(
        read_batches(path, options, 0 if path == STANDARD_INPUT and jobs == 1 else BATCH_CHARACTERS) for path in paths
    )
    with (
        atomic_write(output) if output else nullcontext(sys.stdout.buffer) as stream,
        progress_bar("tagging", shown=bool(files and (output or not sys.stdout.isatty()))) as advance,
    ):
        written = 0
        for tagged in file_tagger.stream(batches, jobs):
            written += stream.write(tagged)
            stream.flush()
            advance(f"tagging: {written >> 20} MiB written")
