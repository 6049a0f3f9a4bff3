"""Keeps a document's tags, so that they can be written around its sentences as well-formed XML."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_NAME = re.compile(r"[^A-Za-z0-9_.:\-À-ÖØ-öø-ÿΑ-Ρα-ώА-я一-龥]")
_IN_VALUE = str.maketrans({'"': "&quot;", "\t": " ", "\n": " ", "\r": " "})

Attributes = Iterable[tuple[str, str | None]]


class Tag(NamedTuple):
    """A start tag, an end tag or an empty element."""

    at: int  # its place in the document
    name: str
    text: str  # as XML
    is_block: bool  # whether it stands between sentences

    @property
    def closes(self) -> bool:
        """Whether it is an end tag."""
        return self.text[1] == "/"

    @property
    def opens(self) -> bool:
        """Whether an end tag must follow."""
        return not self.closes and self.text[-2] != "/"


def escaped(text: str) -> str:
    """Makes text fit for XML. A character that XML cannot hold becomes U+FFFD."""
    return _NOT_IN_XML.sub("\ufffd", text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;"))


def _xml_name(name: str) -> str:
    name = _NOT_IN_NAME.sub("_", name)
    return name if name[:1].isalpha() or name[:1] == "_" else f"_{name}"


def start_tag(name: str, attributes: Attributes = (), *, is_empty: bool = False) -> str:
    """Writes a tag on one line. HTML and tables allow names that XML does not, and those get underscores."""
    values = {_xml_name(key): escaped(value or "").translate(_IN_VALUE) for key, value in attributes}
    return f"<{_xml_name(name)}" + "".join(f' {key}="{value}"' for key, value in values.items()) + "/" * is_empty + ">"


def end_tag(name: str) -> str:
    """Writes the tag that closes `start_tag(name)`."""
    return f"</{_xml_name(name)}>"


class Outline:
    """Lists tags. Those of blocks come out balanced, whatever the document left open or closed twice."""

    def __init__(self) -> None:
        self.tags: list[Tag] = []
        self._open: list[str] = []
        self._counts = Counter[str]()

    @property
    def innermost(self) -> str | None:
        """The name of the block that was opened last."""
        return self._open[-1] if self._open else None

    def start(self, at: int, name: str, attributes: Attributes, is_block: bool, *, is_empty: bool = False) -> None:
        """Opens an element."""
        self.tags.append(Tag(at, name, start_tag(name, attributes, is_empty=is_empty), is_block))
        if is_block and not is_empty:
            self._open.append(name)
            self._counts[name] += 1

    def end(self, at: int, name: str, is_block: bool) -> None:
        """Closes an element, and any block that is open inside it."""
        if not is_block:
            self.tags.append(Tag(at, name, end_tag(name), False))
        elif self._counts[name]:
            while self._close_innermost(at) != name:
                pass

    def _close_innermost(self, at: int) -> str:
        name = self._open.pop()
        self._counts[name] -= 1
        self.tags.append(Tag(at, name, end_tag(name), True))
        return name

    def finished(self, at: int) -> list[Tag]:
        """Closes whatever is still open."""
        while self._open:
            self._close_innermost(at)
        return self.tags
