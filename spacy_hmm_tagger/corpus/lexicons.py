"""Reads a user's lexicon: words with their tags, lemmas or features."""

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..errors import TaggerError
from ..storage.atomic import PathLike
from ..storage.code_pages import Encoding
from ..storage.lines import Line, excerpt, suffix
from .wordlists import headed_rows, json_entries, roles_of_headings

# The role of a column → its key in an entry.
_KEYS = {"tag": "tag", "upos": "upos", "lemma": "lemma", "feats": "morph"}


def _is_header(cells: Sequence[str]) -> bool:
    roles = set(roles_of_headings(cells))
    # "token POS" is an entry.
    is_entry = list(cells[1:]) == ["POS"] and cells[0].islower() and cells[0] != "word"
    return "word" in roles and not roles.isdisjoint(_KEYS) and not is_entry


def _tags(cells: Sequence[str]) -> list[str]:
    return unicodedata.normalize("NFC", " ".join(cells)).split()


def _places(path: PathLike, header: Sequence[str]) -> dict[str, list[int]]:
    """Maps "word" and each key of an entry to the columns that give it, and warns of any other column."""
    places: dict[str, list[int]] = {}
    for at, role in enumerate(roles_of_headings(header)):
        key = "word" if role == "word" else "weight" if header[at].strip().lower() == "weight" else _KEYS.get(role)
        if key and (key not in places or key == "tag"):
            places.setdefault(key, []).append(at)
        else:
            known = "word, tag, upos, lemma, feats and weight"
            warnings.warn(
                f"{path}: the column {excerpt(header[at])} is not used; the columns are {known}", stacklevel=2
            )
    return places


def _weight(line: Line, cell: str) -> float:
    # "1,000" may be one or a thousand, so only a comma with one or two digits after it is a decimal one.
    try:
        return float(re.sub(r",(\d\d?)$", r".\1", cell))
    except ValueError:
        raise line.error(f"the weight {excerpt(cell)} is not a plain number, such as 5 or 0.5") from None


def _table_entries(path: PathLike, encoding: Encoding) -> Iterator[tuple[Line, str, Any]]:
    header, rows = headed_rows(path, encoding, _is_header)
    places = _places(path, header) if header else {"word": [0]}
    # Without a header, or with one whose last column is the tags, a row may go on with more tags.
    named = len(header or [""])
    takes_more_tags = not header or places.get("tag") == [named - 1]
    for line, cells in rows:
        if any(cells[named:]) and not takes_more_tags:
            raise line.error(f"this row has {len(cells)} cells, but the header has {named}")
        by_key = {
            key: [cells[at] for at in columns if at < len(cells) and cells[at]] for key, columns in places.items()
        }
        entry: dict[str, Any] = {key: texts[0] for key, texts in by_key.items() if texts and texts != ["_"]}
        word = "".join(by_key["word"])
        entry.pop("word", None)
        if tags := _tags([*(by_key["tag"] if "tag" in entry else ()), *cells[named:]]):
            entry["tag"] = tags
        if "weight" in entry:
            entry["weight"] = _weight(line, entry["weight"])
        if not word or not entry:
            raise line.error(f"{excerpt(line.text.strip())} is not a word followed by its tags, lemma or features")
        yield line, word, entry


def read_lexicon(
    path: PathLike, check: Callable[[str, Any], object], encoding: Encoding = None
) -> dict[str, list[Any]]:
    """Returns each word's entries, as a dict for `Tagger.with_lexicon` has them. `check` raises for a wrong one."""
    entries = (json_entries if suffix(path) == ".json" else _table_entries)(path, encoding)
    lexicon: dict[str, list[Any]] = {}
    for line, word, given in entries:
        try:
            check(word, given)
        except (TaggerError, TypeError) as error:
            raise line.error(str(error)) from None
        lexicon.setdefault(word, []).extend(given if isinstance(given, list) else [given])
    return lexicon
