"""Reads the small tables that users write by hand: a lexicon, a tag map, and the names of numbered tags."""

import json
import warnings
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

from ..errors import CorpusError
from ..storage.atomic import PathLike
from ..storage.lines import Line, excerpt, read_lines, suffix
from ..tagsets.ud import UPOS, upos_problem
from .dialect import declared_delimiter, find_header, likely_dialects
from .formats.jsonl import parse_json
from .layout import Layout
from .roles import heading_role

_SAMPLE_LINES = 100


def read_json(path: PathLike, encoding: str | None = None) -> dict[str, Any]:
    """A file that holds one JSON object."""
    try:
        table = json.loads("\n".join(line.text for line in read_lines(path, encoding)))
    except (json.JSONDecodeError, RecursionError) as error:
        raise CorpusError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(table, dict):
        raise CorpusError(f"{path} must hold one JSON object")
    return table


def _json_entries(path: PathLike, encoding: str | None) -> Iterator[tuple[Line, str, list[str]]]:
    for key, value in read_json(path, encoding).items():
        values = value if isinstance(value, list) else [value]
        if not values or not all(isinstance(item, str) for item in values):
            raise CorpusError(f"{path}: {excerpt(key)} needs a tag or a list of tags")
        yield Line(str(path), 1, key), key, values


def read_rows(path: PathLike, encoding: str | None) -> Iterator[tuple[Line, list[str]]]:
    """The cells of each row that is not blank or a comment."""
    lines = read_lines(path, encoding)
    sample = list(islice(lines, _SAMPLE_LINES))
    dialect, share = likely_dialects(sample, ",")[0]
    is_csv = suffix(path) == ".csv" and share > 0
    by_tab, by_space, by_mark = Layout("\t"), Layout(None), Layout(dialect.delimiter)
    for line in chain(sample, lines):
        text = line.text.strip()
        is_comment = text.startswith("# ") and "\t" not in text and len(text.split()) > 2
        if not text or is_comment or declared_delimiter(line):
            continue
        layout = by_tab if "\t" in text else by_mark if is_csv and dialect.delimiter in text else by_space
        if cells := layout.cells(line):
            yield line, cells


def _headed_columns(cells: Sequence[str], key_role: str, value_role: str) -> tuple[int, int] | None:
    """If the row is a header: which of its columns are the key's and the value's."""
    roles = list(map(heading_role, cells))
    if roles.count("tag") > 1:
        # Beside a column called "tag" or "xpos", one called "pos" is the universal tag, as in spaCy.
        roles = ["upos" if cell.lower() == "pos" else role for cell, role in zip(cells, roles, strict=True)]
    # In a lexicon, "token POS" is an entry.
    is_entry = list(cells[1:]) == ["POS"] and cells[0].islower() and cells[0] != "word"
    if key_role not in roles or value_role not in roles or is_entry:
        return None
    return roles.index(key_role), roles.index(value_role)


def _entries(
    path: PathLike, encoding: str | None, key_role: str, value_role: str
) -> Iterator[tuple[Line, str, list[str]]]:
    """Rows of a key and its values: JSON, CSV, or text with a tab or spaces after the key."""
    if suffix(path) == ".json":
        yield from _json_entries(path, encoding)
        return
    rows, header, columns = list(read_rows(path, encoding)), None, None
    at = find_header([cells for _, cells in rows], lambda cells: _headed_columns(cells, key_role, value_role))
    if at is not None:
        header, columns = rows[at][1], _headed_columns(rows[at][1], key_role, value_role)
        # Above a header, a row with as many cells is an entry.
        rows = [row for row in rows[:at] if len(row[1]) == len(header) and any(row[1][1:])] + rows[at + 1 :]
    if not rows:
        warnings.warn(f"{path} has no entries", stacklevel=2)
    for line, cells in rows:
        if cells == header:
            continue
        if columns and header and (columns != (0, 1) or len(header) > 2):
            cells = [cells[at] if at < len(cells) else "" for at in columns]
        if len(cells) < 2 or not cells[0] or not any(cells[1:]):
            raise line.error(f"{excerpt(line.text.strip())} is not a word or tag followed by its tags")
        yield line, cells[0], " ".join(cells[1:]).split()


def read_lexicon(path: PathLike, valid: frozenset[str], encoding: str | None = None) -> dict[str, list[str]]:
    """Each word with its tags, which must be among the `valid` ones."""
    lexicon: dict[str, list[str]] = {}
    for line, word, tags in _entries(path, encoding, "word", "tag"):
        if unknown := set(tags) - valid:
            raise line.error(f"unknown tag {excerpt(min(unknown))}; the valid ones are {' '.join(sorted(valid))}")
        lexicon.setdefault(word, []).extend(tags)
    return lexicon


def read_tag_map(path: PathLike, encoding: str | None = None) -> dict[str, str]:
    """Each tag with its UPOS."""
    tag_map: dict[str, str] = {}
    for line, tag, values in _entries(path, encoding, "tag", "upos"):
        if len(values) > 1 or tag_map.setdefault(tag, values[0]) != values[0]:
            raise line.error(f"{excerpt(tag)} is given more than one UPOS tag")
        if values[0] not in UPOS:
            raise line.error(upos_problem(values[0]))
    return tag_map


def read_labels(path: PathLike, encoding: str | None = None) -> list[str]:
    """The names of numbered tags, in order: a JSON list, or a name a line."""
    lines = [line for line in read_lines(path, encoding) if line.text.strip()]
    if lines and lines[0].text.lstrip().startswith("[") and lines[-1].text.rstrip().endswith("]"):
        return [str(name) for name in parse_json(lines[0]._replace(text="\n".join(line.text for line in lines)))]
    for line in lines:
        if len(line.text.split()) > 1:
            raise line.error(f"{excerpt(line.text)} is not one name; give a name a line, in the order of their numbers")
    return [line.text.strip() for line in lines]
