"""Writes tagged text as word/TAG, TSV, JSON Lines or CoNLL-U."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .conllu import UPOS, XPOS, Block

_FULL_STOPS = frozenset(".!?…。！？")
_CLOSERS = frozenset("\"')]”’»")


@dataclass
class Tagged:
    """One line, paragraph or CoNLL-U sentence of the input."""

    words: list[str]
    tags: list[str]
    upos: list[str] | None = None
    spaces: list[bool] | None = None  # known only for raw text
    block: Block | None = None
    confidences: list[float] | None = None
    alternatives: list[tuple[list[str], float]] | None = None
    tags_are_upos: bool = False

    def sentences(self) -> Iterator[range]:
        """Raw text may hold several. They are cut after tagging, so the cuts change no tag."""
        start, has_stopped = 0, False
        for place, word in enumerate(self.words if self.spaces else ()):
            has_stopped = _FULL_STOPS.issuperset(word) or (has_stopped and word in _CLOSERS)
            following = self.words[place + 1] if place + 1 < len(self.words) else ""
            if has_stopped and self.spaces and self.spaces[place] and following and not following[0].islower():
                yield range(start, place + 1)
                start, has_stopped = place + 1, False
        if self.words:
            yield range(start, len(self.words))


def _slash(unit: Tagged) -> str:
    words = [word.replace(" ", "_") for word in unit.words] if unit.block else unit.words
    return " ".join(map("/".join, zip(words, unit.tags, strict=True))) + "\n"


def _tsv(unit: Tagged) -> str:
    columns = [unit.words, unit.tags] + ([unit.upos] if unit.upos and not unit.tags_are_upos else [])
    if unit.confidences:
        columns.append([f"{confidence:.4f}" for confidence in unit.confidences])
    rows = ["\t".join(cells) + "\n" for cells in zip(*columns, strict=True)]
    return "".join("".join(rows[span.start : span.stop]) + "\n" for span in unit.sentences())


def _jsonl(unit: Tagged) -> str:
    record = {
        "words": unit.words,
        "tags": unit.tags,
        "upos": unit.upos,
        "confidence": unit.confidences and [round(confidence, 6) for confidence in unit.confidences],
        "nbest": [{"tags": tags, "probability": p} for tags, p in unit.alternatives or ()] or None,
    }
    return json.dumps({key: value for key, value in record.items() if value is not None}, ensure_ascii=False) + "\n"


def _with_tags(fields: list[str], unit: Tagged, place: int) -> str:
    """A column that the model does not predict stays as it is."""
    fields = list(fields)
    if unit.upos:
        fields[UPOS] = unit.upos[place]
    if not unit.tags_are_upos:
        fields[XPOS] = unit.tags[place]
    return "\t".join(fields)


def _conllu(unit: Tagged) -> str:
    if unit.block:
        lines = [line.text for line in unit.block.lines]
        for place, (at, fields) in enumerate(unit.block.words.items()):
            lines[at] = _with_tags(fields, unit, place)
        return "\n".join(lines) + "\n"
    lines, spaces = [], unit.spaces or [True] * len(unit.words)
    for span in unit.sentences():
        lines.append("# text = " + "".join(unit.words[place] + " " * spaces[place] for place in span).rstrip())
        for number, place in enumerate(span, 1):
            fields = [str(number), unit.words[place], *"_" * 7, "_" if spaces[place] else "SpaceAfter=No"]
            lines.append(_with_tags(fields, unit, place))
        lines.append("")
    return "".join(f"{line}\n" for line in lines)


WRITERS: dict[str, Callable[[Tagged], str]] = {"slash": _slash, "tsv": _tsv, "jsonl": _jsonl, "conllu": _conllu}
