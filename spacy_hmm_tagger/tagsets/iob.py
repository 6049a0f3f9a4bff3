"""Span labels: B-X begins a span of kind X, I-X continues it, O is outside."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

_LABEL = re.compile(r"O|[BIESLU]-.+")


class Span(NamedTuple):
    """Tokens start:end, as a slice."""

    start: int
    end: int
    label: str


def is_iob(tags: Collection[str]) -> bool:
    """Says whether a tagset is one of span labels."""
    return all(map(_LABEL.fullmatch, tags)) and any(tag != "O" for tag in tags)


def may_follow(previous: str, tag: str) -> bool:
    """Says whether two labels in a row are valid IOB2."""
    return not tag.startswith("I-") or previous[2:] == tag[2:]


def to_spans(tags: Sequence[str | None]) -> list[Span]:
    """Reads spans by the CoNLL rules: an I- that continues nothing begins one. IOBES and BILOU are read too."""
    spans: list[Span] = []
    is_open = False
    for place, tag in enumerate(tags):
        if tag is None or tag == "O":
            is_open = False
            continue
        if is_open and tag[0] in "IEL" and spans[-1].label == tag[2:]:
            spans[-1] = spans[-1]._replace(end=place + 1)
        else:
            spans.append(Span(place, place + 1, tag[2:]))
        is_open = tag[0] in "BI"
    return spans


def from_spans(spans: Sequence[Span], length: int) -> list[str]:
    """Returns the IOB2 labels of so many tokens."""
    tags = ["O"] * length
    for start, end, label in spans:
        tags[start:end] = [f"B-{label}"] + [f"I-{label}"] * (end - start - 1)
    return tags


def to_iob2(tags: Sequence[str | None]) -> list[str | None]:
    """Labels of any scheme as IOB2. A missing one stays missing."""
    return [old and new for old, new in zip(tags, from_spans(to_spans(tags), len(tags)), strict=True)]
