"""Picks the reader for a source, and the columns that the caller wants from it."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, Literal

from ..errors import CorpusError
from ..storage.atomic import PathLike
from ..storage.lines import Line, read_lines
from ..tagsets import find_upos_rule, iob
from .columns import read_columns
from .conllu import is_conllu, read_conllu
from .layout import find_layout
from .libraries import NLTK_PREFIX, read_docbin, read_nltk
from .rows import Row
from .slashed import is_slashed, read_slashed

Sentence = list[tuple[Any, ...]]
COLUMNS = ("xpos", "upos", "iob", "pos+iob")
_ENGLISH_CORPORA = ("treebank", "brown", "masc_tagged", "conll2000", "dependency_treebank")


def suffix(path: PathLike) -> str:
    return Path(os.fspath(path).lower().removesuffix(".gz")).suffix


def peek(lines: Iterator[Line], count: int = 300) -> tuple[list[Line], Iterator[Line]]:
    """The first `count` lines that hold something, and all the lines."""
    seen, sample, size = [], [], 0
    for line in lines:
        seen.append(line)
        size += len(line.text) + 1
        if line.text.strip():
            sample.append(line)
        if len(sample) >= count or (sample and size > 1 << 18):
            break
    return sample, chain(seen, lines)


def _files(source: PathLike, split: str) -> list[PathLike]:
    """A folder stands for its CoNLL-U or .spacy files: those of one split, where their names give splits."""
    if not os.path.isdir(source):
        return [source]
    files = sorted(
        path for path in Path(source).iterdir() if path.name[0] != "." and suffix(path) in (".conllu", ".spacy")
    )
    splits = {path: set(re.split("[^a-z]+", path.name.lower())) & {"train", "dev", "test"} for path in files}
    chosen = [path for path in files if split in splits[path]] if any(splits.values()) else files
    if not chosen:
        raise CorpusError(
            f"the folder {source} has no {split} file ending in .conllu or .spacy; name the files to read"
        )
    if len({path.name.partition("-ud-")[0] for path in chosen if "-ud-" in path.name}) > 1:
        raise CorpusError(f"the folder {source} holds several treebanks; name the files to read")
    return list(chosen)


def _rows(
    path: PathLike, column: str | None, encoding: str | None, columns: Sequence[str] | None
) -> Iterator[list[Row]]:
    if os.fspath(path).startswith(NLTK_PREFIX):
        return read_nltk(os.fspath(path))
    if suffix(path) == ".spacy":
        return read_docbin(Path(path))
    sample, lines = peek(read_lines(path, encoding))
    if not sample:
        return iter(())
    if not columns and (suffix(path) == ".conllu" or is_conllu(sample)):
        return read_conllu(lines, with_upos=column != "xpos")
    if not columns and is_slashed(sample):
        return read_slashed(lines)
    return read_columns(lines, find_layout(sample, columns))


def _select(sentences: list[list[Row]], column: str | None, source: PathLike) -> list[Sentence]:
    tags: Counter[Any] = Counter(row[1] for rows in sentences for row in rows if row[1])
    has_upos, has_labels = (any(row[at] for rows in sentences for row in rows) for at in (2, 3))
    if not (tags or has_upos or has_labels):
        raise CorpusError(f"{source} is empty: it holds no {'XPOS tags' if sentences and column else 'tagged words'}")
    if column in ("iob", "pos+iob") or not (tags or has_upos):
        if not has_labels and column == "iob" and iob.is_iob(tags):
            return [[row[:2] for row in rows] for rows in sentences]
        if not has_labels or (column == "pos+iob" and not (tags or has_upos)) or column in ("xpos", "upos"):
            raise CorpusError(f"{source} lacks the columns for {column}")
        if column == "pos+iob":
            return [[((word, tag or upos or "_"), label) for word, tag, upos, label in rows] for rows in sentences]
        return [[(row[0], row[3]) for row in rows] for rows in sentences]
    if column == "upos" and not has_upos:
        if not (rule := find_upos_rule(tags)):
            raise CorpusError(f"{source} has no UPOS column, and its tagset is not one that can be converted")
        words = ([row[0] for row in rows] for rows in sentences)
        return [
            list(zip(w, rule(w, [row[1] or "" for row in rows]), strict=True))
            for w, rows in zip(words, sentences, strict=True)
        ]
    if column == "upos":
        return [[(row[0], row[2]) for row in rows] for rows in sentences]
    if column == "xpos" and not tags:
        raise CorpusError(f"{source} has no XPOS tags")
    return [[row[: 3 if has_upos and not column else 2] for row in rows] for rows in sentences]


def read_corpus(
    *sources: PathLike,
    column: Literal["xpos", "upos", "iob", "pos+iob"] | None = None,
    split: str = "train",
    encoding: str | None = None,
    columns: Sequence[str] | None = None,
) -> list[Sentence]:
    """The tagged sentences of files, folders and `nltk:` corpora, ready for `Tagger.train`.

    Tokens are (word, tag), or (word, tag, upos) where the source has UPOS and no `column` is asked for. A missing
    tag is None. `split` picks the files of a treebank folder. `columns` names those of a column file in order.
    """
    if column is not None and column not in COLUMNS:
        raise CorpusError(f"unknown column {column!r}; the choices are {', '.join(COLUMNS)}")
    return [
        sentence
        for source in sources
        for path in _files(source, split)
        for sentence in _select(list(filter(None, _rows(path, column, encoding, columns))), column, path)
    ]


def language_of(sources: Sequence[PathLike]) -> str | None:
    """The language that the sources' names agree on, as in UD's `fr_sequoia-ud-train.conllu`."""

    def language(name: str) -> str | None:
        if name.startswith(NLTK_PREFIX):
            return "en" if re.split("[:/]", name)[1] in _ENGLISH_CORPORA else None
        found = re.match(r"([a-z]{2,3})_\w+-ud-", Path(name).name)
        return found and found[1]

    languages = {language(os.fspath(path)) for source in sources for path in _files(source, "train")}
    return languages.pop() if len(languages) == 1 else None
