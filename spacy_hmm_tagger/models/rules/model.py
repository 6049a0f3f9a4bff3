"""A dictionary lists each word's candidates, rules narrow them, and the commonest that is left wins.

See Brill, "A simple rule-based part of speech tagger" (1992), whose rules are learnt where these are written.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from ...learning.training_set import TrainingSet
from ...sharing import cached_property
from ...storage.atomic import PathLike
from ...storage.lines import Line, read_lines
from ...storage.modelfile import Parts
from ...storage.resources import read_resource
from ...tagsets.states import States
from ..base import Query, TrainingRun
from .frequency import Frequency
from .syntax import Reading, Rule, parse_rule

ENGLISH_RULES = "data/english.rules"
_LEAST_SHARE = 0.05  # of a known word's sightings, for a tag to be in the dictionary
_STRUCK_OUT = 1e-12


@dataclass(frozen=True)
class Rules(Frequency):
    """The method "rules"."""

    text: list[str]

    has_probabilities = False

    @classmethod
    def train(cls, data: TrainingSet, run: TrainingRun, *, rules: PathLike | None = None) -> "Rules":
        if rules is None:
            texts = read_resource(ENGLISH_RULES).decode().splitlines()
            lines = [Line("the English rules", number, text) for number, text in enumerate(texts, 1)]
        else:
            lines = list(read_lines(str(rules)))
        if rules is None and not data.states.has_upos:
            warnings.warn(
                "the English rules need UPOS tags, so none is used; the option `rules` names a file", stacklevel=3
            )
            lines = []
        text = [line.text.strip() for line in lines if parse_rule(line, data.states)]
        return cls(data.states, Frequency.train(data, run).known_words, text)

    @cached_property
    def _rules(self) -> list[Rule]:
        lines = (Line("the model's rules", number, text) for number, text in enumerate(self.text, 1))
        return [rule for line in lines if (rule := parse_rule(line, self.states))]

    def scored(self, query: Query) -> np.ndarray:
        """Each rule runs over the sentence in turn. None strikes out a word's last candidate."""
        shares, is_known = self.shares(query.words), list(map(self.knows, query.words))
        reading = Reading(query.words, is_known, [])
        for position, row in enumerate(shares):
            least = min(_LEAST_SHARE, row.max()) if is_known[position] else 0
            listed = query.allowed.get(position) or (np.flatnonzero(row[1:] >= least) + 1).tolist()
            reading.candidates.append(sorted(listed, key=lambda state: (-shares[position, state], state)))
        undecided = [position for position, states in enumerate(reading.candidates) if len(states) > 1]
        for rule in self._rules:
            for position in undecided:
                kept = [state for state in reading.candidates[position] if state in rule.kept]
                if 0 < len(kept) < len(reading.candidates[position]) and all(
                    test(reading, position) for test in rule.tests
                ):
                    reading.candidates[position] = kept
        narrowed = _STRUCK_OUT * shares
        for position, states in enumerate(reading.candidates):
            narrowed[position, states] = shares[position, states]
        return narrowed

    def to_parts(self) -> Parts:
        return super().to_parts() | {"rules": self.text}

    @classmethod
    def from_parts(cls, parts: Parts, states: States) -> "Rules":
        model = cls(states, Frequency.from_parts(parts, states).known_words, list(parts["rules"]))
        model.scored(Query([], {}))  # a malformed rule shows itself now, as damage to the file
        return model
