"""Text in which each word carries its tag: word/TAG, word_TAG or word|TAG, perhaps with a lemma or chunk as well."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...errors import CorpusError
from ...storage.lines import Line, excerpt
from ..roles import guess_roles
from ..rows import Request, Row, RowMaker, Sample, Sentences, check_length, is_mostly, share

_MARKS = "/_|"
_TOKEN = re.compile(r"[^ \t\v\f]+")
_MOST_TITLE_ROWS = 3


def _content(line: Line) -> str:
    """The line without the quotes and empty cells that a spreadsheet adds."""
    text = line.text.strip(" \t")
    bare = text.rstrip(",;")
    if len(bare) > 3 and bare[0] == bare[-1] == '"' and '"' not in bare[1:-1].replace('""', ""):
        return next(csv.reader([bare]))[0] if len(bare) < csv.field_size_limit() else bare[1:-1].replace('""', '"')
    return text if bare[-1:] in tuple(_MARKS) else bare


def _tokens(text: str, mark: str) -> list[str]:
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
    """The share of the tokens that have the mark inside them."""
    kept = (text for text in texts if not _is_comment(text, mark))
    return share(mark in token[1:-1] for text in kept for token in text.split(maxsplit=50)[:50])


def best_mark(texts: Sequence[str]) -> str:
    """The mark that most tokens have."""
    return max(_MARKS, key=lambda mark: marked_share(texts, mark))


def fit(sample: Sample) -> float:
    """By the share of the tokens that have a mark. A bar with one token a line is more likely between columns."""
    texts = list(map(_content, sample.lines))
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
        parts = token.replace(f"\\{self.mark}", "\0").split(self.mark)
        extra = len(parts) - len(self.roles)
        in_lemma = extra // 2 if "lemma" in self.roles and extra % 2 == 0 else 0
        fields, start = [], 0
        for role in self.roles if extra >= 0 else ():
            stop = start + 1 + {"word": extra - in_lemma, "lemma": in_lemma}.get(role, 0)
            fields.append(self.mark.join(parts[start:stop]).replace("\0", self.mark))
            start = stop
        return fields

    def rows(self, line: Line, text: str, maker: RowMaker) -> list[Row]:
        """The tokens of a text."""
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
    """From a sample of the text."""
    mark = best_mark(texts)
    rows = [token.replace(f"\\{mark}", "").split(mark) for text in texts for token in text.split(maxsplit=50)[:50]]
    rows = [row for row in rows if len(row) > 1]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    # Many tags hold an underscore, and many words a slash, so further fields count only if every token has them.
    if width == 2 or any(len(row) < width for row in rows if row[0].isalpha()):
        return Notation(mark, ("word", "tag"))
    return Notation(mark, tuple(guess_roles([row for row in rows if len(row) == width], first)))


def _sentences(lines: Iterable[Line], notation: Notation, is_vertical: bool, request: Request) -> Sentences:
    maker, start = RowMaker(), Line("", 0, "")
    sentence: list[Row] = []
    is_bad, titles_left = False, _MOST_TITLE_ROWS
    for line in lines:
        text = _content(line)
        if _is_comment(text, notation.mark):
            continue
        if text and titles_left and marked_share([text], notation.mark) == 0:
            warnings.warn(str(line.error(f"{excerpt(text)} is taken as a title")), stacklevel=2)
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
        if not (is_vertical and text):
            if not is_bad:
                yield start, sentence
            sentence, is_bad = [], False
    if not is_bad:
        yield start, sentence


def read(lines: Iterable[Line], sample: Sample, request: Request) -> tuple[str, Sentences]:
    """The layout's description, and the sentences."""
    texts = list(map(_content, sample.lines))
    notation = find_notation(texts, sample.lines[0])
    sizes = [len(text.split()) for text in texts if marked_share([text], notation.mark)]
    is_vertical = len(sizes) > 1 and share(size == 1 for size in sizes) > 0.95
    description = f"{notation}, a {'token' if is_vertical else 'sentence'} a line"
    return description, _sentences(lines, notation, is_vertical, request)
