"""The prose of Markdown: CommonMark, with GitHub's tables, footnotes and struck-out text.

The parser knows a block's lines but not its offsets. So the contents of all blocks are first laid end to end, each
traced to its lines, and the prose is then traced to those contents.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from ..errors import TaggerError
from .elements import Outline
from .html import PageReader
from .runs import Draft, Prose

DEEPEST = 50  # lists, their items and quotations, inside one another
LONGEST_PIECE = 5000  # characters of a paragraph that are parsed at once. Unclosed markup takes quadratic time in each.
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n|\Z)")
_FRONT_MATTER = re.compile(r"(---|\+\+\+)[ \t]*\r?\n[\w-]+ ?[:=].*?\n(?:\1|\.\.\.)[ \t]*(?=[\r\n]|\Z)", re.DOTALL)
_INLINE_MARK = re.compile(r"[\\`*_~\[<&]")
# A task's box, and GitHub's mark for a note or a warning.
_LABEL = re.compile(r"\[[ xX]\](?= )|\[![A-Z]+\]")
_FOOTNOTE_MARK = re.compile(r"\[\^([^\s\[\]]+)\](?!\()")
_FOOTNOTE = re.compile(r"(?<![^\r\n])((?: {,3}>)* {,3})\[\^([^\s\[\]]+)\]:[ \t]*")

Rule = Callable[[StateInline, bool], bool]


def _noting_span(rule: Rule) -> Rule:
    def noting(state: StateInline, silent: bool) -> bool:
        start, count = state.pos, len(state.tokens)
        matches = rule(state, silent)
        if matches and len(state.tokens) > count:
            state.tokens[-1].meta["span"] = start, state.pos
        return matches

    return noting


def _footnote_mark(state: StateInline, silent: bool) -> bool:
    """A mark has a number or a note, so a pattern such as [^a-z] stays. `silent` seeks the end of a link's text."""
    mark = None if silent else _FOOTNOTE_MARK.match(state.src, state.pos, state.posMax)
    if not mark or not (mark[1].isdigit() or mark[1].casefold() in state.env["footnotes"]):
        return False
    state.push("footnote_mark", "", 0)
    state.pos = mark.end()
    return True


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": DEEPEST + 2}).enable(["table", "strikethrough"])
    parser.disable(["inline", "text_join"])
    for name in ("link", "image", "autolink", "html_inline", "entity", "escape"):
        parser.inline.ruler.at(name, _noting_span(getattr(rules_inline, name)))
    parser.inline.ruler.at("backticks", _noting_span(rules_inline.backtick))
    parser.inline.ruler.before("link", "footnote_mark", _noting_span(_footnote_mark))
    # The rules are compiled at first use, which threads must not race for.
    parser.parse("a")
    parser.inline.parse("*a*", parser, {}, [])
    return parser


def _contents(document: str, blocks: Sequence[Token]) -> tuple[Prose, list[int]]:
    """Lays the blocks' contents end to end, and gives the place of each block there."""
    lines = [line.span() for line in _LINE.finditer(document)]
    draft, places, at, first_line = Draft(), [], 0, 0
    for block in blocks:
        places.append(draft.size)
        first_line = block.map[0] if block.map else first_line
        if block.type not in ("inline", "html_block"):
            continue
        for number, line in enumerate(block.content.split("\n"), first_line):
            start, stop = lines[min(number, len(lines) - 1)]
            at, text = max(at, start), line.strip()
            # A line may repeat its own list mark, as "1. 1" does, so it is sought from the end. A row has many cells.
            find = document.find if block.meta.get("is_cell") else document.rfind
            found = find(text, at, stop) if text else at
            draft.add(" " * (len(line) - len(line.lstrip())), at, at)
            if found >= 0:
                draft.add(text, found, at := found + len(text))
            else:
                # The parser has taken the backslash from a cell's "\|", or replaced a NUL.
                for character in text:
                    found = max(document.find(character, at, stop), at)
                    draft.add(character, found, at := min(found + 1, stop))
            draft.add(" " * (len(line.lstrip()) - len(text)) + "\n", at, at)
    return draft.finished(), places


def _pieces(text: str, start: int, stop: int) -> Iterator[tuple[int, int]]:
    while stop - start > LONGEST_PIECE:
        cuts = (text.rfind(gap, start + LONGEST_PIECE // 2, start + LONGEST_PIECE) for gap in (".\n", "\n", ". ", " "))
        cut = next((cut + 1 for cut in cuts if cut >= 0), start + LONGEST_PIECE)
        yield start, cut
        start = cut
    yield start, stop


def _add_inline(text: str, base: int, tokens: Sequence[Token], draft: Draft, html: PageReader) -> None:
    """`text` begins at `base` in the contents."""
    at, is_address = 0, False
    for token in tokens:
        start, stop = token.meta.get("span", (at, at))
        if token.type == "html_inline":
            html.read(base + start, base + stop)
        elif token.markup == "autolink":
            is_address = token.nesting > 0
            if not is_address and html.is_in_prose:
                draft.add_code(text[start + 1 : stop - 1], base + start + 1, base + stop - 1)
        elif token.type == "text" and not is_address:
            start = max(text.find(token.content, at), at)
            stop = start + len(token.content)
            if html.is_in_prose:
                draft.add(token.content, base + start, base + stop)
            else:
                html.add_text(base + start, base + stop)
        elif not html.is_in_prose:
            if token.type == "text_special":
                html.add_text(base + start, base + stop)
        elif token.type == "text_special":
            draft.add(token.content, base + start, base + stop)
        elif token.type == "code_inline":
            code = text[start + len(token.markup) : stop - len(token.markup)]
            first = base + start + len(token.markup) + len(code) - len(code.lstrip())
            draft.add_code(code, first, first + len(code.strip()))
        elif token.type in ("softbreak", "hardbreak", "image"):
            draft.add_gap(" " if token.type == "image" else "\n", base + start)
        elif token.type == "footnote_mark":
            draft.add_seam(base + start)
        elif token.type == "link_close":
            draft.end_phrase()
        elif token.type == "link_open":
            draft.start_phrase(base + at)
            stop = text.find("[", at) + 1
        elif token.markup:
            stop = text.find(token.markup, at) + len(token.markup)
        at = max(at, stop)


def _blocks(document: str, references: dict[str, object]) -> list[Token]:
    skipped = int(document.startswith("\ufeff"))
    if front_matter := _FRONT_MATTER.match(document, skipped):
        skipped = front_matter.end()
    body = re.sub(r"[^\r\n]", "", document[:skipped]) + document[skipped:]
    references["footnotes"] = {label.casefold() for _, label in _FOOTNOTE.findall(body)} if "[^" in body else set()
    # A footnote is laid out as a list's item is, with its further paragraphs indented by four.
    blocks = _parser().parse(_FOOTNOTE.sub(r"\1-   ", body) if references["footnotes"] else body, references)
    is_cell = False
    for block in blocks:
        if block.level > DEEPEST:
            raise TaggerError(f"the Markdown has lists or quotations more than {DEEPEST} levels deep")
        block.meta["is_cell"], is_cell = is_cell, block.type in ("td_open", "th_open")
    return blocks


def read_markdown(document: str, keeps_elements: bool) -> Prose:
    """Reads Markdown, and any HTML in it. The elements that it keeps are the blocks, under HTML's names."""
    references: dict[str, object] = {}
    parser, blocks = _parser(), _blocks(document, references)
    contents, places = _contents(document, blocks)
    draft, outline = Draft(), Outline()
    html = PageReader(contents.text, draft, None)
    for block, start in zip(blocks, places, strict=True):
        stop = start + len(block.content)
        html.end_block(start)
        if block.type == "html_block":
            html.read(start, stop)
        elif block.type == "inline":
            label = _LABEL.match(block.content)
            for first, last in _pieces(contents.text, start + (label.end() if label else 0), stop):
                text = contents.text[first:last]
                if _INLINE_MARK.search(text):
                    _add_inline(text, first, parser.inline.parse(text, parser, references, []), draft, html)
                else:
                    html.add_text(first, last)
        elif keeps_elements and block.nesting and not block.hidden:
            if block.nesting > 0:
                outline.start(start, block.tag, (), True)
            else:
                outline.end(start, block.tag, True)
    html.finish()
    inner = draft.finished()
    starts, ends = np.append(contents.starts, len(document)), np.append(0, contents.ends)
    tags = [tag._replace(at=int(starts[tag.at])) for tag in outline.tags]
    return Prose(inner.text, starts[inner.starts], ends[inner.ends], inner.code, tags)
