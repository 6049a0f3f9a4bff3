"""Reads a file that is to be tagged, in batches of bounded size."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from ..corpus import workbooks
from ..corpus.formats import conllu
from ..corpus.markup import marks_sentence
from ..corpus.table_lines import BINARY_SUFFIXES, check_sheet
from ..errors import TaggerError
from ..prose.hyphens import Vocabulary
from ..storage.atomic import PathLike
from ..storage.code_pages import Encoding
from ..storage.lines import MAX_LINE, Line, Piece, read_lines, suffix
from . import token_lines
from .batch import Batch
from .conllu import tidy_blocks
from .documents import NO_VOCABULARY, markup_of, read_passages, with_declared_encoding
from .json_tables import read_json, read_jsonl
from .markup import warning_of_markup
from .options import Options
from .records import Fields, Record, Table, field_called, nested_names
from .tables import read_csv

BATCH_CHARACTERS = 100_000
_MOST_RECORDS_HELD = 10_000
_MOST_LEADING_LINES = 1000
_TABLE_KINDS = {".csv": "csv", ".tsv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl"}
TABLE_SUFFIXES = (*_TABLE_KINDS, ".json", *BINARY_SUFFIXES)
_JSON_OBJECT = re.compile(r'\s*\{\s*"[^"]*"\s*:')
_JSON_ARRAY = re.compile(r'\s*\[\s*\{\s*"[^"]*"\s*:')
_JSON_OPENING = re.compile(r"\s*(\[\s*)?(\{\s*)?")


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
        # An object that is spread over several lines is no line of JSON Lines.
        kind = "json" if any(line.text.strip() == "{" for line in seen) else "jsonl"
    elif options.text_field is None and (suffix(path) in conllu.SUFFIXES or conllu.is_conllu(seen)):
        kind = "conllu"
    else:
        # Excel's "Unicode Text" is a table with tabs, in a file that ends in .txt.
        has_header = "\t" in start and field_called(start.split("\t"), None) is not None
        kind = _TABLE_KINDS.get(suffix(path), "csv" if has_header or options.text_field is not None else "text")
    if kind == "text" and not options.reads_prose and (os.path.isfile(path) or any(map(marks_sentence, seen))):
        seen += islice(lines, token_lines.SAMPLE_LINES)
        kind = "vertical" if token_lines.has_a_token_a_line(seen) else kind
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
        return read_json(lines, wanted)
    if kind == "jsonl":
        return read_jsonl(_whole_lines(lines), wanted)
    return read_csv(_whole_lines(lines), wanted, "," if suffix(path) == ".csv" else "\t")


def _units(
    path: PathLike, options: Options, encoding: Encoding, vocabulary: Vocabulary = NO_VOCABULARY
) -> tuple[str, Fields, Iterator[Any]]:
    kind, wanted = options.input, options.text_field
    check_sheet(path, options.sheet)
    if kind == "auto" and suffix(path) in BINARY_SUFFIXES:
        from .binary_tables import read_parquet, read_workbook

        if suffix(path) in workbooks.SUFFIXES:
            return "csv", *read_workbook(path, wanted, options.sheet)
        return "csv", *read_parquet(path, wanted)
    if kind == "auto" and wanted is None and suffix(path) in token_lines.SUFFIXES:
        kind = "vertical"
    markup = markup_of(path, options)
    if markup in ("html", "xml") and suffix(path) not in TABLE_SUFFIXES:
        encoding = with_declared_encoding(path, encoding)
    # A page may begin like a table, and Markdown like JSON.
    if kind == "auto" and markup and wanted is None and suffix(path) not in (*TABLE_SUFFIXES, *conllu.SUFFIXES):
        kind = "text"
    is_document = bool(markup) or options.reads_prose
    may_be_csv = kind == "auto" and (wanted is not None or _TABLE_KINDS.get(suffix(path)) == "csv")
    is_prose = kind in ("text", "paragraphs") or (kind == "auto" and suffix(path) not in conllu.SUFFIXES)
    lines = read_lines(path, encoding, is_prose=is_prose, keeps_ends=may_be_csv or is_document)
    if kind == "auto":
        kind, lines = _sniff(path, options, lines)
    if is_document and kind in ("text", "paragraphs"):
        return (
            "prose",
            Fields(),
            read_passages(lines if markup else warning_of_markup(lines), options, markup, vocabulary),
        )
    if (may_be_csv or is_document) and kind != "csv":
        lines = (line._replace(text=line.text.rstrip("\r\n")) for line in lines)
    if kind in ("csv", "json", "jsonl"):
        return "csv" if kind == "csv" else "jsonl", *_text_table(kind, path, lines, wanted)
    if kind == "conllu":
        return kind, Fields(), tidy_blocks(conllu.read_blocks(lines))
    if kind == "vertical":
        return kind, Fields(), token_lines.read_rows(lines)
    lines = warning_of_markup(lines)
    return ("text", Fields(), _paragraphs(lines)) if kind == "paragraphs" else (kind, Fields(), lines)


def _size(unit: Any) -> int:
    if isinstance(unit, conllu.Block):
        return sum(len(line.text) + 1 for line in unit.lines)
    return sum(map(len, map(str, unit.fields.values()))) + 10


def _with_every_name(
    path: PathLike, options: Options, encoding: Encoding, fields: Fields, records: Iterator[Record]
) -> tuple[Fields, Iterator[Record]]:
    """Finds the fields of all of some JSON records, since a table's header must name them before its first row.

    A file is read twice for that. Of a pipe, only the first records can be held.
    """
    is_file = os.path.isfile(path)
    seen = records if is_file else list(islice(records, _MOST_RECORDS_HELD))
    names = dict.fromkeys(name for record in seen for name in nested_names(record.fields, fields.text))
    return fields._replace(names=list(names)), _units(path, options, encoding)[2] if is_file else chain(seen, records)


def _batch(kind: str, units: list[Any], fields: Fields, options: Options) -> Batch:
    if fields.schema is None or options.format != "parquet":
        return Batch(kind, units, 1, fields)
    from .binary_tables import arrow_rows

    return Batch(kind, units, 1, fields, arrow_rows(units, fields.schema))


def read_batches(
    path: PathLike,
    options: Options,
    characters: int = BATCH_CHARACTERS,
    encoding: Encoding = None,
    vocabulary: Vocabulary = NO_VOCABULARY,
) -> Iterator[Batch]:
    """Yields a file's units, in batches of about so many characters. A table with no rows gives one empty batch.

    `encoding` may say more than the options' own. `vocabulary` helps to mend broken words.
    """
    encoding = encoding or options.encoding
    kind, fields, units = _units(path, options, encoding, vocabulary)
    if kind == "jsonl" and fields.names and options.format in ("csv", "parquet"):
        fields, units = _with_every_name(path, options, encoding, fields, units)
    are_lines = kind in ("text", "tokens", "prose", "vertical")
    markup = markup_of(path, options) if kind == "prose" else None
    is_first, follows_gap = True, False
    batch: list[Any] = []
    size = 0
    for unit in units:
        batch.append(unit)
        size += len(unit.text) + 10 if are_lines else _size(unit)
        if size >= characters:
            yield _batch(kind, batch, fields, options)._replace(
                opens_file=is_first, follows_gap=follows_gap, markup=markup
            )
            follows_gap = are_lines and not unit.text.strip()
            batch, size, is_first = [], 0, False
    if batch or (is_first and fields.names):
        yield _batch(kind, batch, fields, options)._replace(opens_file=is_first, follows_gap=follows_gap, markup=markup)


def text_batch(text: str, options: Options, vocabulary: Vocabulary = NO_VOCABULARY) -> Batch:
    """Makes a batch of text that is given directly."""
    if options.input == "conllu" or options.text_field is not None:
        raise TaggerError("--text takes prose or tokens; give CoNLL-U or a table as a file")
    is_document = options.reads_prose and options.input not in ("tokens", "vertical")
    texts = text.splitlines(keepends=is_document) or [""]
    lines = [Line("--text", number, line) for number, line in enumerate(texts, 1)]
    if is_document:
        passages = list(read_passages(lines, options, options.markup, vocabulary))
        return Batch("prose", passages, opens_file=True, markup=options.markup)
    if options.input == "vertical":
        return Batch("vertical", list(token_lines.read_rows(lines)), opens_file=True)
    units = list(_paragraphs(lines)) if options.input == "paragraphs" else lines
    return Batch("tokens" if options.input == "tokens" else "text", units, opens_file=True)


def numbered(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Yields the batches, with their units numbered in one run."""
    number = 1
    for batch in batches:
        yield batch._replace(first_number=number)
        number += len(batch.units)
