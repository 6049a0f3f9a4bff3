"""The two-stage model's lattice in plain Python. The compiled kernel gives the same answers."""

import math
from typing import NamedTuple

import numpy as np

from ...lattice import Lattice
from ...morphology.classifier import Item, MorphClassifier, sentence_places
from ...tagsets.states import Preference
from ..base import Query

# A fine tag is a candidate if it scores within this of the best one with its UPOS.
FINE_BEAM = 5.0


class _Node(NamedTuple):
    state: int
    parent: int  # its UPOS, as a place among the word's coarse candidates
    share: float  # log P(state | its UPOS)


def _with_preference(
    scores: dict[int, float], preference: Preference, coarse_numbers: np.ndarray, coarse_state: int
) -> dict[int, float]:
    """Adds its weight to the probability of the preferred state that has this UPOS. The model picks among several."""
    preferred = [state for state in preference.weights if coarse_numbers[state] == coarse_state]
    if not preferred or (len(preferred) > 1 and not preference.isdisjoint(scores)):
        return scores
    total, state = sum(map(math.exp, scores.values())), preferred[0]
    own = math.exp(scores[state]) if state in scores else 0
    return scores | {state: math.log(own + preference.weights[state] * total)}


class RefinedLattice(Lattice):
    """Divides each candidate of a coarse lattice among the fine states that it may be."""

    order = 2

    def __init__(self, coarse: Lattice, classifier: MorphClassifier, coarse_numbers: np.ndarray, query: Query) -> None:
        self._coarse, self._classifier, self._coarse_numbers, self._query = coarse, classifier, coarse_numbers, query
        self._nodes: list[list[_Node]] = []
        self._path: list[int] = []
        self._words = [coarse.chosen_spelling(at) if at in query.readings else w for at, w in enumerate(query.words)]
        choices, states = coarse.best_choices(), coarse.best_path()[0]
        for places in sentence_places(query.words, np.array(coarse.sentence_ends())):
            items = [classifier.item(self._words[place], states[place]) for place in places]
            chosen: list[int] = []
            for place in places:
                nodes = self._word_nodes(items, chosen, place)
                best = max((node for node in nodes if node.parent == choices[place]), key=lambda node: node.share)
                self._nodes.append(nodes)
                self._path.append(nodes.index(best))
                chosen.append(best.state)

    def _word_nodes(self, items: list[Item], chosen: list[int], place: int) -> list[_Node]:
        nodes, position = [], len(chosen)
        for parent, coarse_state in enumerate(self._coarse.candidates(place)):
            supposed = items.copy()
            supposed[position] = self._classifier.item(self._words[place], coarse_state)
            scores = self._classifier.scores(supposed, chosen, position)
            if isinstance(allowed := self._query.allowed.get(place), Preference):
                scores = _with_preference(scores, allowed, self._coarse_numbers, coarse_state)
            elif allowed:
                commonest = min(state for state in allowed if self._coarse_numbers[state] == coarse_state)
                scores = {state: score for state, score in scores.items() if state in allowed} or {commonest: 0.0}
            top = max(scores.values())
            kept = {state: score - top for state, score in scores.items() if score >= top - FINE_BEAM}
            log_total = math.log(sum(map(math.exp, kept.values())))
            nodes += [_Node(state, parent, score - log_total) for state, score in kept.items()]
        return nodes

    def __len__(self) -> int:
        return len(self._nodes)

    def candidates(self, position: int) -> list[int]:
        return [node.state for node in self._nodes[position]]

    def emissions(self, position: int) -> list[float]:
        coarse = self._coarse.emissions(position)
        return [coarse[node.parent] + node.share for node in self._nodes[position]]

    def steps(self, position: int) -> np.ndarray:
        parents = [
            [node.parent for node in self._nodes[at]] if at >= 0 else [0] for at in range(position - 2, position + 1)
        ]
        shares = np.array([node.share for node in self._nodes[position]])
        steps: np.ndarray = self._coarse.steps(position)[np.ix_(*parents)] + shares
        return steps

    def chosen_spelling(self, position: int) -> str:
        return self._words[position]

    def best_choices(self) -> list[int]:
        return self._path

    def sentence_ends(self) -> list[bool]:
        return self._coarse.sentence_ends()
