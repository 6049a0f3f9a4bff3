"""Where a text's layout ends a sentence, in any language: blank lines, list items, headings and speakers' turns.

Any other line break is taken for hard wrapping, and ends nothing.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

_PARAGRAPH_BREAK = re.compile(r"\n[^\S\n]*\n|\r\r|\u2029")
BULLETS = "•‣◦▪▫●○■□⁃►▸➤➢→✓✔☐"
NUMBERING = r"(?:\d{1,3}(?:\.\d{1,2})*|[a-z]|[ivx]{2,4})"
_LINE = r"(?:\A|(?<=[\n\r]))[ \t>]*"
_ITEM = rf"{_LINE}(?:[{BULLETS}]|(?:[-*+–]|\(?{NUMBERING}(?:\.?\)|\.)|\d{{1,2}}\.\d{{1,2}}|[A-Z]\))[ \t])"
# Headings, rules, code fences and the rows of tables.
_LINE_APART = rf"{_LINE}(?:#{{1,6}}[ \t].*|(?:[-=_*]{{3,}}|```\w*|\|.*\|)[ \t]*(?=[\n\r]|\Z))"
_LEADS_IN = tuple(".:!?;。：")
# A speaker or a field's name, as in "Nurse: Who is it?" and "Age: 54".
_LABELLED = rf"{_LINE}[^\W\d_a-z][\w.'-]{{0,20}}(?: [\w.'-]{{1,20}}){{0,2}}:[ \t]"
_MOST_WORDS_IN_A_HEADING, _SHORTEST_LAST_WORD = 8, 4
_ROOM_TO_SPARE = 0.75  # of the longest line


def _heading_stops(paragraph: str) -> Iterator[int]:
    """Yields the end of each heading: a short line that opens a sentence, and that was not broken for lack of room."""
    lines = paragraph.splitlines(keepends=True)
    width, stop, is_at_start = max(map(len, lines), default=0), 0, True
    for line, following in pairwise(lines):
        stop += len(line)
        words, next_word = line.split(), "".join(following.split(maxsplit=1)[:1])
        has_room = len(line) + len(next_word) < _ROOM_TO_SPARE * width
        is_heading = (
            is_at_start
            and 0 < len(words) <= _MOST_WORDS_IN_A_HEADING
            and words[0][0].isupper()
            and words[-1][-1].isalnum()
            and (len(words[-1]) >= _SHORTEST_LAST_WORD or not words[-1].islower())
            and next_word[:1].isupper()
            and (has_room or (line.isupper() and not following.isupper()))
        )
        if is_heading:
            yield stop
        is_at_start = is_heading or line.rstrip().endswith(_LEADS_IN)


def _cuts_inside(text: str, start: int, stop: int) -> list[int]:
    """Returns the offsets at which a paragraph is cut.

    A lone dash or number at the start of a line may only be where the text was wrapped.
    """
    paragraph = text[start:stop]
    items = [item.start() for item in re.finditer(_ITEM, paragraph)]
    if len(items) == 1 and not paragraph[: items[0]].rstrip().endswith(_LEADS_IN):
        items = []
    apart = (place for line in re.finditer(_LINE_APART, paragraph) for place in line.span())
    labelled = [line.start() for line in re.finditer(_LABELLED, paragraph)]
    labelled = labelled if len(labelled) > 1 else []
    return [start + place for place in (*items, *apart, *labelled, *_heading_stops(paragraph))]


def has_line_break(text: str) -> bool:
    """Says whether a text may be more than one block."""
    return "\n" in text or "\r" in text or "\u2029" in text


def block_starts(text: str) -> list[int]:
    """Returns the offset of each part of the text that no sentence runs into. The first is 0."""
    if not has_line_break(text):
        return [0]
    starts = [0, *(match.end() for match in _PARAGRAPH_BREAK.finditer(text))]
    inner = (cut for start, stop in pairwise([*starts, len(text)]) for cut in _cuts_inside(text, start, stop))
    return sorted({*starts, *inner})


def blocks(text: str) -> tuple[list[str], list[int]]:
    """Returns the blocks of a text, and their offsets."""
    starts = block_starts(text)
    if len(starts) == 1:
        return [text], starts
    return [text[start:stop] for start, stop in pairwise([*starts, len(text)])], starts
