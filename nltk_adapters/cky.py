"""The CKY parser."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from nltk.grammar import CFG
from nltk.parse.api import ParserI
from nltk.tree import ProbabilisticTree, Tree

from spacy_hmm_tagger.errors import TaggerError
from spacy_hmm_tagger.text.normalise import as_tokens

from .normal_form import NormalForm

MAX_WORDS = 150
MAX_CELLS = 100_000_000


class _Item(NamedTuple):
    symbol: int
    start: int
    end: int
    above: frozenset[int] = frozenset()  # the symbols over the same words on the way down, so that no cycle repeats


class _Chart:
    """best[i, j, A] = max over A → B C and i < k < j of log P(A → B C) + best[i, k, B] + best[k, j, C]."""

    def __init__(self, form: NormalForm, words: Sequence[Any], candidates: Sequence[Mapping[Any, float]]) -> None:
        self.form, self.words, length, size = form, words, len(words), len(form.symbols)
        # by_width[w][i] covers words i:i + w.
        self.by_width = [np.zeros((0, size)), np.full((length, size), -np.inf)]
        for position, weighted in enumerate(candidates):
            for terminal, weight in weighted.items():
                if weight > 0 and terminal in form.terminals:
                    self.by_width[1][position, form.terminals[terminal]] = math.log(weight)
        self._close(self.by_width[1])
        left, right = form.binary.children.T.copy()
        opens, closes = np.zeros((2, length + 1, size), bool)  # is there such a symbol from, or up to, this place?
        for width in range(2, length + 1):
            found, spans = self.by_width[-1] > -np.inf, length - width + 1
            opens[: spans + 1] |= found
            closes[width - 1 :] |= found
            cells = np.full((spans, size), -np.inf)
            starts, rules = np.nonzero(opens[:spans].take(left, axis=1) & closes[width:].take(right, axis=1))
            lefts, rights = starts * size + left[rules], starts * size + right[rules]
            best = np.full(len(rules), -np.inf)
            for split in range(1, width):
                joined = self.by_width[split].take(lefts) + self.by_width[width - split][split:].take(rights)
                np.maximum(best, joined, out=best)
            np.maximum.at(
                cells.reshape(-1), starts * size + form.binary.parents[rules], best + form.binary.scores[rules]
            )
            self.by_width.append(self._close(cells))

    def _close(self, cells: np.ndarray) -> np.ndarray:
        """Applies unary rules until none improves a cell."""
        parents, children, scores, _ = self.form.unary
        while (better := (offered := cells[:, children[:, 0]] + scores) > cells[:, parents]).any():
            spans, rules = np.nonzero(better)
            np.maximum.at(cells, (spans, parents[rules]), offered[better])
        return cells

    def cell(self, start: int, end: int) -> np.ndarray:
        cell: np.ndarray = self.by_width[end - start][start]
        return cell

    def _expansions(self, item: _Item) -> Iterator[list[_Item]]:
        """Yields the children of each way to build the item; in a weighted grammar, of each best way."""
        form, (symbol, start, end, above) = self.form, item
        target = self.cell(start, end)[symbol]
        if (rules := form.binary.by_parent.get(symbol)) is not None:
            left, right = form.binary.children[rules].T
            for split in range(start + 1, end):
                scores = self.cell(start, split)[left] + self.cell(split, end)[right] + form.binary.scores[rules]
                for at in np.flatnonzero(scores == target if form.is_weighted else scores > -np.inf):
                    yield [_Item(left[at], start, split), _Item(right[at], split, end)]
        for rule in form.unary.by_parent.get(symbol, ()):
            child = form.unary.children[rule, 0]
            score = self.cell(start, end)[child] + form.unary.scores[rule]
            if (score == target if form.is_weighted else score > -np.inf) and child not in above | {symbol}:
                yield [_Item(child, start, end, above | {symbol})]

    def nodes(self, item: _Item, *, with_tags: bool) -> Iterator[list[Any]]:
        """Yields each derivation as a list of siblings: a helper symbol dissolves into its children."""
        kind, label = self.form.symbols[item.symbol]
        if kind == "terminal":
            word = self.words[item.start]
            yield [self._tree(label, [word], item) if with_tags else word]
            return
        for first, *second in self._expansions(item):
            for left in self.nodes(first, with_tags=with_tags):
                for right in self.nodes(second[0], with_tags=with_tags) if second else [[]]:
                    yield left + right if kind == "helper" else [self._tree(label, left + right, item)]

    def _tree(self, label: Any, children: list[Any], item: _Item) -> Tree:
        if not self.form.is_weighted:
            return Tree(label, children)
        return ProbabilisticTree(
            label, children, logprob=float(self.cell(item.start, item.end)[item.symbol]) / math.log(2)
        )


class CKYParser(ParserI):
    """Finds every parse for a CFG, one at a time, and the best for a PCFG. Trees use the grammar's own rules.

    Args:
        grammar: An NLTK grammar. It need not be in Chomsky normal form.
    """

    def __init__(self, grammar: CFG) -> None:
        self._grammar, self._form = grammar, NormalForm(grammar)

    def grammar(self) -> CFG:
        """Gives the grammar.

        Returns:
            The grammar that the parser was made with.
        """
        return self._grammar

    def parse(self, tokens: Iterable[Any]) -> Iterator[Tree]:
        """Parses one sentence.

        Args:
            tokens: Terminals of the grammar.

        Returns:
            The trees. As with NLTK's parsers, there are none if the sentence has no parse.

        Raises:
            TaggerError: The grammar lacks one of the tokens, or the sentence is too long.
        """
        words = as_tokens(tokens)
        return self._parse(words, [{word: 1.0} for word in words], with_tags=False)

    def parse_weighted(self, words: Iterable[str], candidates: Sequence[Mapping[str, float]]) -> Iterator[Tree]:
        """Parses with a grammar whose terminals are tags, letting each word take any of its candidate tags.

        Args:
            words: The words of one sentence.
            candidates: For each word, a weight for each tag, as `Tagger.posteriors` gives.

        Returns:
            The trees, with each word under its tag. A tree's probability includes its tags' weights.

        Raises:
            TaggerError: A weight is negative, the grammar lacks all of a word's tags, or the sentence is too long.
        """
        leaves = as_tokens(words)
        if len(leaves) != len(candidates) or not all(
            0 <= weight < math.inf for found in candidates for weight in found.values()
        ):
            raise TaggerError("each word needs a dict from its tags to their weights, none negative")
        return self._parse(leaves, candidates, with_tags=True)

    def _parse(self, words: list[Any], candidates: Sequence[Mapping[Any, float]], *, with_tags: bool) -> Iterator[Tree]:
        form = self._form
        if len(words) > (most := min(MAX_WORDS, math.isqrt(2 * MAX_CELLS // len(form.symbols)))):
            raise TaggerError(f"with this grammar CKY parses up to {most} words, and this sentence has {len(words)}")
        for word, found in zip(words, candidates, strict=True):
            if form.terminals.keys().isdisjoint(found):
                raise TaggerError(
                    f"the grammar does not cover {word!r}" + (f" as {' or '.join(found)}" if with_tags else "")
                )
        return self._trees(_Chart(form, words, candidates), with_tags) if words else iter(())

    def _trees(self, chart: _Chart, with_tags: bool) -> Iterator[Tree]:
        root = _Item(self._form.start, 0, len(chart.words))
        if chart.cell(0, root.end)[root.symbol] > -np.inf:
            for (tree,) in chart.nodes(root, with_tags=with_tags):
                yield tree if self._form.is_weighted else tree.copy(deep=True)
                if self._form.is_weighted:
                    return
