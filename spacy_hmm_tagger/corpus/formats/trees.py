"""Bracketed trees, as in the Penn Treebank. Only the leaves are read: (TAG word).

The Penn historical corpora and their kin also have leaves that are no words, and may write a word as word-lemma.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ...storage.lines import Line, excerpt
from ...tagsets.penn import TRACE
from ..rows import Request, Row, RowMaker, Sample, Sentences, check_length, share

_PIECE = re.compile(r"[()]|[^() \t]+")
_TREE_START = re.compile(r"\(\s*[^()\s/]*\s*\(\s*[^()\s/]*\s*(\(|[^()\s]+\))")
# The Penn Treebank's files begin with a notice whose lines start with *x*.
_COMMENT_STARTS = ("*x*", "#", ";;", "%%", "<")
_LEAF = re.compile(r"\(\s*([^()\s]+)\s+([^()\s]+)\s*\)")
_HISTORICAL = re.compile(r"\(\s*(IP-MAT|IP-SUB|CODE |METADATA|ID [^()]*[0-9])")
_NOT_TEXT = frozenset({"ID", "CODE", "METADATA", "COMMENT"})
_EMPTY_CATEGORY = re.compile(r"\*([A-Za-z]+\*)?(-[0-9]+)?|0(-0)?")


class _Conventions(NamedTuple):
    is_historical: bool
    has_lemmas: bool

    def is_word(self, tag: str, word: str) -> bool:
        """Says whether a leaf is a word of the text."""
        if not self.is_historical:
            return tag != TRACE
        return tag not in _NOT_TEXT and (tag.startswith("NUM") or not _EMPTY_CATEGORY.fullmatch(word))

    def word_and_lemma(self, leaf: str) -> tuple[str, str | None]:
        """A word and its lemma mostly have as many hyphens of their own. If not, they are the word's."""
        hyphens = [at for at in range(1, len(leaf) - 1) if leaf[at] == "-"] if self.has_lemmas else []
        if not hyphens:
            return leaf, None
        at = hyphens[len(hyphens) // 2 if len(hyphens) % 2 else -1]
        return leaf[:at], leaf[at + 1 :]


def _conventions(sample: Sample) -> _Conventions:
    text = " ".join(line.text for line in sample.lines)
    plain = _Conventions(bool(_HISTORICAL.search(text)), False)
    words = [word for tag, word in _LEAF.findall(text) if plain.is_word(tag, word)]
    return plain._replace(has_lemmas=len(words) > 1 and share("-" in word[1:-1] for word in words) > 0.8)


def fit(sample: Sample) -> float:
    """It fits if the text begins with brackets inside brackets."""
    texts = [line.text[:200] for line in sample.lines if not line.text.startswith(_COMMENT_STARTS)]
    return 0.95 * bool(_TREE_START.match(" ".join(texts[:4]).lstrip()))


def _sentences(lines: Iterable[Line], conventions: _Conventions, request: Request) -> Sentences:
    maker, start = RowMaker(), Line("", 0, "")
    sentence: list[Row] = []
    node: list[str] = []  # the label and words since the last bracket
    depth, is_leaf, problem = 0, False, None
    aside = 0  # the depth of an open node that holds no text, or 0
    for line in lines:
        if not depth and line.text.startswith(_COMMENT_STARTS):
            continue
        if depth and sentence and line.text.startswith(("( (", "((", "(ROOT", "(TOP")):
            request.refuse(start.error("this tree lacks a closing bracket"))
            depth = aside = 0
        for piece in _PIECE.findall(line.text):
            if piece == "(":
                if not depth:
                    start, sentence, node, problem = line, [], [], None
                elif len(node) > is_leaf and not aside:
                    problem = problem or line.error(f"the word {excerpt(node[-1])} has no tag of its own")
                depth, node, is_leaf = depth + 1, [], True
            elif not depth:
                raise line.error(f"{excerpt(piece)} stands outside any tree; is there a closing bracket too many?")
            elif piece != ")":
                node.append(piece)
                if conventions.is_historical and is_leaf and node == [piece] and piece in _NOT_TEXT:
                    aside = aside or depth
            else:
                if aside:
                    aside = aside if depth > aside else 0
                elif is_leaf and len(node) == 2:
                    word, lemma = conventions.word_and_lemma(node[1].replace("\\/", "/"))
                    sentence += [maker.row(line, word, node[0], lemma=lemma)] if conventions.is_word(*node) else []
                elif node:
                    problem = problem or line.error(f"{excerpt(' '.join(node))} is not a tag and one word")
                depth, node, is_leaf = depth - 1, [], False
                if not depth and problem:
                    request.refuse(problem)
                elif not depth:
                    yield start, sentence
        check_length(line, len(sentence))
    if depth:
        request.refuse(start.error("this tree lacks a closing bracket"))


def read(lines: Iterable[Line], sample: Sample, request: Request) -> tuple[str, Sentences]:
    """Returns the layout's description, and the sentences."""
    conventions = _conventions(sample)
    return "bracketed trees" + " of word-lemma" * conventions.has_lemmas, _sentences(lines, conventions, request)
