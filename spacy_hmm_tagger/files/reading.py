"""Reads a file that is to be tagged, in batches of bounded size."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from ..corpus.formats import conllu
from ..errors import TaggerError
from ..storage.atomic import PathLike
from ..storage.lines import MAX_LINE, Line, Piece, read_lines, suffix
from .conllu import tidy_blocks
from .json_tables import read_json_array, read_jsonl
from .markup import warning_of_markup
from .options import Options
from .records import Fields, Record, Table
from .tables import read_csv

BATCH_CHARACTERS = 100_000
BINARY_SUFFIXES = (".parquet", ".pq", ".xlsx", ".xlsm")
_MOST_LEADING_LINES = 1000
_TABLE_KINDS = {".csv": "csv", ".tsv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl"}
TABLE_SUFFIXES = (*_TABLE_KINDS, ".json", *BINARY_SUFFIXES)
_JSON_OBJECT = re.compile(r'\s*\{\s*"[^"]*"\s*:')
_JSON_ARRAY = re.compile(r'\s*\[\s*\{\s*"[^"]*"\s*:')
_JSON_OPENING = re.compile(r"\s*\[\s*(\{\s*)?")


class Batch(NamedTuple):
    """Some units of one file: lines, paragraphs, CoNLL-U sentences or the records of a table."""

    kind: str  # "text", "tokens", "conllu", or for a table its usual output: "csv" or "jsonl"
    units: list[Any]  # each a Line, a Block or a Record
    first_number: int = 1  # that of its first unit, counted through all the files
    fields: Fields = Fields()

    def __reduce__(self) -> tuple[Any, ...]:
        """Named tuples are slow to pickle, so records go to another process as columns."""
        if not self.fields.names:
            return Batch, tuple(self)
        lines, rows = [tuple(unit.line) for unit in self.units], [unit.fields for unit in self.units]
        return _from_columns, (self.kind, lines, rows, self.first_number, self.fields)


def _from_columns(
    kind: str, lines: list[tuple[Any, ...]], rows: list[dict[str, Any]], first_number: int, fields: Fields
) -> Batch:
    return Batch(kind, list(map(Record, map(Line._make, lines), rows)), first_number, fields)


def _sniff(path: PathLike, options: Options, lines: Iterator[Line]) -> tuple[str, Iterator[Line]]:
    """Looks no further than the first row, so that a pipe gets its answer at once."""
    seen, start = [], ""
    for line in lines:
        seen.append(line)
        start += line.text[:1000] if line.text.strip()[:1] not in ("", "#") else ""
        if (start and not _JSON_OPENING.fullmatch(start)) or len(seen) == _MOST_LEADING_LINES:
            break
    if _JSON_ARRAY.match(start) or suffix(path) == ".json":
        kind = "json"
    elif _JSON_OBJECT.match(start):
        kind = "jsonl"
    elif options.text_field is None and (suffix(path) in conllu.SUFFIXES or conllu.is_conllu(seen)):
        kind = "conllu"
    else:
        kind = _TABLE_KINDS.get(suffix(path), "text" if options.text_field is None else "csv")
    return kind, chain(seen, lines)


def _whole_lines(pieces: Iterable[Line]) -> Iterator[Line]:
    """Joins up a long line that was read in pieces, before the file was known not to be prose."""
    held, size = list[str](), 0
    for piece in pieces:
        if type(piece) is not Piece and not held:
            yield piece
            continue
        held.append(piece.text)
        if (size := size + len(piece.text)) > MAX_LINE:
            raise piece.error(f"the line is longer than the limit of {MAX_LINE:,} characters")
        if type(piece) is not Piece:
            yield piece._replace(text="".join(held))
            held, size = [], 0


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


def _text_table(kind: str, path: PathLike, lines: Iterator[Line], wanted: str | None) -> Table:
    if kind == "json":
        return read_json_array(lines, wanted)
    if kind == "jsonl":
        return read_jsonl(_whole_lines(lines), wanted)
    return read_csv(_whole_lines(lines), wanted, "," if suffix(path) == ".csv" else "\t")


def _units(path: PathLike, options: Options) -> tuple[str, Fields, Iterator[Any]]:
    kind, wanted = options.input, options.text_field
    if kind == "auto" and suffix(path) in BINARY_SUFFIXES:
        from .binary_tables import read_parquet, read_workbook

        return "csv", *(read_workbook if suffix(path).startswith(".xls") else read_parquet)(path, wanted)
    may_be_csv = kind == "auto" and (wanted is not None or _TABLE_KINDS.get(suffix(path)) == "csv")
    is_prose = kind in ("text", "paragraphs") or (kind == "auto" and suffix(path) not in conllu.SUFFIXES)
    lines = read_lines(path, options.encoding, is_prose=is_prose, keeps_ends=may_be_csv)
    if kind == "auto":
        kind, lines = _sniff(path, options, lines)
    if may_be_csv and kind != "csv":
        lines = (line._replace(text=line.text.rstrip("\r\n")) for line in lines)
    if kind in ("csv", "json", "jsonl"):
        return "csv" if kind == "csv" else "jsonl", *_text_table(kind, path, lines, wanted)
    if kind == "conllu":
        return kind, Fields(), tidy_blocks(conllu.read_blocks(lines))
    lines = warning_of_markup(lines)
    return ("text", Fields(), _paragraphs(lines)) if kind == "paragraphs" else (kind, Fields(), lines)


def _size(unit: Any) -> int:
    if isinstance(unit, conllu.Block):
        return sum(len(line.text) + 1 for line in unit.lines)
    return sum(map(len, map(str, unit.fields.values()))) + 10


def read_batches(path: PathLike, options: Options, characters: int = BATCH_CHARACTERS) -> Iterator[Batch]:
    """A file's units, in batches of about so many characters. A table with no rows gives one empty batch."""
    kind, fields, units = _units(path, options)
    are_lines, is_first = kind in ("text", "tokens"), True
    batch: list[Any] = []
    size = 0
    for unit in units:
        batch.append(unit)
        size += len(unit.text) + 10 if are_lines else _size(unit)
        if size >= characters:
            yield Batch(kind, batch, 1, fields)
            batch, size, is_first = [], 0, False
    if batch or (is_first and fields.names):
        yield Batch(kind, batch, 1, fields)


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
