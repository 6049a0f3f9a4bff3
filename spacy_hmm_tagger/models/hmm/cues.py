"""What words further off say about a word's state: an optional last factor in its emission.

A trigram cannot see that "When did the war start ?" has had its auxiliary, and so wants a bare verb. Each word shows
its neighbours one cue: itself if it is a very common word, and otherwise its likeliest state. A word's emission then
gains a weight for the cue in each of a few slots around it. The weights are fitted to the HMM's own errors on held-out
text, which takes much more text and time than counting does, so only the bundled model has them.

The cues also make the search fast. A screen, which sees only the cues of a word's two neighbours, foretells the whole
model's choice well enough to rule out half of all candidates before the search begins.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ...storage.modelfile import Parts, check_indices, checked
from ...text.case import lower

# The bits of a cue's roles.
VERB, CLAUSE_EDGE, QUESTION_MARK = 1, 2, 4
NO_CUE = 0  # stands beyond the ends of a stretch
OFFSETS = (-2, -1, 1, 2)
# The slots: the cues at OFFSETS, the last verb or clause edge, the next one, and the last verb. That has two slots, of
# which one is for questions.
SLOTS = len(OFFSETS) + 4
UNIT = 1 / 32  # of a weight, as a log score


@dataclass(frozen=True)
class Cues:
    """Cue s is state s, for the states that the weights were fitted with. The later cues are `words`."""

    words: list[str]  # in lower case
    roles: np.ndarray  # for each cue
    # A word's own cue × its state → a column of the weights. That is the state, but words such as "as" and "that",
    # whose neighbours matter in ways of their own, have columns of their own.
    columns: np.ndarray
    weights: np.ndarray  # slot × cue × column, in bytes: 128 + the weight in units
    screen: np.ndarray  # (the word before, the word after) × cue × column, in bytes likewise

    @property
    def state_cues(self) -> int:
        """How many of the cues are states."""
        return len(self.roles) - len(self.words)

    @cached_property
    def _word_cues(self) -> dict[str, int]:
        return {word: cue for cue, word in enumerate(self.words, self.state_cues)}

    def of_state(self, state: int) -> int:
        """A state that came with further training borrows the cue of the commonest."""
        return state if state < self.state_cues else 1

    def of_word(self, word: str, likeliest_state: int) -> int:
        """The cue that a known word shows."""
        return self._word_cues.get(lower(word)) or self.of_state(likeliest_state)

    def slots(self, stretch: Sequence[int]) -> list[list[tuple[int, int]]]:
        """For each word of a stretch, given as its cue: the (slot, cue) pairs whose weights it gains."""
        padded = [NO_CUE, NO_CUE, *stretch, NO_CUE, NO_CUE]
        found = [list(enumerate(padded[at + 2 + offset] for offset in OFFSETS)) for at in range(len(stretch))]
        verb_slot = SLOTS - 1 if stretch and self.roles[stretch[-1]] & QUESTION_MARK else SLOTS - 2
        last_verb = last_edge = next_edge = NO_CUE
        for pairs, cue in zip(found, stretch, strict=True):
            pairs += [(len(OFFSETS), last_edge), (verb_slot, last_verb)]
            last_verb = cue if self.roles[cue] & VERB else last_verb
            last_edge = cue if self.roles[cue] & (VERB | CLAUSE_EDGE) else last_edge
        for pairs, cue in zip(reversed(found), reversed(stretch), strict=True):
            pairs.append((len(OFFSETS) + 1, next_edge))
            next_edge = cue if self.roles[cue] & (VERB | CLAUSE_EDGE) else next_edge
        return found

    def _column(self, own_cue: int, state: int) -> int:
        """A state that came with further training has no weights, like the boundary."""
        return int(self.columns[own_cue, state if state < self.state_cues else 0])

    def score(self, pairs: Sequence[tuple[int, int]], own_cue: int, state: int) -> float:
        """What one word's slots add to the log score of a state."""
        column = self._column(own_cue, state)
        return UNIT * sum(int(self.weights[slot, cue, column]) - 128 for slot, cue in pairs)

    def screen_score(self, before: int, own_cue: int, after: int, state: int) -> float:
        """What the screen adds to the log score of a state, given the cues of the word and its neighbours."""
        column = self._column(own_cue, state)
        return UNIT * (int(self.screen[0, before, column]) + int(self.screen[1, after, column]) - 2 * 128)

    def to_parts(self) -> Parts:
        """The arrays and fields to store."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_parts(cls, parts: Parts, states: int) -> "Cues":
        """The reverse of `to_parts`."""
        words, roles = list(parts["words"]), checked(parts["roles"], np.uint8, None)
        if not 2 <= len(roles) - len(words) <= states or len(roles) > 65535 or set(map(type, words)) - {str}:
            raise ValueError("its cues are malformed")
        weights = checked(parts["weights"], np.uint8, SLOTS, len(roles), None)
        columns = checked(parts["columns"], np.uint16, len(roles), len(roles) - len(words))
        screen = checked(parts["screen"], np.uint8, 2, *weights.shape[1:])
        return cls(words, roles, check_indices(columns, 0, weights.shape[2]), weights, screen)
