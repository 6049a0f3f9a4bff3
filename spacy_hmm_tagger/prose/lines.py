"""Settles what each line break means, and leaves single spaces between words."""

import re
from collections.abc import Iterator

import numpy as np

from ..segmentation.layout import block_starts
from ..text.normalise import WRAP_INSIDE_WORD
from .hyphens import Vocabulary, mended_words
from .runs import BREAK, RUNS_ON, Edit, Prose

_LINE_END = re.compile(r"\r\n?|\n")
_LINE_AND_QUOTE_MARKS = re.compile(r"(?:\A|(?<=\n)|(?<=\r)(?!\n))([ \t]{0,3}>(?:[ \t]?>)*(?!=)[ \t]?)?")
_LOOSE_SPACE = re.compile(r"[ \t\r\n\f](?:[ \t\r\n\f]+|(?<! ))")


def _quote_marks(text: str) -> Iterator[Edit]:
    """A line is another writer's if it has more or fewer marks than the line before it."""
    last_depth = 0
    for line in _LINE_AND_QUOTE_MARKS.finditer(text):
        start, stop = line.span()
        depth = line[0].count(">")
        if depth != last_depth and start:
            yield start - 1, stop, BREAK
        elif depth:
            yield start, stop, ""
        last_depth = depth


def _with_layout_read(prose: Prose) -> Prose:
    """Ends a run wherever the layout of plain text ends a sentence."""
    cuts = block_starts(prose.text)[1:]
    if not cuts:
        return prose
    text = BREAK.join(prose.text[start:stop] for start, stop in zip([0, *cuts], [*cuts, None], strict=True))
    offsets = prose.ends[np.array(cuts) - 1]
    return Prose(text, np.insert(prose.starts, cuts, offsets), np.insert(prose.ends, cuts, offsets))


def _single_spaces(text: str, is_wrapped: bool) -> Iterator[Edit]:
    for space in _LOOSE_SPACE.finditer(text):
        start, stop = space.span()
        runs_on = is_wrapped and (text[start - 1].isalnum() or text[start - 1] in ",;") and _LINE_END.search(space[0])
        yield start, stop, RUNS_ON if runs_on else " "


def with_lines_read(prose: Prose, lines: str | None, vocabulary: Vocabulary, *, is_plain: bool) -> Prose:
    """Applies the option `lines`. Without it a line break is a space, unless the layout of plain text says more."""
    if lines == "sentences":
        prose = prose.edited((*end.span(), BREAK) for end in _LINE_END.finditer(prose.text))
    elif is_plain:
        if lines == "wrapped" and ">" in prose.text:
            prose = prose.edited(_quote_marks(prose.text))
        # Headings are told by the lengths of lines, which mending would change.
        prose = _with_layout_read(prose)
    if lines == "wrapped":
        prose = prose.edited(mended_words(prose.text, vocabulary))
    if not prose.text.isascii() and ("\n" in prose.text or "\r" in prose.text):
        prose = prose.edited((*wrap.span(), "") for wrap in re.finditer(WRAP_INSIDE_WORD, prose.text))
    if not any(gap in prose.text for gap in ("\n", "  ", "\t", "\r", "\f")):
        return prose
    return prose.edited(_single_spaces(prose.text, lines == "wrapped"))
