"""Finds the files of a source, and reads each with the format that fits it."""

import os
import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Literal, NamedTuple

from ..errors import CorpusError
from ..storage.atomic import PathLike
from ..storage.code_pages import Encoding
from ..storage.lines import Line, suffix
from . import parquet
from .advice import with_advice
from .formats import best_format, conllu, jsonl, sentence_rows
from .libraries import NLTK_PREFIX, read_docbin, read_nltk
from .plausibility import check_plausible, stray_tag
from .rows import Request, Sample, lines_of
from .selection import COLUMNS, Sentence, select, with_names
from .table_lines import read_table_lines

_ENGLISH_CORPORA = ("treebank", "brown", "masc_tagged", "conll2000", "dependency_treebank")
_SPLITS = {"train": "train", "dev": "dev", "validation": "dev", "test": "test"}
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 300, 1 << 18


class Reading(NamedTuple):
    """What one file held."""

    source: str
    layout: str  # described for the user
    sentences: list[Sentence]
    lines: Sequence[Sequence[int]] = ()  # of each token, or of its sentence; none for a source that has no lines


def _peek(lines: Iterator[Line]) -> tuple[list[Line], Iterator[Line]]:
    """Returns the first lines that hold something, and all the lines."""
    seen, sample, size = [], [], 0
    for line in lines:
        seen.append(line)
        size += len(line.text) + 1
        if line.text.strip():
            sample.append(line)
        if len(sample) >= _SAMPLE_LINES or (sample and size > _SAMPLE_CHARACTERS):
            break
    return sample, chain(seen, lines)


def corpus_files(folder: PathLike) -> list[Path]:
    """Returns the files in a folder that it may stand for."""
    suffixes = (*conllu.SUFFIXES, ".spacy")
    return sorted(path for path in Path(folder).iterdir() if path.name[0] != "." and suffix(path) in suffixes)


def _parquet_files(folder: Path) -> list[Path]:
    files = (path for path in folder.rglob("*") if suffix(path) in parquet.SUFFIXES and path.is_file())
    return sorted(path for path in files if parquet.is_part_of_dataset(path, folder))


def _splits(path: Path) -> set[str]:
    """Returns the splits that a file's name gives, or that of a folder on the way to it."""
    words = {word for part in path.parts for word in re.split("[^a-z]+", part.lower()) if "=" not in part}
    return {_SPLITS[word] for word in words & _SPLITS.keys()}


def files_of(source: PathLike, split: str) -> list[PathLike]:
    """A folder stands for its CoNLL-U, .spacy or Parquet files: those of one split, where their names give splits."""
    if not os.path.isdir(source):
        return [source]
    files = corpus_files(source) or _parquet_files(Path(source))
    splits = {path: _splits(path.relative_to(source)) for path in files}
    chosen = [path for path in files if split in splits[path]] if any(splits.values()) else files
    if not chosen:
        raise CorpusError(
            f"the folder {source} has no {split} file ending in .conllu, .spacy or .parquet; name the files to read"
        )
    if len({path.name.partition("-ud-")[0] for path in chosen if "-ud-" in path.name}) > 1:
        raise CorpusError(f"the folder {source} holds several treebanks; name the files to read")
    return list(chosen)


def _report_skipped(skipped: Sequence[CorpusError], kept: int, is_trial: bool) -> None:
    count, total = f"{len(skipped):,} sentence{'s' * (len(skipped) > 1)}", len(skipped) + kept
    if not kept or (is_trial and len(skipped) > 3 * kept):
        raise CorpusError(f"none of the {total:,} sentences can be read; the first: {skipped[0]}")
    if not is_trial:
        lost = f"{count} of {total:,} ({len(skipped) / total:.1%})"
        warnings.warn(f"skipped {lost} that could not be read; the first: {skipped[0]}", stacklevel=5)


def _text_sentences(
    lines: Iterator[Line], path: PathLike, kind: str, request: Request, labels: Sequence[str] | None
) -> Reading:
    lines_seen, lines = _peek(lines)
    if not lines_seen:
        return Reading(str(path), "an empty file", select([], request.column, str(path)))
    sample = Sample(lines_seen, kind)
    format = best_format(sample, request)
    layout, found = format.read(lines, sample, request)
    placed = [sentence for sentence in found if sentence[1]]
    if kind in conllu.SUFFIXES and format is not conllu and not (request.columns or request.is_trial):
        warnings.warn(f"{path} is not CoNLL-U, and is read as {layout}; --columns names others", stacklevel=4)
    if request.skipped:
        _report_skipped(request.skipped, len(placed), request.is_trial)
    sentences = [rows for _, rows in placed]
    if placed:
        doubts = check_plausible(placed, layout) + stray_tag(placed)
        for doubt in doubts * (not request.is_trial):
            warnings.warn(str(doubt), stacklevel=4)
        wants_spans = request.column in ("iob", "pos+iob") and any(row.iob for row in sentences[0])
        field = "iob" if wants_spans or not any(row.tag or row.upos for row in sentences[0]) else "tag"
        sentences = with_names(sentences, field, labels, str(path), must_be_named=format in (jsonl, sentence_rows))
    token_lines = [lines_of(*sentence) for sentence in placed]
    return Reading(str(path), layout, select(sentences, request.column, str(path)), token_lines)


def _read_text(
    path: PathLike, request: Request, encoding: Encoding, labels: Sequence[str] | None, sheet: str | None
) -> Reading:
    """The first lines are kept, so that advice can be tried on them even if they came from a pipe."""
    lines, kind = read_table_lines(path, encoding, sheet)
    start = list(islice(lines, _SAMPLE_LINES * 10))

    def attempt(changed: Request) -> object:
        again = read_table_lines(path, encoding, sheet)[0] if os.path.isfile(path) else iter(start)
        return _text_sentences(again, path, kind, changed, labels)

    try:
        return _text_sentences(chain(start, lines), path, kind, request, labels)
    except CorpusError as error:
        raise with_advice(error, request, attempt) from None


def read_sources(
    sources: Sequence[PathLike],
    column: str | None = None,
    split: str = "train",
    encoding: Encoding = None,
    columns: Sequence[str] | None = None,
    labels: Sequence[str] | None = None,
    skip_bad: bool = False,
    sheet: str | None = None,
) -> Iterator[Reading]:
    """Does the work of `read_corpus`, file by file."""
    if column is not None and column not in COLUMNS:
        raise CorpusError(f"unknown column {column!r}; the choices are {', '.join(COLUMNS)}")
    if isinstance(columns, str) or isinstance(labels, str):
        raise TypeError("columns and labels are lists of names, not one string")
    if not all(isinstance(source, str | os.PathLike) for source in sources):
        raise TypeError("each source must be a path; for a list of them, write read_corpus(*paths)")
    for path in (path for source in sources for path in files_of(source, split)):
        if os.fspath(path).startswith(NLTK_PREFIX):
            layout, sentences = "a corpus of NLTK's", list(filter(None, read_nltk(os.fspath(path))))
        elif suffix(path) == ".spacy":
            layout, sentences = "spaCy's Docs", list(filter(None, read_docbin(Path(path))))
        else:
            yield _read_text(path, Request(column, columns, skip_bad), encoding, labels, sheet)
            continue
        yield Reading(str(path), layout, select(sentences, column, str(path)))


def read_corpus(
    *sources: PathLike,
    column: Literal["xpos", "upos", "iob", "pos+iob"] | None = None,
    split: str = "train",
    encoding: str | None = None,
    columns: Sequence[str] | None = None,
    labels: Sequence[str] | None = None,
    skip_bad: bool = False,
    sheet: str | None = None,
) -> list[Sentence]:
    """Reads tagged sentences, ready for `Tagger.train`. Each file's format is found from its contents.

    Args:
        *sources: Files, treebank folders, or corpora of NLTK's such as "nltk:treebank".
        column: The one tag column to read. By default both the corpus's own tags and UPOS are read.
        split: Which files of a treebank folder to read: "train", "dev" or "test".
        encoding: The files' encoding, if it is a legacy code page.
        columns: What each column of a column file holds, where that is not clear: "word", "tag", "upos", "iob",
            "lemma", "feats", "id", "sentence", or "_" for one to ignore.
        labels: The names of the tags in order, if the corpus gives its tags as numbers.
        skip_bad: Whether to leave out sentences that cannot be read, with a warning that counts them.
        sheet: Which sheet of a workbook to read: its name, or its number from 1.

    Returns:
        Sentences of (word, tag), or of (word, tag, upos) where the source has UPOS and no `column` is asked for. A
        missing tag is None. Where the source has lemmas or features, each of these is a `TaggedWord`.

    Raises:
        CorpusError: A file cannot be read as a corpus. The message names the line and the cause.
        OSError: A file cannot be opened.
    """
    readings = read_sources(sources, column, split, encoding, columns, labels, skip_bad, sheet)
    return [sentence for reading in readings for sentence in reading.sentences]


def language_of(sources: Sequence[PathLike]) -> str | None:
    """Returns the language that the sources' names agree on, as in UD's `fr_sequoia-ud-train.conllu`."""

    def language(name: str) -> str | None:
        if name.startswith(NLTK_PREFIX):
            return "en" if re.split("[:/]", name)[1] in _ENGLISH_CORPORA else None
        found = re.match(r"([a-z]{2,3})_\w+-ud-", Path(name).name)
        return found and found[1]

    languages = {language(os.fspath(path)) for source in sources for path in files_of(source, "train")}
    return languages.pop() if len(languages) == 1 else None
