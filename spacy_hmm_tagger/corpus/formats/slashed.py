"""Text in which each word carries its tag: word/TAG, word_TAG, word|TAG or word\\TAG, perhaps with a lemma too."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...errors import CorpusError
from ...storage.lines import Line, excerpt
from ..dialect import warn_of_title
from ..markup import marks_sentence, markup_on
from ..roles import guess_roles
from ..rows import Request, Row, RowMaker, Sample, Sentences, check_length, is_mostly, share

_MARKS = "/_|\\"
_TOKEN = re.compile(r"[^ \t\v\f]+")
_MOST_TITLE_ROWS = 3
# What stands among the tokens and is none: the brackets of a chunk, a rule between paragraphs, or a sentence's markup.
_FURNITURE = re.compile(r"(?<!\S)(\[[A-Z-]*|[A-Z-]*\][A-Z-]*|={10,}|</?s>)(?!\S)")
# As in the People's Daily corpus: "[城市/n 图书馆/n]nt", and a line's ID in the form of a token.
_NAME = re.compile(r"(?<!\S)\[([^\s/\[\]][^\[\]]*/[A-Za-z]+)\](/?[A-Za-z]+)?(?!\S)")
_LINE_ID = re.compile(r"[0-9]{6,}(-[0-9]+){2,}/m(?!\S)")


def _content(line: Line) -> str:
    """Returns the line without markup and brackets, and without the quotes and empty cells that a spreadsheet adds."""
    text = "" if markup_on(line) else _unquoted(line.text.strip(" \t"))
    text = text[found.end() :] if (found := _LINE_ID.match(text)) else text
    if "]" in text or "[" in text or "s>" in text or "==" in text:
        text = _FURNITURE.sub("", _NAME.sub(r"\1", text))
    return text.strip(" \t")


def _unquoted(text: str) -> str:
    bare = text.rstrip(",;")
    if len(bare) > 3 and bare[0] == bare[-1] == '"' and '"' not in bare[1:-1].replace('""', ""):
        return bare[1:-1].replace('""', '"')
    return text if bare[-1:] in tuple(_MARKS) else bare


def _compound_parts(token: str, mark: str) -> list[str]:
    """Finds two parts in "school/NN|bus/NN", but one in "fit/NN|VB", whose annotator could not choose."""
    parts = token.split("|")
    are_tagged = all(mark in part[1:-1] and not part.rpartition(mark)[2].islower() for part in parts)
    return parts if are_tagged else [token]


def _tokens(text: str, mark: str) -> list[str]:
    tokens = _spaced_tokens(text, mark)
    return (
        [part for token in tokens for part in _compound_parts(token, mark)] if "|" in text and mark != "|" else tokens
    )


def _spaced_tokens(text: str, mark: str) -> list[str]:
    """A no-break space stands between tokens only if each side is one. Otherwise it is part of a word."""
    if text.isascii():
        return text.split()
    tokens: list[str] = []
    for token in _TOKEN.findall(text):
        pieces = token.split()
        tokens += pieces if all(mark in piece[1:-1] for piece in pieces) else [token]
    return tokens


def _is_comment(text: str, mark: str) -> bool:
    return text.startswith("#") and mark not in text.split(None, 1)[0][1:-1]


def marked_share(texts: Iterable[str], mark: str) -> float:
    """Returns the share of the tokens that have the mark inside them."""
    kept = (text for text in texts if not _is_comment(text, mark))
    return share(mark in token[1:-1] for text in kept for token in text.split(maxsplit=50)[:50])


def best_mark(texts: Sequence[str]) -> str:
    """Returns the mark that most tokens have."""
    return max(_MARKS, key=lambda mark: marked_share(texts, mark))


def fit(sample: Sample) -> float:
    """Judges by the share of the tokens that have a mark.

    A bar with one token a line is more likely between columns.
    """
    texts = list(filter(None, map(_content, sample.lines)))
    mark = best_mark(texts)
    if mark == "|" and not is_mostly(" " in text for text in texts):
        return 0
    found = marked_share(texts[len(texts) > 1 and marked_share(texts[:1], mark) == 0 :], mark)
    return 0.8 * found if found > 0.6 else 0


@dataclass(frozen=True)
class Notation:
    """How a token is written."""

    mark: str
    roles: tuple[str, ...]

    def fields(self, token: str) -> list[str]:
        """Any marks beyond those needed belong to the word, and equally to its lemma if there is one."""
        parts = (token if self.mark == "\\" else token.replace(f"\\{self.mark}", "\0")).split(self.mark)
        extra = len(parts) - len(self.roles)
        in_lemma = extra // 2 if "lemma" in self.roles and extra % 2 == 0 else 0
        fields, start = [], 0
        for role in self.roles if extra >= 0 else ():
            stop = start + 1 + {"word": extra - in_lemma, "lemma": in_lemma}.get(role, 0)
            fields.append(self.mark.join(parts[start:stop]).replace("\0", self.mark))
            start = stop
        return fields

    def rows(self, line: Line, text: str, maker: RowMaker) -> list[Row]:
        """Returns the tokens of a text."""
        rows = []
        for token in _tokens(text, self.mark):
            fields = self.fields(token)
            if not fields or not all(fields):
                raise _MalformedError(line.error(f"{excerpt(token)} is not of the form {self}"))
            rows.append(maker.named_row(line, dict(zip(self.roles, fields, strict=True))))
        return rows

    def __str__(self) -> str:
        return self.mark.join("TAG" if role == "tag" else role for role in self.roles)


class _MalformedError(CorpusError):
    """A token that lacks its tag."""


def find_notation(texts: Sequence[str], first: Line) -> Notation:
    """Finds the notation from a sample of the text."""
    mark = best_mark(texts)
    rows = [token.replace(f"\\{mark}", "").split(mark) for text in texts for token in _tokens(text[:2000], mark)[:50]]
    if not (rows := [row for row in rows if len(row) > 1]):
        raise first.error(f"{excerpt(first.text)} is not of the form word/TAG")
    width = Counter(map(len, rows)).most_common(1)[0][0]
    # Many tags hold an underscore, and many words a slash, so further fields count only if every token has them.
    if width == 2 or any(len(row) < width for row in rows if row[0].isalpha()):
        return Notation(mark, ("word", "tag"))
    return Notation(mark, tuple(guess_roles([row for row in rows if len(row) == width], first)))


def _sentences(
    lines: Iterable[Line], notation: Notation, spans_lines: bool, has_markup: bool, request: Request
) -> Sentences:
    maker, start = RowMaker(), Line("", 0, "")
    sentence: list[Row] = []
    is_bad, titles_left = False, _MOST_TITLE_ROWS
    for line in lines:
        text = _content(line)
        if _is_comment(text, notation.mark) or text.startswith("*x*"):
            continue
        if text and titles_left and marked_share([text], notation.mark) == 0:
            warn_of_title(line)
            titles_left -= 1
            continue
        start, titles_left = start if sentence else line, 0 if text else titles_left
        try:
            sentence += notation.rows(line, text, maker)
        except _MalformedError as error:
            if not is_bad:
                request.refuse(error)
            is_bad = True
        check_length(line, len(sentence))
        if marks_sentence(line) if has_markup else not (spans_lines and text):
            if not is_bad:
                yield start, sentence
            sentence, is_bad = [], False
    if not is_bad:
        yield start, sentence


def read(lines: Iterable[Line], sample: Sample, request: Request) -> tuple[str, Sentences]:
    """Returns the layout's description, and the sentences."""
    texts = list(filter(None, map(_content, sample.lines)))
    notation = find_notation(texts, sample.lines[0])
    sizes = [len(text.split()) for text in texts if marked_share([text], notation.mark)]
    is_vertical = len(sizes) > 1 and share(size == 1 for size in sizes) > 0.95
    has_markup = any(map(marks_sentence, sample.lines))
    # The Penn Treebank's tagged files give each chunk a line of its own.
    chunks = sum(
        line.text.strip().startswith("[ ") and line.text.split("]", 1)[-1].strip() == "" for line in sample.lines
    )
    is_chunked = chunks > len(texts) / 5
    lines_hold = "a token a line" if is_vertical else "a chunk a line" if is_chunked else "a sentence a line"
    description = f"{notation}, {'in marked sentences' if has_markup else lines_hold}"
    return description, _sentences(lines, notation, is_vertical or is_chunked, has_markup, request)
