"""Lists each wrong tag, lemma and bundle of features, and writes them as a table."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from ..corpus.sources import Reading
from ..corpus.spreadsheets import defused
from ..tagger import Tagger
from ..tagsets.annotation import annotation_of
from .gold import Gold

_CONTEXT_WORDS = 6
_NAMES = {"lemma": "lemma", "morph": "features"}


class Error(NamedTuple):
    """One row of the table."""

    file: str
    line: int | None
    sentence: int  # its number in the file, from 1
    before: str
    word: str
    after: str
    column: str  # "xpos", "upos", "iob", "lemma" or "features"
    gold: str
    predicted: str
    known: bool  # whether the model saw the word in training
    confidence: float | None  # in the word's tag


def _places(readings: Sequence[Reading]) -> Iterator[tuple[str, int, Sequence[int]]]:
    """Yields each sentence's file, its number there, and the lines of its tokens."""
    for reading in readings:
        for number in range(len(reading.sentences)):
            yield reading.source, number + 1, reading.lines[number] if reading.lines else ()


def _columns(tagger: Tagger, gold: Gold) -> Iterator[tuple[str, Sequence[Sequence[Any]], list[list[str]]]]:
    """Yields the name of each column that is scored, with each sentence's right and given values."""
    yield gold.name, gold.tags, tagger.tag_sents(gold.words, column=gold.column)
    columns: tuple[Any, ...] = tagger.engine.columns
    for column in columns:
        right = [[getattr(annotation_of(token), column) for token in sentence] for sentence in gold.sentences]
        if any(map(any, right)):
            yield _NAMES[column], right, tagger.tag_sents(gold.words, column=column)


def find_errors(tagger: Tagger, gold: Gold, readings: Sequence[Reading]) -> list[Error]:
    """Returns the errors, the most confident first, since those are often slips in the corpus."""
    errors, columns = [], list(_columns(tagger, gold))
    for number, (tokens, (file, sentence, lines)) in enumerate(zip(gold.words, _places(readings), strict=True)):
        wrong = [
            (place, name, truth, guess)
            for name, right, given in columns
            for place, (truth, guess) in enumerate(zip(right[number], given[number], strict=True))
            if truth is not None and normalize("NFC", truth) != guess
        ]
        if not wrong:
            continue
        words = [token if isinstance(token, str) else token[0] for token in tokens]
        known = tagger.engine.knows(words)
        chances = tagger.confidence(tokens, column=gold.column) if tagger.engine.model.has_probabilities else None
        for place, name, truth, guess in sorted(wrong, key=lambda error: error[0]):
            before, after = words[max(place - _CONTEXT_WORDS, 0) : place], words[place + 1 : place + 1 + _CONTEXT_WORDS]
            where = file, lines[place] if lines else None, sentence
            context = " ".join(before), words[place], " ".join(after)
            confidence = round(chances[place][1], 6) if chances else None
            errors.append(Error(*where, *context, name, truth or "_", guess or "_", known[place], confidence))
    return sorted(errors, key=lambda error: -(error.confidence or 0))


def as_table(errors: Sequence[Error], suffix: str) -> bytes:
    """Writes the errors as CSV, or as TSV or JSON Lines for a file with such a suffix."""
    if suffix in (".jsonl", ".ndjson", ".json"):
        return "".join(json.dumps(error._asdict(), ensure_ascii=False) + "\n" for error in errors).encode(
            errors="replace"
        )
    text = io.StringIO()
    rows = ([defused(cell) if isinstance(cell, str) else cell for cell in error] for error in errors)
    csv.writer(text, delimiter="\t" if suffix == ".tsv" else ",").writerows([Error._fields, *rows])
    return text.getvalue().encode(errors="replace")


def is_our_table(path: Path) -> bool:
    """Says whether a file begins as those of `as_table` do."""
    with open(path, "rb") as stream:
        start = stream.readline(1 << 16)
    return start.replace(b"\t", b",").startswith(",".join(Error._fields).encode()) or (
        start.startswith(b'{"file": ') and b'"predicted": ' in start
    )
