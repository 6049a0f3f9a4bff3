"""The vertical format of TreeTagger and the Corpus Workbench: columns, with XML-like markup on lines of its own."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from html import unescape

from ...storage.lines import Line
from ..markup import SENTENCE_ELEMENTS, marks_sentence, markup_on
from ..rows import Request, Sample, Sentences, is_mostly
from . import columns, slashed

_BLOCK_ELEMENTS = SENTENCE_ELEMENTS | {"p", "text", "doc", "head", "title", "div", "u"}
_ENTITY = re.compile("&(amp|lt|gt|quot|apos);")


def fit(sample: Sample) -> float:
    """It fits if there is markup, and the other lines are short rows."""
    rows = [line.text.split() for line in sample.lines if not markup_on(line)]
    is_tabbed = any("\t" in line.text for line in sample.lines)
    if not is_tabbed and slashed.fit(sample):
        return 0
    return 0.9 * (0 < len(rows) < len(sample.lines) and is_mostly(1 < len(row) < 5 + 20 * is_tabbed for row in rows))


def _inline_elements(sample: Sequence[Line]) -> set[str]:
    """Returns the elements that stand inside sentences, as those of names do.

    Any other element begins or ends a sentence.
    """
    at_break: dict[str, list[bool]] = defaultdict(list)
    previous_word = "."
    for line in sample:
        if not (found := markup_on(line)):
            previous_word = line.text.split()[0]
        elif found[1]:
            at_break[found[1].lower()].append(previous_word[-1] in ".!?…。")
    inline = {name for name, flags in at_break.items() if name not in _BLOCK_ELEMENTS and not is_mostly(flags)}
    # Speech has no full stops, so there the commonest element is the sentence.
    if inline and not any(len(at_break[name]) > 2 or name in SENTENCE_ELEMENTS for name in at_break.keys() - inline):
        inline.remove(max(sorted(inline), key=lambda name: len(at_break[name])))
    return inline


def _without_markup(lines: Iterable[Line], sample: Sequence[Line]) -> Iterator[Line]:
    """Markup between sentences becomes a blank line, and other markup is dropped."""
    inline = _inline_elements(sample)
    has_sentences = any(map(marks_sentence, sample))
    for line in lines:
        if not (found := markup_on(line)):
            if line.text.strip() or not has_sentences:
                yield line._replace(text=_ENTITY.sub(lambda entity: unescape(entity[0]), line.text))
            continue
        name, is_empty_element = (found[1] or "").lower(), bool(found[2])
        if name in _BLOCK_ELEMENTS or (name and not (has_sentences or is_empty_element or name in inline)):
            yield line._replace(text="")


def read(lines: Iterable[Line], sample: Sample, request: Request) -> tuple[str, Sentences]:
    """Returns the layout's description, and the sentences."""
    rows = [line for line in _without_markup(sample.lines, sample.lines) if line.text]
    description, sentences = columns.read(_without_markup(lines, sample.lines), sample._replace(lines=rows), request)
    return f"vertical text with markup, in {description}", sentences
