"""The prose of a web page."""

import re
import warnings
from html import unescape
from html.parser import HTMLParser

from .elements import Outline
from .runs import BREAK, Draft, Prose

BLOCKS = frozenset(
    """address article aside blockquote body button caption center dd details dialog dir div dl dt fieldset figcaption
    figure footer form frameset h1 h2 h3 h4 h5 h6 head header hgroup hr html legend li main menu nav noscript ol
    optgroup option p pre section select summary table tbody td textarea tfoot th thead title tr ul""".split()  # noqa: SIM905
)
INLINE_CODE = frozenset({"code", "kbd", "samp", "tt"})
NOT_PROSE = frozenset({"script", "style", "pre", "template", "title", "svg", "math", "textarea", "iframe", "rt", "rp"})
_PHRASES = frozenset({"a", "del", "ins", "s", "strike", "label", "cite", "q", "time"})
_EMPTY = frozenset("area base br col embed hr img input link meta param source track wbr".split())  # noqa: SIM905
_ENDED_BY = {
    "p": BLOCKS - {"button", "select", "textarea"},
    "head": {"body"},
    **{name: {name} for name in ("li", "tr", "option")},
    **dict.fromkeys(("dt", "dd"), frozenset({"dt", "dd"})),
    **dict.fromkeys(("td", "th"), frozenset({"td", "th", "tr"})),
}
_ENTITY = re.compile(r"&(?:#[0-9]{1,8};?|#[xX][0-9a-fA-F]{1,8};?|[A-Za-z][A-Za-z0-9]{1,31};?)")
# The parser would decode entities and lose their places, so it is shown this for each "&".
_AMPERSAND = "\ufdd0"
_LONGEST_CODE = 1000  # characters. Inline code that is longer is a listing.
_LINK = re.compile(r"<a\s[^<>]*href", re.IGNORECASE)
_SUPERSCRIPT = re.compile(r"<sup\b((?:(?!<sup\b).){,1000}?)</sup\s*>(\s*</a\s*>)?", re.IGNORECASE | re.DOTALL)
_TAG_OR_BRACKETS = re.compile(r"<[^<>]*>|\[[^\[\]]*\]")
_WORD = re.compile(r"[^\W\d]{2,}")


def _add_decoded(draft: Draft, text: str, start: int) -> None:
    done = 0
    for entity in _ENTITY.finditer(text):
        draft.add(text[done : entity.start()], start + done, start + entity.start())
        draft.add(unescape(entity[0]), start + entity.start(), start + entity.end())
        done = entity.end()
    draft.add(text[done:], start + done, start + len(text))


def _is_footnote_mark(document: str, at: int, is_first_in_link: bool) -> bool:
    """Whether the <sup> at a place holds a link or is the whole of one. Small print, with several words, is prose."""
    found = _SUPERSCRIPT.match(document, at)
    if not found or not (_LINK.search(found[1]) or (is_first_in_link and found[2])):
        return False
    return len(_WORD.findall(_TAG_OR_BRACKETS.sub(" ", unescape(f"<{found[1]}")))) < 2


class PageReader(HTMLParser):
    """Adds the prose of HTML to a draft, and its tags to an outline if there is one."""

    def __init__(self, document: str, draft: Draft, outline: Outline | None) -> None:
        super().__init__()
        self._document, self._draft, self._outline = document, draft, outline
        self._at = 0
        self._hidden_by: str | None = None  # the element whose content is being passed over
        self._depth = 0  # of elements with that name
        self._code: list[tuple[int, int]] | None = None  # the spans of text in the open inline code
        self._follows_line_break = False
        self._size_before_link = -1  # of the draft

    def read(self, start: int, stop: int) -> None:
        """Reads a part of the document. An element may stay open from one part to the next."""
        self.reset()
        self._at = start
        # Some versions of the parser raise an error for "<![x", which browsers take for a comment.
        self.feed(self._document[start:stop].replace("&", _AMPERSAND).replace("<![", "<!_"))
        # `close` would search for the end of each unfinished tag in turn, in quadratic time.
        if self._at < stop and not self._hidden_by:
            if self._document.find(">", self._at, stop) >= 0:
                opening = self._document[self._at : self._at + 30]
                warnings.warn(f"the markup {opening!r} never ends, so all from there on is read as text", stacklevel=2)
            self.add_text(self._at, stop)

    def finish(self) -> None:
        """Ends what the document has left open."""
        self._end_code()
        if self._hidden_by:
            warnings.warn(f"<{self._hidden_by}> is never closed, so all that follows it is left out", stacklevel=2)

    @property
    def is_in_prose(self) -> bool:
        """Whether text at this point would be tagged as words."""
        return not self._hidden_by and self._code is None

    def updatepos(self, i: int, j: int) -> int:
        """Counts characters where the parser would count lines. It is told of all that the parser consumes."""
        self._at += max(j - i, 0)
        return j

    def handle_data(self, data: str) -> None:
        """Takes the text between two tags."""
        self.add_text(self._at, self._at + len(data))

    def add_text(self, start: int, stop: int) -> None:
        """Takes a span of the document as the content of the open elements."""
        if self._hidden_by:
            return
        text = self._document[start:stop]
        self._follows_line_break = self._follows_line_break and text.isspace()
        if self._code is not None:
            self._code.append((start, stop))
        elif "&" in text:
            _add_decoded(self._draft, text, start)
        else:
            self._draft.add(text, start, stop)

    def _end_code(self) -> None:
        spans, self._code = self._code, None
        if spans:
            code = "".join(self._document[start:stop] for start, stop in spans)
            start = spans[0][0] + len(code) - len(code.lstrip())
            stop = spans[-1][1] - len(code) + len(code.rstrip())
            if code[:1].isspace() or len(code) > _LONGEST_CODE:
                self._draft.add_gap(" ", spans[0][0])
            if len(code) <= _LONGEST_CODE:
                self._draft.add_code(unescape(code), start, stop)
            if code[-1:].isspace():
                self._draft.add_gap(" ", spans[-1][1])

    def end_block(self, at: int) -> None:
        """Ends the sentence, and any inline code that was left open."""
        if self._code is not None:
            self._end_code()
        self._draft.add_gap(BREAK, at)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """Opens an element."""
        if self._hidden_by in ("rt", "rp") and tag in ("rt", "rp"):
            self._hidden_by = None
        if self._hidden_by:
            self._depth += tag == self._hidden_by
            return
        if tag in BLOCKS or (tag == "br" and self._follows_line_break):
            self.end_block(self._at)
        elif tag == "br" and self._code is None:
            self._draft.add_gap("\n", self._at)
            self._follows_line_break = True
        elif tag in INLINE_CODE and self._code is None:
            self._code = []
        elif tag in _PHRASES:
            self._draft.start_phrase(self._at)
            if tag == "a":
                self._size_before_link = self._draft.size
        if tag == "sup" and _is_footnote_mark(self._document, self._at, self._size_before_link == self._draft.size):
            self._draft.add_seam(self._at)
            self._hidden_by, self._depth = tag, 1
        elif tag in NOT_PROSE:
            self._hidden_by, self._depth = tag, 1
        elif self._outline:
            while tag in _ENDED_BY.get(innermost := self._outline.innermost or "", ()):
                self._outline.end(self._at, innermost, True)
            attributes = [(name, unescape((value or "").replace(_AMPERSAND, "&"))) for name, value in attrs]
            self._outline.start(self._at, _kept_name(tag), attributes, tag in BLOCKS, is_empty=tag in _EMPTY)

    def handle_endtag(self, tag: str) -> None:
        """Closes an element."""
        if self._hidden_by:
            self._depth -= tag == self._hidden_by
            if not self._depth or (tag == "ruby" and self._hidden_by in ("rt", "rp")):
                self._hidden_by = None
            return
        if tag in BLOCKS:
            self.end_block(self._at)
        elif tag in INLINE_CODE:
            self._end_code()
        elif tag in _PHRASES:
            self._draft.end_phrase()
        if self._outline and tag not in _EMPTY:
            self._outline.end(self._at, _kept_name(tag), tag in BLOCKS)


def _kept_name(tag: str) -> str:
    """In a corpus <s> is a sentence, and not text that is struck out."""
    return "strike" if tag == "s" else tag


def read_html(document: str, keeps_elements: bool) -> Prose:
    """Reads a page or a fragment, however ill-formed."""
    draft, outline = Draft(), Outline() if keeps_elements else None
    reader = PageReader(document, draft, outline)
    reader.read(int(document.startswith("\ufeff")), len(document))
    reader.finish()
    return draft.finished(outline.finished(len(document)) if outline else ())
