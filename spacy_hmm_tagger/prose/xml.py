"""The prose of XML in any vocabulary.

An element is inline if it has text beside it, as <hi> has in "<p>a <hi>b</hi></p>", and otherwise a block. A few
names that TEI, DocBook, JATS and XHTML share are known to be one or the other.
"""

import re
import warnings
from dataclasses import dataclass
from html.entities import html5
from typing import NamedTuple
from xml.parsers import expat

from ..errors import TaggerError
from .elements import Outline
from .runs import BREAK, Draft, Prose

_BLOCKS = frozenset(
    {"p", "para", "s", "sentence", "u", "div", "head", "item", "li", "listitem", "cell", "td", "th", "note", "footnote"}
    | {"fn", "sp", "speaker", "l", "lg", "pre", "programlisting", "screen", "h1", "h2", "h3", "h4", "h5", "h6"}
)
_INLINE = frozenset(
    {"hi", "emph", "emphasis", "em", "strong", "italic", "bold", "i", "b", "span", "w", "c", "pc", "persname"}
    | {"placename", "orgname", "foreign", "choice", "lb", "pb", "cb", "br", "sub", "sup", "fw"}
)
_NOT_PROSE = frozenset({"script", "style", "pre", "programlisting", "screen", "eg", "egxml", "math", "binaryobject"})
# These may hold a part of a word. Any other two elements that touch hold different words.
_IN_WORDS = frozenset(
    {"hi", "emph", "emphasis", "em", "strong", "italic", "bold", "i", "b", "span", "font", "sc", "small", "sub"}
    | {"sup", "subscript", "superscript", "underline", "c", "pc", "g", "m", "seg", "choice", "supplied", "unclear"}
    | {"damage", "surplus", "ex", "am", "abbr", "expan", "sic", "corr", "orig", "reg"}
)
_EDITED_READINGS = frozenset({"corr", "reg", "expan"})
_CODE = frozenset({"code", "literal", "tt", "kbd", "samp"})
_LINE_BREAKS = frozenset({"lb", "br", "cb"})
_DECLARATION = re.compile(r"\ufeff?(?:\s*<\?xml\s[^>]*>)?")
_ROOT = "<_>"
_LONGEST_ENTITY = 200


@dataclass
class _Element:
    name: str
    attributes: dict[str, str]
    parent: "_Element | None"
    reading: "_Element | None" = None  # the child that is tagged, if this is a <choice>
    is_aside: bool = False  # a footnote mark or a running head, which the sentence goes on around
    is_hidden: bool = False
    has_text: bool = False
    has_block: bool = False
    is_inline: bool = False
    is_empty: bool = True

    def __post_init__(self) -> None:
        self.kind = self.name.rpartition(":")[2].lower()


class _Event(NamedTuple):
    at: int
    element: _Element
    text: str | None = None  # None for a tag
    closes: bool = False


def _is_edited(reading: _Element) -> bool:
    return reading.kind in _EDITED_READINGS


def _refers_within(element: _Element) -> bool:
    """Whether it is a link to a place in the same document."""
    target = element.attributes.get("href") or element.attributes.get("target", "")
    return element.kind == "xref" or target.startswith("#")


def _is_hidden(element: _Element) -> bool:
    parent = element.parent
    assert parent
    is_other_reading = parent.reading is not None and parent.reading is not element
    return parent.is_hidden or element.is_aside or element.kind in _NOT_PROSE or is_other_reading


class _Parser:
    """Lists a document's tags and text. It opens no other file, and expands no entity into markup or entities."""

    def __init__(self, document: str) -> None:
        declaration = _DECLARATION.match(document)
        skipped = declaration.group() if declaration else ""
        # Corpus files often have many roots, and a table's cell has none.
        root = "" if "<!DOCTYPE" in document else _ROOT
        whole = root + document[len(skipped) :] + root.replace("<", "</")
        self._data = whole.encode(errors="replace")
        self._lines_skipped = skipped.count("\n")
        self._byte, self._at = 0, len(skipped) - len(root)
        self._entities: dict[str, str] = {}
        self._has_own_root = bool(root)
        self._open = _Element("", {}, None)
        self.events: list[_Event] = []
        self.unread: set[str] = set()
        self._expat = parser = expat.ParserCreate("utf-8")
        # With these two, an entity that is not one of XML's own is reported, and is neither expanded nor an error.
        parser.UseForeignDTD(True)
        parser.DefaultHandler = self._other
        parser.SkippedEntityHandler = self._entity
        parser.EntityDeclHandler = self._declare
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text

    def parse(self) -> None:
        try:
            self._expat.Parse(self._data, True)
        except expat.ExpatError as error:
            raise TaggerError(
                f"the XML is not well-formed at line {error.lineno + self._lines_skipped}: "
                f'{expat.ErrorString(error.code)}. The markup "html" reads tags of any quality'
            ) from None

    def _here(self) -> int:
        """Expat counts bytes."""
        byte = self._expat.CurrentByteIndex
        self._at += len(self._data[self._byte : byte].decode())
        self._byte = byte
        return self._at

    def _declare(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if not is_parameter and value is not None and len(value) <= _LONGEST_ENTITY and not {"&", "<"} & set(value):
            self._entities[name] = value

    def _entity(self, name: str, is_parameter: bool) -> None:
        if not is_parameter:
            value = self._entities.get(name, html5.get(f"{name};"))
            if value is None:
                self.unread.add(name)
            self._text(" " if value is None else value)

    def _other(self, text: str) -> None:
        if text.startswith("&"):
            self._entity(text[1:-1], False)
        else:
            self._text("")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        parent = self._open
        element = self._open = _Element(name, attributes, parent)
        # TEI's <choice> holds several readings of the same words, such as a misprint and its correction.
        if parent.kind == "choice" and (not parent.reading or _is_edited(element) > _is_edited(parent.reading)):
            parent.reading = element
        element.is_aside = element.kind == "fw" or (element.kind == "sup" and _refers_within(parent))
        parent.is_aside |= parent.kind == "sup" and _refers_within(element)
        parent.is_empty = False
        self._add_tag(element, False)

    def _end(self, name: str) -> None:
        element = self._open
        assert element.parent
        self._open = element.parent
        self._open.has_block |= element.has_block or element.kind in _BLOCKS
        self._add_tag(element, True)

    def _add_tag(self, element: _Element, closes: bool) -> None:
        is_ours = self._has_own_root and element.parent and not element.parent.parent
        self.events.append(_Event(self._here(), element, "" if is_ours else None, closes))

    def _text(self, text: str) -> None:
        if text.strip():
            self._open.has_text, self._open.is_empty = True, False
        self.events.append(_Event(self._here(), self._open, text))


def _is_inline(element: _Element) -> bool:
    parent = element.parent
    if element.has_block or element.kind in _BLOCKS or not parent:
        return False
    return element.kind in _INLINE or parent.has_text or parent.is_inline


def _add_tag(event: _Event, draft: Draft, outline: Outline | None) -> None:
    element = event.element
    if not event.closes:
        element.is_inline = _is_inline(element)
        element.is_hidden = _is_hidden(element)
    if not element.is_inline:
        draft.add_gap(BREAK, event.at)
    elif event.closes and element.kind in _LINE_BREAKS and element.attributes.get("break") != "no":
        draft.add_gap("\n", event.at)
    elif not event.closes and element.kind == "w":
        draft.add_gap(" ", event.at)
    elif element.is_aside:
        draft.add_seam(event.at)
    elif not (element.is_empty or element.is_hidden or element.kind in _IN_WORDS):
        if event.closes:
            draft.end_phrase()
        else:
            draft.start_phrase(event.at)
    if outline and not event.closes:
        attributes = element.attributes.items()
        outline.start(event.at, element.name, attributes, not element.is_inline, is_empty=element.is_empty)
    elif outline and not element.is_empty:
        outline.end(event.at, element.name, not element.is_inline)


def read_xml(document: str, keeps_elements: bool) -> Prose:
    """Reads a well-formed document, or the content of an element."""
    parser = _Parser(document)
    parser.parse()
    if parser.unread:
        cause = "it is external, undeclared, long, or holds markup or other entities"
        warnings.warn(f"the entity &{min(parser.unread)}; is left out: {cause}", stacklevel=2)
    draft, outline, events = Draft(), Outline() if keeps_elements else None, parser.events
    code: list[_Event] = []
    line_ends = 0  # in a row, with only white space between them
    for event, stop in zip(events, [*(event.at for event in events[1:]), len(document)], strict=True):
        at, element, text, _ = event
        if not text:
            if code:
                draft.add_code("".join(part.text or "" for part in code), code[0].at, at)
            if text is None:
                _add_tag(event, draft, outline)
            code, line_ends = [], 0
        elif element.kind in _CODE and not element.is_hidden:
            code += [event] * element.is_inline
        elif not element.is_hidden and not (element.kind == "choice" and text.isspace()):
            # Expat gives each line's end apart. A blank line ends a paragraph, as it does in plain text.
            line_ends = line_ends + (text == "\n") if text.isspace() else 0
            draft.add(BREAK if line_ends > 1 else text, at, stop)
    prose = draft.finished(outline.finished(len(document)) if outline else ())
    return _with_unbroken_words(prose, events)


def _with_unbroken_words(prose: Prose, events: list[_Event]) -> Prose:
    """TEI's break="no" says that a line or page ends inside a word, whatever white space stands around it."""
    edits, done = [], 0
    for at, element, text, closes in events:
        if text is None and not closes and element.attributes.get("break") == "no":
            start = stop = max(int(prose.starts.searchsorted(at)), done)
            while start > done and prose.text[start - 1] in " \t\n":
                start -= 1
            while stop < len(prose.text) and prose.text[stop] in " \t\n":
                stop += 1
            edits.append((start - (start > done and prose.text[start - 1] in "-¬"), stop, ""))
            done = stop
    return prose.edited(edits)
