"""`hmm-tagger tag`."""

import gzip
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import Annotated

import typer

from ..errors import TaggerError
from ..files.batch import Batch
from ..files.folders import files_in
from ..files.options import Options
from ..files.reading import BATCH_CHARACTERS, TABLE_SUFFIXES, read_batches, text_batch
from ..files.recognition import is_our_output
from ..files.stream import FileTagger
from ..prose.hyphens import Vocabulary
from ..storage.atomic import atomic_write, start_writing_back
from ..storage.code_pages import Encoding
from ..storage.lines import STANDARD_INPUT, suffix
from . import options as shared
from .outputs import check_output, check_replaceable, model_inputs
from .pipes import is_input_a_file, write_output
from .terminal import progress_bar

_LARGE_WRITES_A_SAVE = 32
_FORMATS = {
    **{".csv": "csv", ".tsv": "tsv", ".conllu": "conllu", ".parquet": "parquet", ".pq": "parquet"},
    **dict.fromkeys((".html", ".htm"), "html"),
    **dict.fromkeys((".jsonl", ".ndjson", ".json"), "jsonl"),
    **dict.fromkeys((".vrt", ".vert"), "vrt"),
}
_ANY_FORMAT = (".txt", ".text", ".out", ".pos", ".tag", ".tags", ".tagged", ".tmp")  # These promise none.


def _batches(
    paths: list[str], options: Options, encoding: Encoding, vocabulary: Vocabulary, jobs: int
) -> Iterable[Batch]:
    # Whoever writes to a pipe or a terminal may be waiting for each line's answer.
    is_awaited = jobs == 1 and options.format != "parquet" and STANDARD_INPUT in paths and not is_input_a_file()
    sizes = (0 if path == STANDARD_INPUT and is_awaited else BATCH_CHARACTERS for path in paths)
    return chain.from_iterable(
        read_batches(path, options, size, encoding, vocabulary) for path, size in zip(paths, sizes, strict=True)
    )


def _format_by_name(output: Path) -> str | None:
    ending = suffix(output)
    if ending in (".xlsx", ".xlsm", ".xls"):
        raise TaggerError("workbooks are read but not written; name a .csv file, which Excel opens")
    if ending[1:2].isalpha() and ending not in (*_FORMATS, *_ANY_FORMAT):
        raise TaggerError(
            f"{ending} is not a format that is written. End the name in .txt, .tsv, .csv, .jsonl, .parquet, .conllu, "
            ".vrt or .html, or choose with --format"
        )
    return _FORMATS.get(ending)


@contextmanager
def _writing_to(output: Path | None) -> Iterator[Callable[[bytes], object]]:
    if output is None:
        yield write_output
        return
    with ExitStack() as stack:
        file = stack.enter_context(atomic_write(output))
        stream = stack.enter_context(gzip.GzipFile("", "wb", 6, file, mtime=0)) if output.suffix == ".gz" else file

        writes = count(1)

        def write(data: bytes) -> None:
            stream.write(data)
            file.flush()
            if len(data) > BATCH_CHARACTERS and next(writes) % _LARGE_WRITES_A_SAVE == 0:
                start_writing_back(file)

        yield write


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
    format: Annotated[
        shared.Format | None, typer.Option(help="Default: by the output's suffix, or else by the input.")
    ] = None,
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
    raw_cells: Annotated[
        bool, typer.Option("--raw-cells", help="In CSV, put no ' before cells that a spreadsheet would run.")
    ] = False,
    force: shared.Force = False,
    sheet: shared.Sheet = None,
    ignore_case: shared.IgnoreCase = False,
    as_typed: shared.AsTyped = False,
    markup: shared.MarkupKind = None,
    lines: shared.LineBreaks = None,
    offsets: Annotated[
        bool, typer.Option("--offsets", help="Add each token's start and end in its file or cell.")
    ] = False,
    keep_tags: Annotated[
        bool, typer.Option("--keep-tags", help="Keep the tags of CoNLL-U or vertical input, and fill in the rest.")
    ] = False,
) -> None:
    """Tag raw text, documents, tokens, CoNLL-U, or one field of a table."""
    if text is not None and files:
        raise TaggerError("give either files or --text, not both")
    paths = [] if text is not None else files_in(files or [STANDARD_INPUT])
    _check_exists(paths)
    check_output(output, [*paths, *model_inputs(model, lang), lexicon])
    chosen = format.value if format else _format_by_name(output) if output else None
    delimiter = ","
    are_tables = input_kind is shared.Input.auto and (text_field or any(suffix(p) in TABLE_SUFFIXES for p in paths))
    if chosen == "tsv" and are_tables and not format:
        # Plain TSV has no place for a table's other fields.
        chosen, delimiter = "csv", "\t"
    if chosen == "parquet" and not output and sys.stdout.isatty():
        raise TaggerError("Parquet is not text; name a file with -o")
    names_files = any(map(os.path.isdir, files or ())) or (chosen in ("csv", "parquet", "html") and len(paths) > 1)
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
        raw_cells=raw_cells,
        delimiter=delimiter,
        sheet=sheet,
        markup=markup.value if markup else None,
        lines=lines.value if lines else None,
        offsets=offsets,
        keep_tags=keep_tags,
    )
    tagger = shared.load_tagger(model, lexicon, encoding, lang, segmenter, ignore_case, as_typed)
    if keep_tags and "lemma" in tagger.engine.columns:
        options = replace(options, lemmas=True)
    expected = tagger.engine.expected_encoding(encoding)
    check_replaceable(output, lambda path: is_our_output(path, tagger, paths, expected), "tagged text of ours", force)
    file_tagger = FileTagger(tagger, options)
    batches = (
        _batches(paths, options, expected, file_tagger.vocabulary, jobs)
        if text is None
        else [text_batch(shared.decoded_argument(text), options, file_tagger.vocabulary)]
    )
    with (
        _writing_to(output) as write,
        progress_bar("tagging", shown=bool(files and (output or not sys.stdout.isatty()))) as advance,
    ):
        written = 0
        for tagged in file_tagger.stream(batches, jobs):
            write(tagged)
            written += len(tagged)
            advance(f"tagging: {written >> 20} MiB written")
