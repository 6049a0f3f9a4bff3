"""Reads a file that is to be tagged, in batches of bounded size."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from ..corpus.formats import conllu
from ..errors import TaggerError
from ..storage.atomic import PathLike
from ..storage.lines import Line, read_lines, suffix
from .options import Options
from .tables import read_csv, read_jsonl

BATCH_CHARACTERS = 100_000
_MOST_LEADING_LINES = 1000
_TABLE_SUFFIXES = {".csv": "csv", ".tsv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl"}
_JSON_OBJECT = re.compile(r'\s*\{\s*"[^"]*"\s*:')


class Batch(NamedTuple):
    """Some units of one file: lines, paragraphs, CoNLL-U sentences or the records of a table."""

    kind: str  # "text", "tokens", "conllu", "csv" or "jsonl"
    units: list[Any]  # each a Line, a Block or a Record
    first_number: int = 1  # that of its first unit, counted through all the files


def files_in(paths: Iterable[str], *, apart_from: Path | None = None) -> list[str]:
    """A folder stands for the files in it and under it, except hidden ones."""
    found = []
    for path in paths:
        if not os.path.isdir(path):
            found.append(path)
            continue
        inside = (file for file in sorted(Path(path).rglob("*")) if file.is_file())
        shown = [str(file) for file in inside if not any(part[0] == "." for part in file.relative_to(path).parts)]
        if apart_from:
            shown = [file for file in shown if not Path(file).resolve().is_relative_to(apart_from.resolve())]
        if not shown:
            raise TaggerError(f"the folder {path} holds no files")
        found += shown
    return found


def _sniff(path: PathLike, options: Options, lines: Iterator[Line]) -> tuple[str, Iterator[Line]]:
    """Looks no further than the first row, so that a pipe gets its answer at once."""
    seen = []
    for line in lines:
        seen.append(line)
        if line.text.strip()[:1] not in ("", "#") or len(seen) == _MOST_LEADING_LINES:
            break
    is_json = bool(seen and _JSON_OBJECT.match(seen[-1].text))
    if options.text_field is not None:
        kind = "jsonl" if is_json else _TABLE_SUFFIXES.get(suffix(path), "csv")
    elif suffix(path) in conllu.SUFFIXES or conllu.is_conllu(seen):
        kind = "conllu"
    else:
        kind = "jsonl" if is_json else _TABLE_SUFFIXES.get(suffix(path), "text")
    return kind, chain(seen, lines)


def _whole_lines(pieces: Iterable[Line]) -> Iterator[Line]:
    """Joins up a long line that was read in pieces before the file was known not to be prose."""
    held: list[Line] = []
    for piece in pieces:
        if held and piece.number != held[0].number:
            yield held[0]._replace(text="".join(line.text for line in held))
            held = []
        if held or len(piece.text) > BATCH_CHARACTERS // 10:
            held.append(piece)
        else:
            yield piece
    if held:
        yield held[0]._replace(text="".join(line.text for line in held))


def _paragraphs(lines: Iterable[Line]) -> Iterator[Line]:
    held: list[Line] = []
    size = 0
    for line in chain(lines, [Line("", 0, "")]):
        if line.text.strip():
            held.append(line)
            size += len(line.text)
        if held and (not line.text.strip() or size > BATCH_CHARACTERS):
            yield held[0]._replace(text="\n".join(part.text for part in held))
            held, size = [], 0


def _units(path: PathLike, options: Options) -> tuple[str, Iterator[Any]]:
    kind = options.input
    is_named = suffix(path) in (*conllu.SUFFIXES, *_TABLE_SUFFIXES) or options.text_field is not None
    lines = read_lines(
        path, options.encoding, is_prose=kind in ("text", "paragraphs") or (kind == "auto" and not is_named)
    )
    if kind == "auto":
        kind, lines = _sniff(path, options, lines)
    if kind == "conllu":
        return kind, conllu.read_blocks(lines)
    if kind == "csv":
        return kind, read_csv(lines, options.text_field, "\t" if suffix(path) == ".tsv" else ",")
    if kind == "jsonl":
        return kind, read_jsonl(lines if is_named else _whole_lines(lines), options.text_field)
    return ("text", _paragraphs(lines)) if kind == "paragraphs" else (kind, lines)


def _size(unit: Any) -> int:
    if isinstance(unit, conllu.Block):
        return sum(len(line.text) + 1 for line in unit.lines)
    return sum(len(str(value)) for value in unit.fields.values()) + 10


def read_batches(path: PathLike, options: Options, characters: int = BATCH_CHARACTERS) -> Iterator[Batch]:
    """A file's units, in batches of about so many characters."""
    kind, units = _units(path, options)
    are_lines = kind in ("text", "tokens")
    batch: list[Any] = []
    size = 0
    for unit in units:
        batch.append(unit)
        size += len(unit.text) + 10 if are_lines else _size(unit)
        if size >= characters:
            yield Batch(kind, batch)
            batch, size = [], 0
    if batch:
        yield Batch(kind, batch)


def text_batch(text: str, options: Options) -> Batch:
    """For text that is given directly."""
    if options.input == "conllu" or options.text_field is not None:
        raise TaggerError("--text takes prose or tokens; give CoNLL-U or a table as a file")
    # An argument may hold bytes that are no characters.
    texts = text.encode(errors="replace").decode().splitlines() or [""]
    lines = [Line("--text", number, line) for number, line in enumerate(texts, 1)]
    units = list(_paragraphs(lines)) if options.input == "paragraphs" else lines
    return Batch("tokens" if options.input == "tokens" else "text", units)


def numbered(batches: Iterable[Batch]) -> Iterator[Batch]:
    """The batches, with their units numbered in one run."""
    number = 1
    for batch in batches:
        yield batch._replace(first_number=number)
        number += len(batch.units)
