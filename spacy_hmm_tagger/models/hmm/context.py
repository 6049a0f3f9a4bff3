"""Context weights: an optional last factor in each emission, from words that a trigram cannot see.

A trigram cannot see that "When did the war start ?" has had its auxiliary, and so wants a bare verb. So each word is
put in a cluster: one of its own if it is very common, and otherwise that of its likeliest state. An emission gains a
weight for the cluster in each of a few slots around the word. The weights are fitted to the HMM's errors on held-out
text, as in stacked learning (Wolpert, "Stacked generalization", 1992).

The same clusters prune candidates before the search. A smaller table, which sees only a word's two neighbours, predicts
the whole model's choice well enough to rule out half of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from ...learning.hashed import checked_table
from ...sharing import cached_property
from ...storage.modelfile import Parts, check_indices, checked
from ...text.case import all_lower, lower

# The bits of a cluster's roles.
VERB, CLAUSE_EDGE, QUESTION_MARK = 1, 2, 4
# These are for verbs.py. An AUXILIARY is a word that wants a BARE_VERB after it, such as "does" or "can".
FINITE_VERB, BARE_VERB, AUXILIARY, FULL_STOP = 8, 16, 32, 64
NO_CLUSTER = 0  # stands beyond the ends of a segment
OFFSETS = (-2, -1, 1, 2)
# The slots: the words at OFFSETS, the last verb or clause edge, the next one, and the last verb, which has one slot
# for statements and one for questions.
SLOTS = len(OFFSETS) + 4
_LAST_EDGE, _NEXT_EDGE, _LAST_VERB, _LAST_VERB_OF_QUESTION = range(len(OFFSETS), SLOTS)
SLOTS_A_WORD = SLOTS - 1  # A word uses only one of the last two.
UNIT = 1 / 32  # of a weight, as a log score


@dataclass(frozen=True, eq=False, repr=False)
class ContextWeights:
    """Holds the clusters and their weights.

    Cluster s is that of state s, for the states that the weights were fitted with. Each later cluster is one of the
    `words`.
    """

    words: list[str]  # in lower case
    roles: np.ndarray  # for each cluster
    # A word's own cluster × its state → a column of the weights. That is the state, but words such as "as" and "that",
    # whose neighbours matter in ways of their own, have columns of their own.
    columns: np.ndarray
    weights: np.ndarray  # slot × cluster × column, in bytes: 128 + the weight in units
    pruning: np.ndarray  # (the word before, the word after) × cluster × column, in bytes likewise
    lexical: np.ndarray | None = None  # the table that lexical.py describes. The bundled model is quicker without one.

    @property
    def state_clusters(self) -> int:
        """Returns how many of the clusters are states."""
        return len(self.roles) - len(self.words)

    @cached_property
    def _word_clusters(self) -> dict[str, int]:
        return {word: cluster for cluster, word in enumerate(self.words, self.state_clusters)}

    def of_state(self, state: int) -> int:
        """Returns a state's cluster. One that came with further training borrows that of the commonest state."""
        return state if state < self.state_clusters else 1

    def of_word(self, word: str, likeliest_state: int) -> int:
        """Returns the cluster of a known word."""
        return self._word_clusters.get(lower(word)) or self.of_state(likeliest_state)

    def of_words(self, words: Sequence[str], likeliest_states: Sequence[int]) -> np.ndarray:
        """Does the same for many words."""
        states = np.array(likeliest_states, np.uint16)
        own = np.fromiter(map(self._word_clusters.get, all_lower(words), repeat(0)), np.uint16)
        return np.where(own, own, np.where(states < self.state_clusters, states, 1)).astype(np.uint16)

    def _latest(self, clusters: Sequence[int], roles: int) -> list[int]:
        """Returns for each word the last cluster before it that has one of the roles."""
        latest, cluster_roles, by_word = NO_CLUSTER, self.roles.data, []
        for cluster in clusters:
            by_word.append(latest)
            if cluster_roles[cluster] & roles:
                latest = cluster
        return by_word

    def slots(self, segment: Sequence[int]) -> dict[int, list[int]]:
        """Maps each slot that a segment uses to the cluster in it for each word, given the words' own clusters."""
        padded = [NO_CLUSTER, NO_CLUSTER, *segment, NO_CLUSTER, NO_CLUSTER]
        by_slot = {slot: padded[2 + offset :][: len(segment)] for slot, offset in enumerate(OFFSETS)}
        is_question = bool(segment) and self.roles[segment[-1]] & QUESTION_MARK
        by_slot[_LAST_EDGE] = self._latest(segment, VERB | CLAUSE_EDGE)
        by_slot[_LAST_VERB_OF_QUESTION if is_question else _LAST_VERB] = self._latest(segment, VERB)
        by_slot[_NEXT_EDGE] = self._latest(segment[::-1], VERB | CLAUSE_EDGE)[::-1]
        return by_slot

    def _column(self, own_cluster: int, state: int) -> int:
        """Returns the column of weights for a word in a state.

        A state that came with further training has no weights, like the boundary.
        """
        return int(self.columns[own_cluster, state if state < self.state_clusters else 0])

    def score(self, pairs: Sequence[tuple[int, int]], own_cluster: int, state: int) -> float:
        """Returns what one word's slots add to the log score of a state."""
        column = self._column(own_cluster, state)
        return UNIT * sum(int(self.weights[slot, cluster, column]) - 128 for slot, cluster in pairs)

    def pruning_score(self, before: int, own_cluster: int, after: int, state: int) -> float:
        """Returns what pruning adds to the log score of a state, given the clusters of the word and its neighbours."""
        column = self._column(own_cluster, state)
        return UNIT * (int(self.pruning[0, before, column]) + int(self.pruning[1, after, column]) - 2 * 128)

    def to_parts(self) -> Parts:
        """Returns the arrays and fields to store."""
        # Files call the pruning table "screen".
        tables = {"columns": self.columns, "weights": self.weights, "screen": self.pruning}
        tables |= {} if self.lexical is None else {"lexical": self.lexical}
        return {"words": self.words, "roles": self.roles, **tables}

    @classmethod
    def from_parts(cls, parts: Parts, states: int) -> "ContextWeights":
        """Reads what `to_parts` gave."""
        words, roles = list(parts["words"]), checked(parts["roles"], np.uint8, None)
        state_clusters = len(roles) - len(words)
        if not 2 <= state_clusters <= states or len(roles) > 65535 or set(map(type, words)) - {str}:
            raise ValueError("its clusters are malformed")
        weights = checked(parts["weights"], np.uint8, SLOTS, len(roles), None)
        columns = checked(parts["columns"], np.uint16, len(roles), state_clusters)
        pruning = checked(parts["screen"], np.uint8, 2, *weights.shape[1:])
        lexical = checked_table(parts["lexical"]) if "lexical" in parts else None
        return cls(words, roles, check_indices(columns, 0, weights.shape[2]), weights, pruning, lexical)
