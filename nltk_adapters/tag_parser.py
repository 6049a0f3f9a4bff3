"""Puts a tagger in front of a grammar parser, so that the grammar needs no words."""

import inspect
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from typing import Any

import nltk
from nltk.grammar import CFG, Nonterminal
from nltk.parse import EarleyChartParser, IncrementalChartParser, RecursiveDescentParser, ShiftReduceParser
from nltk.parse.api import ParserI
from nltk.tag.api import TaggerI
from nltk.tree import Tree

from spacy_hmm_tagger.errors import TaggerError
from spacy_hmm_tagger.tagger import Tagger
from spacy_hmm_tagger.text.normalise import as_tokens

from .cky import MAX_WORDS, CKYParser
from .errors import NoParseError, ParseTimeoutError
from .tagger import HMMTagger

_STRATEGIES = ("earley", "top-down", "shift-reduce", "cky")
_NLTK_HAS_TIME_LIMITS = all(
    "max_time" in inspect.signature(parser).parameters
    for parser in (IncrementalChartParser, RecursiveDescentParser, ShiftReduceParser)
)


def _left_recursion(grammar: CFG) -> list[Nonterminal]:
    """Returns a cycle of symbols each of which can begin with the next, past any that can be empty; or []."""
    empty: set[Nonterminal] = set()
    while more := {rule.lhs() for rule in grammar.productions() if empty.issuperset(rule.rhs())} - empty:
        empty |= more
    begins = defaultdict(list)
    for rule in grammar.productions():
        for symbol in rule.rhs():
            begins[rule.lhs()].append(symbol)
            if symbol not in empty:
                break
    try:
        TopologicalSorter(begins).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def _with_words(tree: Tree, words: Iterator[str]) -> Tree:
    children = [_with_words(child, words) if isinstance(child, Tree) else Tree(child, [next(words)]) for child in tree]
    return Tree(tree.label(), children)


class TagParser(ParserI):
    """Parses open text with a grammar whose terminals are tags. In the trees, each word stands under its tag.

    Args:
        tagger: A `Tagger`, or any NLTK tagger.
        grammar: An NLTK grammar over that tagger's tags.
        strategy: "earley", "top-down", "shift-reduce" or "cky". All but the last need NLTK 3.10.4.
        max_sequences: If the best tag sequence has no parse, the next best is tried, up to this many in all.
        max_time: The seconds that one sentence may take.

    Raises:
        TaggerError: An argument is out of range, or the strategy cannot work with this grammar or this NLTK.
    """

    def __init__(
        self,
        tagger: TaggerI | Tagger,
        grammar: CFG,
        strategy: str = "earley",
        *,
        max_sequences: int = 20,
        max_time: float = 5,
    ) -> None:
        if strategy not in _STRATEGIES:
            raise TaggerError(f"unknown strategy {strategy!r}; the strategies are {', '.join(_STRATEGIES)}")
        if max_sequences < 1 or not max_time > 0:
            raise TaggerError("max_sequences and max_time must be positive")
        if strategy == "top-down" and (cycle := _left_recursion(grammar)):
            raise TaggerError(
                f"the grammar is left-recursive ({' -> '.join(map(str, cycle))}), so top-down parsing would never "
                "end; use the strategy 'earley'"
            )
        if strategy != "cky" and not _NLTK_HAS_TIME_LIMITS:
            raise TaggerError(
                f"the strategy {strategy!r} needs NLTK 3.10.4 or later, whose parsers have a time limit, and this is "
                f"NLTK {nltk.__version__}. Run pip install -U nltk, or use the strategy 'cky'"
            )
        self._tagger = HMMTagger(tagger) if isinstance(tagger, Tagger) else tagger
        self._grammar, self._strategy, self._max_sequences, self._max_time = grammar, strategy, max_sequences, max_time
        self._terminals = {s for rule in grammar.productions() for s in rule.rhs() if not isinstance(s, Nonterminal)}
        self._cky = CKYParser(grammar) if strategy == "cky" else None

    def grammar(self) -> CFG:
        """Gives the grammar.

        Returns:
            The grammar that the parser was made with.
        """
        return self._grammar

    def _sequences(self, words: list[str]) -> list[list[str]]:
        tagged = [self._tagger.tag(words)]
        if isinstance(self._tagger, HMMTagger) and self._tagger.tagger.engine.model.has_probabilities:
            tagged += [pairs for pairs, _ in self._tagger.nbest(words, self._max_sequences) if pairs != tagged[0]]
        return [[tag for _, tag in pairs] for pairs in tagged[: self._max_sequences]]

    @contextmanager
    def _clear_errors(self) -> Iterator[None]:
        try:
            yield
        except TimeoutError:
            raise ParseTimeoutError(
                f"{self._strategy} parsing took more than max_time={self._max_time} seconds; allow more, or use 'cky'"
            ) from None
        except RecursionError:
            raise TaggerError(f"the tree is too deep for {self._strategy} parsing; use another strategy") from None
        except TaggerError:
            raise
        except ValueError as error:
            raise TaggerError(
                f"{self._strategy} parsing gave up; 'cky' lists parses one at a time. NLTK says: {error}"
            ) from None

    def _trees(self, words: list[str], tags: list[str], deadline: float) -> Iterator[Tree]:
        def time_left() -> float:
            if (left := deadline - time.perf_counter()) <= 0:
                raise TimeoutError
            return left

        def tree_in_time(label: Any, children: Any) -> Tree:
            time_left()  # NLTK's own limit covers filling the chart, but not reading the trees off it
            return Tree(label, children)

        with self._clear_errors():
            if self._cky:
                time_left()
                yield from self._cky.parse_weighted(words, [{tag: 1.0} for tag in tags])
                return
            if self._strategy == "earley":
                trees = EarleyChartParser(self._grammar, max_time=time_left()).parse(tags, tree_in_time)
            elif self._strategy == "top-down":
                trees = RecursiveDescentParser(self._grammar, max_time=time_left()).parse(tags)
            else:
                trees = _ShiftReduce(self._grammar, max_time=time_left()).parse(tags)
            for tree in trees:
                yield _with_words(tree, iter(words))

    def parse(self, tokens: Iterable[str]) -> Iterator[Tree]:
        """Tags and parses one sentence.

        Args:
            tokens: Its words.

        Returns:
            The trees of the likeliest tag sequence that has any.

        Raises:
            NoParseError: No tag sequence has a parse.
            ParseTimeoutError: Parsing took longer than `max_time`.
        """
        words, deadline = as_tokens(tokens), time.perf_counter() + self._max_time
        if len(words) > MAX_WORDS:
            raise TaggerError(f"a sentence to parse may have up to {MAX_WORDS} words, and this one has {len(words)}")
        sequences = self._sequences(words)
        for tags in filter(self._terminals.issuperset, sequences):
            trees = self._trees(words, tags, deadline)
            if (first := next(trees, None)) is not None:
                return chain([first], trees)
        best = " ".join(map(str, sequences[0]))
        lacking = " ".join(sorted(map(str, set(sequences[0]) - self._terminals)))
        raise NoParseError(
            f"no parse for any of the {len(sequences)} likeliest tag sequences; the best is {best}"
            + (f", and the grammar lacks {lacking}" if lacking else "")
            + (
                ". Shift-reduce does not backtrack, so 'earley' may find one"
                if self._strategy == "shift-reduce"
                else ""
            )
        )

    def parse_one(self, tokens: Iterable[str]) -> Tree | None:
        """Tags and parses one sentence.

        Args:
            tokens: Its words.

        Returns:
            The first tree, or None, as with NLTK's parsers.

        Raises:
            ParseTimeoutError: Parsing took longer than `max_time`.
        """
        try:
            return next(self.parse(tokens))
        except NoParseError:
            return None


class _ShiftReduce(ShiftReduceParser):
    """NLTK's parser, without its printed warnings or its crash on one word that no rule reduces."""

    def _check_grammar(self) -> None:
        pass

    def parse(self, tokens: list[str]) -> Iterator[Tree]:
        if len(tokens) != 1 or any(rule.rhs() == (tokens[0],) for rule in self.grammar().productions()):
            yield from super().parse(tokens)
