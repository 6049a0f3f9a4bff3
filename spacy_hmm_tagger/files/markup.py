"""Warns that a file is not plain text, though it can be read as such."""

import re
import warnings
from collections.abc import Iterable, Iterator

from ..storage.lines import Line

_LINES_LOOKED_AT = 20
_KINDS = {
    "RTF": re.compile(r"\A\s*\{\\rtf"),
    "HTML": re.compile(
        r"\A\s*<(!doctype html|html|head|body|meta|div|p|h1|table|ul)[\s>]|</(p|div|body|h[1-6])>\s*$", re.I
    ),
    "XML": re.compile(r"\A\s*<\?xml"),
    "a subtitle file": re.compile(r"\A(WEBVTT|\[Script Info\]|\s*[0-9:]+[.,][0-9]{3} *--> *[0-9])"),
    "LaTeX": re.compile(r"\A\s*\\(documentclass|begin\{document)"),
}


def warning_of_markup(lines: Iterable[Line]) -> Iterator[Line]:
    """Yields the lines as they are, with one warning if the first few show markup."""
    rest = iter(lines)
    for _, line in zip(range(_LINES_LOOKED_AT), rest, strict=False):
        kind = next((kind for kind, sign in _KINDS.items() if sign.search(line.text[:2000])), None)
        if kind:
            advice = f"add --markup {kind.lower()}" if kind in ("HTML", "XML") else "save it as plain text"
            cause = f"{line.source} looks like {kind}, and its markup is being tagged as words; {advice}"
            warnings.warn(cause, stacklevel=2)
        yield line
        if kind:
            break
    yield from rest
