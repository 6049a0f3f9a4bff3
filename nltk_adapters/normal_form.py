"""A grammar with at most two symbols on the right of a rule, as arrays.

This is Chomsky normal form, except that unary rules stay: CKY closes each cell over them, which keeps every
tree of the original grammar apart.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from nltk.grammar import CFG, Nonterminal

from spacy_hmm_tagger.errors import TaggerError

MAX_RULES = 200_000


class RuleSet(NamedTuple):
    """Rule r is parents[r] → children[r]; `by_parent` gives each symbol's rules."""

    parents: np.ndarray
    children: np.ndarray  # rule × child
    scores: np.ndarray
    by_parent: dict[int, np.ndarray]


def _rule_set(rules: dict[tuple[int, ...], float], children: int) -> RuleSet:
    ordered = sorted(rule for rule in rules if len(rule) == children + 1)
    table = np.array(ordered, np.int64).reshape(-1, children + 1)
    by_parent = defaultdict(list)
    for number, rule in enumerate(ordered):
        by_parent[rule[0]].append(number)
    with np.errstate(divide="ignore"):
        scores = np.log([rules[rule] for rule in ordered])
    return RuleSet(
        table[:, 0].copy(), table[:, 1:], scores, {parent: np.array(found) for parent, found in by_parent.items()}
    )


class NormalForm:
    """A symbol is a Nonterminal, a terminal, or a list-like helper for the start of a longer right side."""

    def __init__(self, grammar: CFG) -> None:
        productions = grammar.productions()
        if len(productions) > MAX_RULES:
            raise TaggerError(f"the grammar has more than the limit of {MAX_RULES:,} rules")
        self.is_weighted = all(hasattr(production, "prob") for production in productions)
        self._numbers: dict[tuple[str, Any], int] = {}
        self.start = self._symbol(grammar.start())
        rules: dict[tuple[int, ...], float] = {}
        for production in productions:
            if not production.rhs():
                raise TaggerError(f"CKY cannot use the empty rule {production}; remove it, or parse with Earley")
            first, *rest = map(self._symbol, production.rhs())
            while len(rest) > 1:
                pair = first, rest.pop(0)
                first = self._numbers.setdefault(("helper", pair), len(self._numbers))
                rules[(first, *pair)] = 1.0
            rule = (self._symbol(production.lhs()), first, *rest)
            rules[rule] = max(rules.get(rule, 0.0), production.prob() if self.is_weighted else 1.0)
            if rules[rule] > 1:
                raise TaggerError(f"the rule {production} has a probability above 1")
        self.unary, self.binary = _rule_set(rules, 1), _rule_set(rules, 2)
        self.symbols = list(self._numbers)
        self.terminals = {value: number for (kind, value), number in self._numbers.items() if kind == "terminal"}

    def _symbol(self, symbol: Any) -> int:
        key = ("label", symbol.symbol()) if isinstance(symbol, Nonterminal) else ("terminal", symbol)
        return self._numbers.setdefault(key, len(self._numbers))
