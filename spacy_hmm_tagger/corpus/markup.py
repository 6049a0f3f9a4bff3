"""The XML-like markup that corpora put on lines of its own."""

import re

from ..storage.lines import Line

SENTENCE_ELEMENTS = frozenset({"s", "sent", "sentence", "satz"})
_MARKUP = re.compile(r"""<(?:[?!].*|/?([^\W\d][\w:.-]*)(?:\s+[\w:.-]+=.*|\s+[^<>\t]*?)?\s*(/?))>""")


def markup_on(line: Line) -> re.Match[str] | None:
    """Matches a line that is one tag. The groups are the element's name, and the slash that ends an empty one."""
    text = line.text.strip()
    return _MARKUP.fullmatch(text) if text[:1] == "<" and "\t" not in text and len(text) < 10_000 else None


def marks_sentence(line: Line) -> bool:
    """Says whether the line opens or closes a sentence."""
    return bool((found := markup_on(line)) and (found[1] or "").lower() in SENTENCE_ELEMENTS)
