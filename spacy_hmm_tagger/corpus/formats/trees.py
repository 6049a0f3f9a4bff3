"""Bracketed trees, as in the Penn Treebank. Only the leaves are read: (TAG word)."""

import re
from collections.abc import Iterable

from ...storage.lines import Line, excerpt
from ...tagsets.penn import TRACE
from ..rows import Request, Row, RowMaker, Sample, Sentences, check_length

_PIECE = re.compile(r"[()]|[^() \t]+")
_TREE_START = re.compile(r"\(\s*[^()\s/]*\s*\(\s*[^()\s/]*\s*(\(|[^()\s]+\))")
# The Penn Treebank's files begin with a notice whose lines start with *x*.
_COMMENT_STARTS = ("*x*", "#", ";;", "%%", "<")


def fit(sample: Sample) -> float:
    """It fits if the text begins with brackets inside brackets."""
    texts = [line.text[:200] for line in sample.lines if not line.text.startswith(_COMMENT_STARTS)]
    return 0.95 * bool(_TREE_START.match(" ".join(texts[:4]).lstrip()))


def _sentences(lines: Iterable[Line], request: Request) -> Sentences:
    maker, start = RowMaker(), Line("", 0, "")
    sentence: list[Row] = []
    node: list[str] = []  # the label and words since the last bracket
    depth, is_leaf, problem = 0, False, None
    for line in lines:
        if not depth and line.text.startswith(_COMMENT_STARTS):
            continue
        if depth and sentence and line.text.startswith(("( (", "((", "(ROOT", "(TOP")):
            request.refuse(start.error("this tree lacks a closing bracket"))
            depth = 0
        for piece in _PIECE.findall(line.text):
            if piece == "(":
                if not depth:
                    start, sentence, node, problem = line, [], [], None
                elif len(node) > is_leaf:
                    problem = problem or line.error(f"the word {excerpt(node[-1])} has no tag of its own")
                depth, node, is_leaf = depth + 1, [], True
            elif not depth:
                raise line.error(f"{excerpt(piece)} stands outside any tree; is there a closing bracket too many?")
            elif piece != ")":
                node.append(piece)
            else:
                if is_leaf and len(node) == 2:
                    sentence += [maker.row(line, node[1].replace("\\/", "/"), node[0])] * (node[0] != TRACE)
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
    """The layout's description, and the sentences."""
    return "bracketed trees", _sentences(lines, request)
