"""Picks, from the rows of a corpus, the tag columns that the caller wants."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from ..errors import CorpusError
from ..tagsets import find_upos_rule, iob
from ..tagsets.annotation import TaggedWord, annotated
from .rows import Row

Sentence = list[tuple[Any, ...]]
COLUMNS = ("xpos", "upos", "iob", "pos+iob")
_NAMING_ADVICE = (
    "Give their names in order, from number 0, with --labels: a list such as ADJ,ADP,ADV, or a file with a name a "
    "line. For a Hugging Face dataset they are dataset.features[FIELD].feature.names"
)


def _are_numbers(tags: set[str | None]) -> bool:
    return bool(tags - {None}) and all(tag is None or tag.lstrip("-").isdecimal() for tag in tags)


def with_names(
    sentences: list[list[Row]], field: str, names: Sequence[str] | None, source: str, *, must_be_named: bool
) -> list[list[Row]]:
    """Replaces the numbers in the `field` of each row with their names."""
    distinct = {row for rows in sentences for row in rows}
    tags = {getattr(row, field) for row in distinct}
    if not _are_numbers(tags):
        if names:
            raise CorpusError(f"the tags of {source} are not numbers, so --labels has nothing to name")
        return sentences
    if not names:
        if must_be_named:
            raise CorpusError(f"the tags of {source} are numbers. {_NAMING_ADVICE}")
        warnings.warn(f"the tags of {source} are numbers. {_NAMING_ADVICE}", stacklevel=4)
        return sentences
    if (highest := max(int(tag) for tag in tags if tag)) >= len(names):
        raise CorpusError(f"{source} has the tag number {highest}, but --labels names only 0 to {len(names) - 1}")
    # Datasets mark a token that is not to be learnt from with a negative number.
    named = {tag: names[int(tag)] for tag in tags if tag and int(tag) >= 0 and names[int(tag)] != "_"}
    changes: dict[Row, dict[str, Any]] = {row: {field: named.get(getattr(row, field))} for row in distinct}
    renamed = {row: row._replace(**change) for row, change in changes.items()}
    return [[renamed[row] for row in rows] for rows in sentences]


def _tokens(sentences: list[list[Row]], fields: Callable[[Row], tuple[Any, ...]]) -> list[Sentence]:
    """Equal tokens share their memory.

    Where no word has features, "_" says that they are not given. Beside another corpus, it must not teach "none".
    """
    has_features = any(row.annotation.morph for rows in sentences for row in rows)

    @cache
    def token(row: Row) -> tuple[Any, ...]:
        made = annotated(fields(row), row.annotation)
        return made if has_features or not isinstance(made, TaggedWord) else made.replace(morph=None)

    return [list(map(token, rows)) for rows in sentences]


def _with_upos_by_rule(sentences: list[list[Row]], tags: Counter[str], source: str) -> list[list[Row]]:
    if not (rule := find_upos_rule(tags)):
        raise CorpusError(f"{source} has no UPOS column, and its tagset is not one that can be converted")
    converted = (rule([row.word for row in rows], [row.tag or "" for row in rows]) for rows in sentences)
    return [
        [row._replace(upos=upos) for row, upos in zip(*pair, strict=True)]
        for pair in zip(sentences, converted, strict=True)
    ]


def select(sentences: list[list[Row]], column: str | None, source: str) -> list[Sentence]:
    """Returns sentences of tokens as `read_corpus` gives them."""
    tags = Counter(row.tag for rows in sentences for row in rows if row.tag)
    has_upos = any(row.upos for rows in sentences for row in rows)
    has_labels, has_pos = any(row.iob for rows in sentences for row in rows), bool(tags or has_upos)
    if not (has_pos or has_labels):
        raise CorpusError(f"{source} is empty: it holds no {'XPOS tags' if sentences and column else 'tagged words'}")
    if column in ("iob", "pos+iob") or not has_pos:
        if not has_labels and column == "iob" and iob.is_iob(tags):
            return [[(row.word, row.tag) for row in rows] for rows in sentences]
        if not has_labels or (column == "pos+iob" and not has_pos) or column in ("xpos", "upos"):
            raise CorpusError(f"{source} lacks the columns for {column}")
        if column == "pos+iob":
            return [[((row.word, row.tag or row.upos or "_"), row.iob) for row in rows] for rows in sentences]
        return [[(row.word, row.iob) for row in rows] for rows in sentences]
    if column == "upos":
        sentences = sentences if has_upos else _with_upos_by_rule(sentences, tags, source)
        return _tokens(sentences, lambda row: (row.word, row.upos))
    if column == "xpos" and not tags:
        raise CorpusError(f"{source} has no XPOS tags")
    width = 3 if has_upos and not column else 2
    return _tokens(sentences, lambda row: row[:width])
