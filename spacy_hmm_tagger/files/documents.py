"""Reads a file through the prose stage, as a passage for each run of its prose."""

import codecs
import os
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from ..errors import TaggerError
from ..prose import LONGEST_MARKUP, read_prose
from ..prose.elements import Tag
from ..prose.hyphens import Vocabulary
from ..prose.runs import Prose, as_written
from ..storage.atomic import PathLike
from ..storage.code_pages import Encoding, Expected
from ..storage.lines import Line, suffix
from .options import Options

MARKUP_BY_SUFFIX = {
    **dict.fromkeys((".md", ".markdown"), "markdown"),
    **dict.fromkeys((".html", ".htm", ".xhtml"), "html"),
    **dict.fromkeys((".xml", ".tei"), "xml"),
}
NO_VOCABULARY = Vocabulary(lambda word: 0, lambda word: False)
_PART, _LONGEST_PART = 100_000, 1_000_000  # characters of plain text, which is read up to a blank line at a time
_DECLARED_ENCODING = re.compile(rb"""<(?:\?xml[^>]*encoding|meta[^>]*charset)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_LINE_END = re.compile(r"\r*\n|\r")


class Passage(NamedTuple):
    """A run of a file's prose. Its offsets count characters from the start of the file."""

    line: Line  # where it begins
    prose: Prose  # with the tags from the previous passage's end to its own, and if it is the last, all the rest

    @property
    def text(self) -> str:
        """The text to tag."""
        return self.prose.text


def markup_of(path: PathLike, options: Options) -> str | None:
    """Gives the markup that is asked for, or else that of the file's suffix. Any `--input` overrides the suffix."""
    is_open = options.input == "auto" and options.text_field is None
    return options.markup or (MARKUP_BY_SUFFIX.get(suffix(path)) if is_open else None)


def with_declared_encoding(path: PathLike, encoding: Encoding) -> Encoding:
    """A page or an XML file may name its own code page, which counts unless the user names one."""
    expected = encoding if isinstance(encoding, Expected) else Expected(encoding)
    if expected.declared or not os.path.isfile(path):
        return encoding
    with open(path, "rb") as stream:
        declared = _DECLARED_ENCODING.search(stream.read(1024))
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else "utf-8"
    except LookupError:
        return encoding
    # Browsers read Latin-1 as cp1252, and pages rely on that.
    name = "cp1252" if name in ("iso8859-1", "ascii") else name
    return encoding if name.startswith("utf") else expected._replace(declared=name)


def _parts(lines: Iterable[Line], markup: str | None) -> Iterator[Line]:
    """Joins lines, which keep their endings, into texts that the prose stage can read apart."""
    held, size = list[Line](), 0
    for line in lines:
        held.append(line)
        size += len(line.text)
        if markup and size > LONGEST_MARKUP:
            break
        if not markup and size > (_LONGEST_PART if line.text.strip() else _PART):
            yield held[0]._replace(text="".join(part.text for part in held))
            held, size = [], 0
    if held:
        yield held[0]._replace(text="".join(part.text for part in held))


def _passages_of(part: Line, prose: Prose) -> Iterator[Passage]:
    runs, tags = list(prose.runs()), prose.tags
    line_stops = [end.end() for end in _LINE_END.finditer(part.text)]
    places, done = [tag.at for tag in tags], 0
    for number, run in enumerate(runs, 1):
        stop = len(tags) if number == len(runs) else _stop_of_own_tags(tags, bisect_left(places, run.ends[-1], done))
        line = Line(part.source, part.number + bisect_right(line_stops, run.starts[0]), "")
        yield Passage(line, run._replace(tags=tags[done:stop]))
        done = stop


def _stop_of_own_tags(tags: Sequence[Tag], stop: int) -> int:
    """Passes over the tags that follow a passage's text, up to the next one that opens something."""
    while stop < len(tags) and not tags[stop].opens:
        stop += 1
    return stop


def _separate_lines(lines: Iterable[Line]) -> Iterator[Passage]:
    offset = 0
    for line in lines:
        yield Passage(line._replace(text=""), as_written(line.text.rstrip("\r\n")).composed().shifted(offset))
        offset += len(line.text)


def read_passages(
    lines: Iterable[Line], options: Options, markup: str | None, vocabulary: Vocabulary
) -> Iterator[Passage]:
    """Reads lines that keep their endings. Plain text that is not wrapped has a passage for each line, as ever."""
    if not markup and not options.joins_lines:
        yield from _separate_lines(lines)
        return
    offset, keeps_elements = 0, options.format == "vrt"
    for part in _parts(lines, markup):
        try:
            prose = read_prose(part.text, markup, options.lines, vocabulary, keeps_elements=keeps_elements)
        except TaggerError as error:
            raise TaggerError(f"{part.source}: {error}") from None
        passages = _passages_of(part, prose.composed())
        first = next(passages, None)
        if markup and first is None:
            warnings.warn(f"{part.source} has no prose; --input text tags its markup too", stacklevel=2)
        for passage in chain([first] if first else [], passages):
            yield passage._replace(prose=passage.prose.shifted(offset)) if offset else passage
        offset += len(part.text)
