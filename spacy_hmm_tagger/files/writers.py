"""Writes tagged text as word/TAG, TSV or JSON Lines, and names the writer of each format."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from ..native import kernel
from .conllu import write_conllu
from .tagged import Output, Tagged, as_json, unused
from .token_table import write_arrow, write_csv
from .vertical import write_vertical

_JSON_KEYS = {"word": "words", "tag": "tags", "lemma": "lemmas"}


def join_slashed(columns: list[list[str]], segment_stops: Sequence[int]) -> bytes:
    """Writes word/LABEL/LABEL, with a line up to each stop. A space in a cell becomes _."""
    if compiled := kernel("files._joining"):
        return compiled.join_slashed(columns, segment_stops)
    tokens = ["/".join(row).replace(" ", "_") for row in zip(*columns, strict=True)]
    return "".join(" ".join(tokens[start:stop]) + "\n" for start, stop in pairwise([0, *segment_stops])).encode()


def _slash(tagged: Tagged) -> Output:
    cells, options = tagged.cells(), tagged.options
    replaces_tag = options.column in options.extra_columns
    names = dict.fromkeys(["word", options.column if replaces_tag else "tag", *options.extra_columns])
    return Output(join_slashed([cells[name] for name in names], tagged.segment_stops))


def _tsv(tagged: Tagged) -> Output:
    rows = ["\t".join(row) + "\n" for row in zip(*tagged.cells().values(), strict=True)]
    spans = (sentence for _, _, span in tagged.units() for sentence in tagged.sentences(span))
    return Output("".join("".join(rows[span]) + "\n" for span in spans).encode())


def _jsonl(tagged: Tagged) -> Output:
    columns, lines = dict(tagged.columns), []
    if "confidence" in columns:
        columns["confidence"] = [round(confidence, 6) for confidence in columns["confidence"]]
    for place, (_, unit, span) in enumerate(tagged.units()):
        kept = tagged.kept_fields(unit)
        ours = {_JSON_KEYS.get(name, name): values[span] for name, values in columns.items()}
        if tagged.alternatives:
            ours["nbest"] = [alternative._asdict() for alternative in tagged.alternatives[place]]
        lines.append(as_json(kept | {unused(name, kept): value for name, value in ours.items()}) + "\n")
    # Half of a character in a kept field is written as JSON's escape for it.
    return Output("".join(lines).encode(errors="backslashreplace"))


WRITERS: dict[str, Callable[[Tagged], Output]] = {
    "slash": _slash,
    "tsv": _tsv,
    "csv": write_csv,
    "parquet": write_arrow,
    "jsonl": _jsonl,
    "conllu": write_conllu,
    "vrt": write_vertical,
}
