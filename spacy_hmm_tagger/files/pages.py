"""Writes tagged text as a page, a batch at a time."""

from bisect import bisect_right
from collections.abc import Sequence
from html import escape
from itertools import pairwise

from ..explain.table import printable
from ..explain.tagged_text import Key, ShownWord, page_start, sentence_html
from .batch import Batch
from .options import Options
from .tagged import Output, first_line


def write_page(
    batch: Batch, options: Options, key: Key, words: list[ShownWord], stops: Sequence[int], unit_stops: Sequence[int]
) -> Output:
    """Returns a batch's part of the page. Its sentences stop at `stops`, and its units at `unit_stops`."""
    parts, last_unit = [], None
    for start, stop in pairwise([0, *stops]):
        unit = bisect_right(unit_stops, start)
        if start < stop and unit != last_unit and (batch.fields.names or options.names_files):
            line = first_line(batch.units[unit])
            place = f"row {batch.first_number + unit}" if batch.fields.names else f"line {line.number}"
            heading = f"{line.source}, {place}" if options.names_files else place
            parts.append(f"<h2>{escape(printable(heading, 300))}</h2>\n")
        if start < stop:
            parts.append(sentence_html(words[start:stop], key))
            last_unit = unit
    return Output("".join(parts).encode(), page_start(key).encode())
