"""Takes a column of texts to a table with a row for each token, many texts at a time."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from ..segmentation.layout import blocks, has_line_break
from ..tables.records import lengths, named
from .documents import read_documents
from .stages import Engine

_COLUMNS = ("doc", "sentence", "word", "tag", "upos", "lemma", "morph", "start", "end")
_NUMBERS = ("doc", "sentence", "start", "end")
_BATCH_CHARACTERS = 50_000


def _as_text(value: Any, position: int) -> str:
    """Returns a text that is no plain string as one. A missing value, as pandas or Arrow marks it, gives ""."""
    value = value.as_py() if hasattr(value, "as_py") else value
    if isinstance(value, str):
        return str(value)
    is_nan = isinstance(value, float | np.floating) and np.isnan(value)
    if value is None or is_nan or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    raise TypeError(f"each text must be a string or a missing value, but text {position} is {type(value).__name__}")


def _batches(texts: Iterable[Any]) -> Iterator[list[str]]:
    batch, size = [], 0
    for position, value in enumerate(texts):
        batch.append(text := value if type(value) is str else _as_text(value, position))
        size += len(text) + 1
        if size >= _BATCH_CHARACTERS:
            yield batch
            batch, size = [], 0
    yield batch


def _columns(engine: Engine, texts: list[str], first_doc: int, markup: str | None, lines: str | None) -> dict[str, Any]:
    """Does for a batch of texts what `Engine.annotate` does for one."""
    placed = None
    if markup is not None or lines is not None:
        placed = read_documents(engine, texts, markup, lines)
        tokens = placed.tokens
        docs = np.arange(len(texts)).repeat(np.diff([0, *placed.document_stops]))
    elif has_line_break("".join(texts)):
        blocks_by_text, starts_by_text = zip(*map(blocks, texts), strict=True)
        tokens = engine.tokenise(list(chain(*blocks_by_text))).shifted(list(chain(*starts_by_text)))
        docs = tokens.by_token(np.arange(len(texts)).repeat(list(map(len, blocks_by_text))))
    else:
        tokens = engine.tokenise(texts)
        docs = tokens.by_token(np.arange(len(texts)))
    analysis = engine.analyse_text(tokens, columns=engine.columns)
    if placed:
        tokens, analysis = placed.written(), placed.restored(analysis)
    ends_before = np.cumsum(analysis.ends, dtype=np.int64) - analysis.ends
    first_of_doc = np.searchsorted(docs, np.arange(len(texts)))[docs]
    nothing = [None] * len(docs)
    return {
        "doc": first_doc + docs,
        "sentence": ends_before - ends_before[first_of_doc],
        "word": tokens.words,
        "tag": named(analysis.states, engine.states.tags),
        "upos": named(analysis.states, engine.states.column("upos")) if engine.states.has_upos else nothing,
        "lemma": nothing if analysis.lemmas is None else analysis.lemmas,
        "morph": nothing if analysis.morphs is None else named(analysis.morphs, engine.morphs),
        "start": tokens.starts,
        "end": placed.ends if placed else tokens.starts + lengths(tokens.words),
    }


def token_table(
    engine: Engine, texts: Iterable[Any], markup: str | None = None, lines: str | None = None
) -> dict[str, Any]:
    """Does the work of `Tagger.table`."""
    if isinstance(texts, str | bytes):
        raise TypeError("table takes many texts, such as a list or a column; for one text, write table([text])")
    if isinstance(texts, dict) or hasattr(texts, "columns"):
        raise TypeError('table takes one column of texts, such as frame["text"], and not a whole table')
    table: dict[str, list[Any]] = {name: [] for name in _COLUMNS}
    done = 0
    for batch in _batches(texts):
        for name, values in _columns(engine, batch, done, markup, lines).items():
            table[name] += [values] if name in _NUMBERS else values
        done += len(batch)
    return table | {name: np.concatenate(table[name]) for name in _NUMBERS}
