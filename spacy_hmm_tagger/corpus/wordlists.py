"""Reads the small tables that users write by hand, such as a tag map or the names of numbered tags."""

import json
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from ..errors import CorpusError
from ..storage.atomic import PathLike
from ..storage.code_pages import Encoding
from ..storage.lines import Line, excerpt, read_lines, suffix
from ..tagsets.ud import UPOS, upos_problem
from .dialect import Row, declared_delimiter, find_header, likely_dialects, warn_of_title
from .formats.jsonl import parse_json
from .layout import Layout
from .roles import heading_role
from .rows import is_mostly
from .table_lines import read_table_lines

_SAMPLE_LINES = 100
_ENTRY_HEADINGS = ("headword", "headwords", "head word", "entry", "term")


def read_json(path: PathLike, encoding: Encoding = None) -> dict[str, Any]:
    """Reads a file that holds one JSON object."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if lost := [key for key, value in pairs if members[key] != value]:
            raise CorpusError(f"{path} gives {excerpt(lost[0])} twice; give it once, with a list if it has two values")
        return members

    try:
        table = json.loads(
            "\n".join(line.text for line in read_lines(path, encoding)), object_pairs_hook=without_repeats
        )
    except (json.JSONDecodeError, RecursionError) as error:
        raise CorpusError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(table, dict):
        raise CorpusError(f"{path} must hold one JSON object")
    return table


def json_entries(path: PathLike, encoding: Encoding) -> Iterator[tuple[Line, str, Any]]:
    """Yields each key of a file's one object, with its value."""
    return ((Line(str(path), 1, key), key, value) for key, value in read_json(path, encoding).items())


def read_rows(path: PathLike, encoding: Encoding) -> Iterator[tuple[Line, list[str]]]:
    """Yields the cells of each row that is not blank or a comment."""
    lines, kind = read_table_lines(path, encoding)
    sample = list(islice(lines, _SAMPLE_LINES))
    dialect, share = likely_dialects(sample, ",")[0]
    # Whatever the file is called, rows with no white space can only be cut at a mark.
    lacks_white_space = is_mostly(len(line.text.split()) == 1 for line in sample if line.text.strip())
    is_csv = (kind == ".csv" or lacks_white_space) and share > 0
    by_tab, by_space, by_mark = Layout("\t"), Layout(None), Layout(dialect.delimiter)
    for line in chain(sample, lines):
        text = line.text.strip()
        is_comment = text.startswith("# ") and "\t" not in text and len(text.split()) > 2
        if not text or is_comment or declared_delimiter(line):
            continue
        layout = by_tab if "\t" in text else by_mark if is_csv and dialect.delimiter in text else by_space
        if cells := layout.cells(line):
            yield line, cells


def roles_of_headings(cells: Sequence[str]) -> list[str]:
    """Returns each column's role. Beside one called "tag" or "xpos", one called "pos" is the UPOS, as in spaCy."""
    roles = list(map(heading_role, cells))
    if "word" not in roles:
        # Beside a column of words, a headword is their lemma.
        roles = ["word" if cell.lower() in _ENTRY_HEADINGS else role for cell, role in zip(cells, roles, strict=True)]
    if roles.count("tag") == 1:
        return roles
    return ["upos" if cell.lower() == "pos" else role for cell, role in zip(cells, roles, strict=True)]


def headed_rows(
    path: PathLike, encoding: Encoding, is_header: Callable[[Sequence[str]], bool]
) -> tuple[list[str] | None, list[Row]]:
    """Returns a small table's header, if it has one, and its other rows without any titles."""
    rows, header = list(read_rows(path, encoding)), None
    if (at := find_header([cells for _, cells in rows], is_header)) is not None:
        header, above, below = rows[at][1], rows[:at], rows[at + 1 :]
        # Above a header, a row with as many cells is an entry.
        entries = [row for row in above if len(row[1]) == len(header) and any(row[1][1:])]
        for line, _ in (row for row in above if row not in entries):
            warn_of_title(line)
        rows = [row for row in entries + below if row[1] != header]
    if not rows:
        warnings.warn(f"{path} has no entries", stacklevel=2)
    return header, rows


def _tag_map_entries(path: PathLike, encoding: Encoding) -> Iterator[tuple[Line, str, Any]]:
    header, rows = headed_rows(path, encoding, lambda cells: {"tag", "upos"} <= set(roles_of_headings(cells)))
    for line, cells in rows:
        if header:
            places = map(roles_of_headings(header).index, ("tag", "upos"))
            cells = [cells[at] if at < len(cells) else "" for at in places] + cells[len(header) :]
        if len(cells) < 2 or not cells[0] or not any(cells[1:]):
            raise line.error(f"{excerpt(line.text.strip())} is not a tag followed by its UPOS")
        yield line, cells[0], " ".join(cells[1:]).split()


def read_tag_map(path: PathLike, encoding: Encoding = None) -> dict[str, str]:
    """Returns each tag with its UPOS."""
    tag_map: dict[str, str] = {}
    for line, typed, given in (json_entries if suffix(path) == ".json" else _tag_map_entries)(path, encoding):
        tag, values = unicodedata.normalize("NFC", typed), given if isinstance(given, list) else [given]
        if not values or not isinstance(values[0], str):
            raise line.error(f"{excerpt(tag)} needs a UPOS tag")
        if len(values) > 1 or tag_map.setdefault(tag, values[0]) != values[0]:
            raise line.error(f"{excerpt(tag)} is given more than one UPOS tag")
        if values[0] not in UPOS:
            raise line.error(upos_problem(values[0]))
    return tag_map


def read_labels(path: PathLike, encoding: Encoding = None) -> list[str]:
    """Returns the names of numbered tags, in order: a JSON list, or a name a line."""
    lines = [line for line in read_lines(path, encoding) if line.text.strip()]
    if lines and lines[0].text.lstrip().startswith("[") and lines[-1].text.rstrip().endswith("]"):
        return [str(name) for name in parse_json(lines[0]._replace(text="\n".join(line.text for line in lines)))]
    for line in lines:
        if len(line.text.split()) > 1:
            raise line.error(f"{excerpt(line.text)} is not one name; give a name a line, in the order of their numbers")
    return [line.text.strip() for line in lines]
