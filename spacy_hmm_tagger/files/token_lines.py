"""Reads a file that has a token on each line, with or without markup and columns of tags."""

import re
from collections.abc import Iterable, Iterator, Sequence
from html import unescape
from itertools import chain, islice, takewhile
from typing import NamedTuple

from ..corpus.markup import SENTENCE_ELEMENTS, marks_sentence, markup_on
from ..prose.elements import Outline, Tag
from ..storage.lines import Line
from ..tagsets.ud import UPOS

SUFFIXES = (".vrt", ".vert")
SAMPLE_LINES = 300
OUR_ROOT = '<corpus tagger="spacy-hmm-tagger"'
_STOPS = frozenset(".!?。！？।؟")
_BLOCKS = SENTENCE_ELEMENTS | {"p", "text", "doc", "head", "title", "div", "u", "corpus"}
_ATTRIBUTE = re.compile(r"""(?<=\s)([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
_ENTITY = re.compile("&(amp|lt|gt|quot|apos);")
_LONGEST_SENTENCE = 20_000


class Rows(NamedTuple):
    """A sentence of such a file."""

    line: Line  # where it begins
    cells: list[list[str]]  # of each token, with the word first
    names: Sequence[str]  # of the first few columns
    tags: list[Tag]  # each at the place of the token that follows it

    @property
    def text(self) -> str:
        """The words, with spaces between them."""
        return " ".join(self.column("word"))

    def column(self, name: str) -> list[str]:
        """Gives one cell of each token, or "_" if it has none."""
        at = self.names.index(name) if name in self.names else None
        return [(row[at] if at is not None and at < len(row) else "") or "_" for row in self.cells]


def has_a_token_a_line(sample: Sequence[Line]) -> bool:
    """A mere list of words is no such file. There must be marks of sentences, or stops on lines of their own."""
    words = [line.text.split("\t")[0].strip() for line in sample if line.text.strip() and not markup_on(line)]
    is_marked = any(map(marks_sentence, sample))
    has_sentences = is_marked or 100 * sum(word in _STOPS for word in words) >= len(words) > 2
    return bool(words) and has_sentences and 50 * sum(" " in word for word in words) <= len(words)


def _attributes(line: Line) -> list[tuple[str, str]]:
    return [(name, unescape("".join(values))) for name, *values in _ATTRIBUTE.findall(line.text)]


def _cells(line: Line, is_xml: bool) -> list[str]:
    text = _ENTITY.sub(lambda entity: unescape(entity[0]), line.text) if is_xml else line.text
    return [cell.strip() for cell in text.lstrip().split("\t")]


def _column_names(sample: Sequence[Line]) -> list[str]:
    """Our own files name their columns. Others have a tag, perhaps a UPOS and then a lemma, as TreeTagger's do."""
    if sample and sample[0].text.startswith(OUR_ROOT):
        return dict(_attributes(sample[0])).get("columns", "word").split()
    rows = [_cells(line, False) for line in sample if not markup_on(line)]
    second, third = ([row[at] for row in rows if len(row) > at and row[at] not in ("", "_")] for at in (1, 2))
    if third and set(third) <= set(UPOS):
        return ["word", "tag", "upos", "lemma"]
    return ["word", "upos" if second and set(second) <= set(UPOS) else "tag", "lemma"]


def read_rows(lines: Iterable[Line]) -> Iterator[Rows]:
    """Sentences end at their marks. A file with none ends them at blank lines, or if it has none, after stops."""
    rest = iter(lines)
    sample = list(islice(rest, SAMPLE_LINES))
    names, is_marked, is_xml = _column_names(sample), any(map(marks_sentence, sample)), any(map(markup_on, sample))
    ends_at_stops = not is_marked and "\n\n" not in "\n".join(line.text.strip() for line in sample).strip()
    outline, sentence, is_over, is_in_marks = Outline(), None, True, False
    for line in chain(sample, rest):
        if found := markup_on(line):
            name, closes = found[1], line.text.lstrip()[1] == "/"
            if not name or line.text.startswith(OUR_ROOT):
                continue
            is_block = name.lower() in _BLOCKS or (is_marked and not is_in_marks)
            is_in_marks = not closes if name.lower() in SENTENCE_ELEMENTS else is_in_marks
            is_over |= is_block
            if closes:
                outline.end(0, name, is_block)
            else:
                outline.start(0, name, _attributes(line), is_block, is_empty=bool(found[2]))
        elif not line.text.strip():
            is_over |= not is_marked
        else:
            if sentence is None or is_over or len(sentence.cells) == _LONGEST_SENTENCE:
                if sentence:
                    _move_tags(outline, sentence, sum(1 for _ in takewhile(lambda tag: tag.closes, outline.tags)))
                    yield sentence
                sentence = Rows(line, [], names, [])
            _move_tags(outline, sentence, len(outline.tags))
            sentence.cells.append(_cells(line, is_xml))
            is_over = ends_at_stops and sentence.cells[-1][0] in _STOPS
    if sentence:
        _move_tags(outline, sentence, len(outline.finished(0)))
        yield sentence


def _move_tags(outline: Outline, sentence: Rows, count: int) -> None:
    """Puts the first few tags that are waiting after the tokens that the sentence has so far."""
    sentence.tags.extend(tag._replace(at=len(sentence.cells)) for tag in outline.tags[:count])
    del outline.tags[:count]
