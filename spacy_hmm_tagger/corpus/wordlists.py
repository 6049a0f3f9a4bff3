"""Reads the two small tables that users write by hand: a lexicon and a tag map."""

import json
from collections.abc import Iterator
from typing import Any

from ..errors import CorpusError
from ..storage.atomic import PathLike
from ..storage.lines import Line, excerpt, read_lines
from ..tagsets.ud import UPOS, upos_problem
from .layout import Layout
from .sources import suffix

_HEADERS = {("word", "tag"), ("word", "tags"), ("token", "tag"), ("word", "pos"), ("tag", "upos"), ("xpos", "upos")}


def read_json(path: PathLike, encoding: str | None = None) -> dict[str, Any]:
    try:
        table = json.loads("\n".join(line.text for line in read_lines(path, encoding)))
    except (json.JSONDecodeError, RecursionError) as error:
        raise CorpusError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(table, dict):
        raise CorpusError(f"{path} must hold one JSON object")
    return table


def _entries(path: PathLike, encoding: str | None) -> Iterator[tuple[Line, str, list[str]]]:
    """Rows of a key and its values: JSON, CSV, or text with a tab or spaces after the key."""
    if suffix(path) == ".json":
        for key, value in read_json(path, encoding).items():
            values = value if isinstance(value, list) else [value]
            if not values or not all(isinstance(item, str) for item in values):
                raise CorpusError(f"{path}: {excerpt(key)} needs a tag or a list of tags")
            yield Line(str(path), 1, key), key, values
        return
    delimiter = None
    for line in read_lines(path, encoding):
        text = line.text.strip()
        if not text or (text.startswith("# ") and "\t" not in text and len(text.split()) > 2):
            continue
        if suffix(path) == ".csv" and "\t" not in text:
            delimiter = delimiter or (";" if text.count(";") > text.count(",") else ",")
        cells = Layout("\t" if "\t" in text else delimiter).cells(line)
        if not cells or text in ("sep=;", "sep=,") or tuple(cell.lower() for cell in cells) in _HEADERS:
            continue
        if len(cells) < 2 or not cells[0]:
            raise line.error(f"{excerpt(text)} is not a word or tag followed by its tags")
        yield line, cells[0], " ".join(cells[1:]).split()


def read_lexicon(path: PathLike, valid: frozenset[str], encoding: str | None = None) -> dict[str, list[str]]:
    lexicon: dict[str, list[str]] = {}
    for line, word, tags in _entries(path, encoding):
        if unknown := set(tags) - valid:
            raise line.error(f"unknown tag {excerpt(min(unknown))}; the valid ones are {' '.join(sorted(valid))}")
        lexicon.setdefault(word, []).extend(tags)
    return lexicon


def read_tag_map(path: PathLike, encoding: str | None = None) -> dict[str, str]:
    tag_map: dict[str, str] = {}
    for line, tag, values in _entries(path, encoding):
        if len(values) > 1 or tag_map.setdefault(tag, values[0]) != values[0]:
            raise line.error(f"{excerpt(tag)} is given more than one UPOS tag")
        if values[0] not in UPOS:
            raise line.error(upos_problem(values[0]))
    return tag_map
