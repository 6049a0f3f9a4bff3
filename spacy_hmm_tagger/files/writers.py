"""Writes tagged text as word/TAG, TSV, CSV, JSON Lines or CoNLL-U."""

import csv
import io
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..corpus.formats.conllu import GLOBAL_COLUMNS, Block
from ..corpus.spreadsheets import defused
from ..native import is_compiled
from ..probabilities import Alternative
from ..segmentation.tokenise import Tokens
from .options import Options
from .reading import Batch
from .tables import Record

_JSON_KEYS = {"word": "words", "tag": "tags", "lemma": "lemmas"}
_CONLLU_FIELDS = {"lemma": "LEMMA", "upos": "UPOS", "tag": "XPOS", "morph": "FEATS"}


@dataclass
class Tagged:
    """A batch with its results. The lists and arrays have one item a token, for all its units in a row."""

    batch: Batch
    options: Options
    offsets: list[int]  # for each unit, how many tokens there are up to its end
    # "word" and "tag", then whichever of "upos", "lemma", "morph" and "confidence" there are.
    columns: dict[str, list[Any]]
    tags_are_upos: bool
    ends: np.ndarray | None  # whether a token ends a sentence; None if a unit is a sentence, or none is shown
    tokens: Tokens | None  # of raw text
    places: np.ndarray | None  # of each word among `tokens`, if multiword tokens were split
    alternatives: list[list[Alternative]]  # for each unit, if they were asked for

    def units(self) -> Iterator[tuple[int, Any, slice]]:
        """Each unit with its number and its tokens."""
        ranges = (slice(start, stop) for start, stop in pairwise([0, *self.offsets]))
        return (
            (self.batch.first_number + n, unit, span)
            for n, (unit, span) in enumerate(zip(self.batch.units, ranges, strict=True))
        )

    def sentences(self, span: slice) -> list[slice]:
        """Those of one unit."""
        inner = [] if self.ends is None else (np.flatnonzero(self.ends[span]) + span.start + 1).tolist()
        return [slice(start, stop) for start, stop in pairwise(sorted({span.start, *inner, span.stop}))]

    def cells(self) -> dict[str, list[str]]:
        """The columns as a table shows them."""
        cells = {name: values for name, values in self.columns.items() if name != "upos" or not self.tags_are_upos}
        if "morph" in cells:
            cells["morph"] = [morph or "_" for morph in cells["morph"]]
        if "confidence" in cells:
            cells["confidence"] = [f"{confidence:.4f}" for confidence in cells["confidence"]]
        return cells


class Output(NamedTuple):
    """What is written for one batch."""

    body: bytes
    header: bytes = b""  # written once, before the first body


def join_slashed(columns: list[list[str]], offsets: Sequence[int]) -> bytes:
    """word/LABEL/LABEL with a line up to each stop. A space in a cell becomes _."""
    if is_compiled():
        from ._slash import join

        return join(columns, offsets)
    tokens = ["/".join(row).replace(" ", "_") for row in zip(*columns, strict=True)]
    return "".join(" ".join(tokens[start:stop]) + "\n" for start, stop in pairwise([0, *offsets])).encode()


def _slash(tagged: Tagged) -> Output:
    cells, options = tagged.cells(), tagged.options
    replaces_tag = options.column in options.extra_columns
    names = dict.fromkeys(["word", options.column if replaces_tag else "tag", *options.extra_columns])
    return Output(join_slashed([cells[name] for name in names], tagged.offsets))


def _tsv(tagged: Tagged) -> Output:
    rows = ["\t".join(row) + "\n" for row in zip(*tagged.cells().values(), strict=True)]
    spans = (sentence for _, _, span in tagged.units() for sentence in tagged.sentences(span))
    return Output("".join("".join(rows[span]) + "\n" for span in spans).encode())


def _kept_fields(tagged: Tagged, unit: Any) -> dict[str, Any]:
    kept = dict(unit.fields) if isinstance(unit, Record) else {}
    if tagged.options.names_files:
        line = unit.line if isinstance(unit, Record) else unit.lines[0] if isinstance(unit, Block) else unit
        kept[_unused("file", kept)] = line.source
    return kept


def _unused(name: str, taken: dict[str, Any]) -> str:
    """The user's fields keep their names, and ours give way."""
    while name in taken:
        name = f"hmm_{name}"
    return name


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _jsonl(tagged: Tagged) -> Output:
    columns, lines = dict(tagged.columns), []
    if "confidence" in columns:
        columns["confidence"] = [round(confidence, 6) for confidence in columns["confidence"]]
    for place, (_, unit, span) in enumerate(tagged.units()):
        kept = _kept_fields(tagged, unit)
        ours = {_JSON_KEYS.get(name, name): values[span] for name, values in columns.items()}
        if tagged.alternatives:
            ours["nbest"] = [alternative._asdict() for alternative in tagged.alternatives[place]]
        lines.append(_json(kept | {_unused(name, kept): value for name, value in ours.items()}) + "\n")
    # Half of a character in a kept field is written as JSON's escape for it.
    return Output("".join(lines).encode(errors="backslashreplace"))


def _csv_text(rows: Any) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode(errors="replace")


def _csv(tagged: Tagged) -> Output:
    cells = tagged.cells()
    tokens = list(zip(*([defused(cell) for cell in column] for column in cells.values()), strict=True))
    names: list[str] | None = None
    rows = []
    for number, unit, span in tagged.units():
        kept = _kept_fields(tagged, unit)
        if isinstance(unit, Record):
            # The text would be repeated for each of its tokens.
            kept.pop(unit.text_field, None)
        names = list(kept) if names is None else names
        if extra := kept.keys() - set(names):
            raise unit.line.error(f"the field {min(extra)!r} is not in the first record; use --format jsonl")
        values = (kept.get(name) for name in names)
        start = [defused("" if v is None else v if isinstance(v, str) else _json(v)) for v in values] + [str(number)]
        for count, sentence in enumerate(tagged.sentences(span), 1):
            rows += [(*start, str(count), *token) for token in tokens[sentence]]
        if isinstance(unit, Record) and span.start == span.stop:
            rows.append((*start, *[""] * (1 + len(cells))))
    taken = dict.fromkeys(names or ())
    header = [*taken, *(_unused(name, taken) for name in ("row", "sentence", *cells))]
    return Output(_csv_text(rows), _csv_text([map(defused, header)]))


def _conllu_values(tagged: Tagged) -> dict[str, list[str]]:
    """Each field that the model predicts. Any other stays as it is."""
    columns = {**tagged.cells(), **({"upos": tagged.columns["upos"]} if "upos" in tagged.columns else {})}
    if tagged.tags_are_upos:
        del columns["tag"]
    return {field: columns[name] for name, field in _CONLLU_FIELDS.items() if name in columns}


def _filled_block(block: Block, values: dict[str, list[str]], start: int) -> Iterator[str]:
    """CoNLL-U Plus may lack a column that the model predicts, which is then added at the end."""
    added = [field for field in values if field not in block.columns]
    places = {field: (*block.columns, *added).index(field) for field in values}
    for at, line in enumerate(block.lines):
        if at in block.words:
            fields = block.words[at] + added
            for field, place in places.items():
                fields[place] = values[field][start]
            start += 1
            yield "\t".join(fields)
        elif added and GLOBAL_COLUMNS.match(line.text.strip()):
            yield " ".join([line.text.rstrip(), *added])
        else:
            is_row = line.text.strip()[:1] not in ("", "#")
            yield line.text + "\t_" * (len(added) * is_row)


def _new_block(tagged: Tagged, values: dict[str, list[str]], span: slice, name: str) -> Iterator[str]:
    words, tokens = tagged.columns["word"][span], tagged.tokens
    places = range(span.start, span.stop) if tagged.places is None else tagged.places[span].tolist()
    predicted = [values[field][span] if field in values else "_" * len(words) for field in _CONLLU_FIELDS.values()]
    rows = zip(places, range(1, len(words) + 1), words, *predicted, strict=True)
    text, lines = [], []
    for place, group in groupby(rows, lambda row: row[0]):
        inside = list(group)
        token, has_space = (tokens.words[place], bool(tokens.spaces[place])) if tokens else (inside[0][2], True)
        text.append(token + " " * has_space)
        misc = "_" if has_space else "SpaceAfter=No"
        if len(inside) > 1:
            lines.append("\t".join([f"{inside[0][1]}-{inside[-1][1]}", token, *"_" * 7, misc]))
            misc = "_"
        lines += ["\t".join([str(number), *fields, "_", "_", "_", misc]) for _, number, *fields in inside]
    yield from [f"# sent_id = {name}", f"# text = {''.join(text).rstrip()}", *lines, ""]


def _conllu(tagged: Tagged) -> Output:
    values, lines = _conllu_values(tagged), list[str]()
    for number, unit, span in tagged.units():
        if isinstance(unit, Block):
            lines += _filled_block(unit, values, span.start)
            continue
        for count, sentence in enumerate(tagged.sentences(span), 1):
            lines += _new_block(tagged, values, sentence, f"{number}-{count}")
    return Output("".join(f"{line}\n" for line in lines).encode())


WRITERS: dict[str, Callable[[Tagged], Output]] = {
    "slash": _slash,
    "tsv": _tsv,
    "csv": _csv,
    "jsonl": _jsonl,
    "conllu": _conllu,
}
