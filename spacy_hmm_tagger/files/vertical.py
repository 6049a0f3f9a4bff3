"""Writes the vertical format of the Corpus Workbench and Sketch Engine, as well-formed XML."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..corpus.markup import SENTENCE_ELEMENTS
from ..prose.elements import Tag, end_tag, escaped, start_tag
from .records import Record
from .tagged import Output, Tagged, as_text, first_line
from .token_lines import OUR_ROOT, Rows

FILE_END, END = b"</doc>\n", b"</corpus>\n"
# Inline elements are opened again in each sentence that they reach, so those inside more than this many are left out.
DEEPEST_INLINE = 20


class _Inline:
    """The inline elements that are open. They are written inside sentences, so that none crosses a sentence's end."""

    def __init__(self) -> None:
        self.open: list[Tag] = []

    def apply(self, tag: Tag) -> list[str]:
        """Gives the lines for a tag, which are none if it closes nothing."""
        if not tag.closes:
            if len(self.open) == DEEPEST_INLINE:
                return []
            self.open += [tag] * tag.opens
            return [tag.text]
        depth = max(
            (depth for depth, opened in enumerate(self.open) if opened.name == tag.name), default=len(self.open)
        )
        return self.closing(depth, forgets=True)

    def closing(self, depth: int = 0, *, forgets: bool = False) -> list[str]:
        """Gives the end tags of those that are open, from a depth on."""
        lines = [end_tag(tag.name) for tag in reversed(self.open[depth:])]
        if forgets:
            del self.open[depth:]
        return lines


def _between_sentences(tags: Iterable[Tag], inline: _Inline) -> Iterator[str]:
    for tag in tags:
        if tag.is_block or not (tag.opens or tag.closes):
            yield tag.text
        else:
            inline.apply(tag)


def _unit_lines(
    rows: Sequence[str], sentences: Sequence[slice], spans: tuple[Sequence[int], Sequence[int]], tags: Sequence[Tag]
) -> Iterator[str]:
    """`spans` are the starts and ends of the tokens, counted as the tags' places are."""
    waiting, inline, (starts, ends) = deque(tags), _Inline(), spans
    is_marked = False  # whether the input has its own element around this sentence
    for sentence in sentences:
        before = []
        while waiting and waiting[0].at <= starts[sentence.start]:
            before.append(tag := waiting.popleft())
            is_marked = tag.opens and tag.name.lower() in SENTENCE_ELEMENTS if tag.is_block else is_marked
        yield from _between_sentences(before, inline)
        yield from ["<s>"] * (not is_marked) + [tag.text for tag in inline.open]
        for place in range(sentence.start, sentence.stop):
            # A tag inside a word goes before it, or after it if it is an end tag.
            while waiting and not waiting[0].is_block and waiting[0].at < ends[place]:
                if waiting[0].closes and waiting[0].at > starts[place]:
                    break
                yield from inline.apply(waiting.popleft())
            yield rows[place]
        yield from inline.closing() + ["</s>"] * (not is_marked)
    yield from _between_sentences(waiting, inline)


def _with_units_own_element(tagged: Tagged, number: int, unit: Any, lines: list[str]) -> list[str]:
    if isinstance(unit, Record):
        fields = [(name, as_text(value)) for name, value in unit.fields.items() if name != tagged.batch.fields.text]
        return [start_tag("row", [("row", str(number)), *fields]), *lines, "</row>"]
    return ["<p>", *lines, "</p>"] if tagged.options.joins_lines and not tagged.batch.markup and lines else lines


def write_vertical(tagged: Tagged) -> Output:
    """Writes a row a token. Each file is a <doc>, which the next file or `END` closes."""
    cells, batch = tagged.cells(), tagged.batch
    rows = [escaped("\t".join(row)) for row in zip(*cells.values(), strict=True)]
    lines = ["</doc>"] * (batch.opens_file and batch.first_number > 1 and bool(batch.units))
    if batch.opens_file and batch.units:
        lines.append(start_tag("doc", [("id", first_line(batch.units[0]).source)]))
    spans = tagged.offsets or (range(len(rows)), range(1, len(rows) + 1))
    for place, (number, unit, span) in enumerate(tagged.units()):
        tags = tagged.tags[place] if tagged.tags else ()
        if isinstance(unit, Rows):
            tags = [tag._replace(at=tag.at + span.start) for tag in unit.tags]
        own_lines = list(_unit_lines(rows, tagged.sentences(span), spans, tags))
        lines += _with_units_own_element(tagged, number, unit, own_lines)
    header = f'{OUR_ROOT} columns="{" ".join(cells)}">\n'
    return Output("".join(f"{line}\n" for line in lines).encode(errors="replace"), header.encode())
