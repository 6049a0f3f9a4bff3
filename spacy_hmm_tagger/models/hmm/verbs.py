"""A sentence is expected to have a verb. No window of tags can see that "Dogs bark ." lacks one.

Where a segment's best path has none, its words' verb readings gain a little in their emissions, and the search is run
again. The gain stays in the lattice, so confidences, n-best lists and the trellis agree with the tags.
"""

from collections.abc import Sequence

import numpy as np

from .context import AUXILIARY, BARE_VERB, FINITE_VERB, FULL_STOP, QUESTION_MARK

LEAST_WORDS = 3
EARLY = 4  # an auxiliary among this many words opens a question


def missing_verb(clusters: Sequence[int], states: Sequence[int], roles: np.ndarray) -> tuple[int, int]:
    """Returns the role that a segment lacks, or 0, and the first place that could have it.

    The states are given as their clusters.
    """
    if len(clusters) < LEAST_WORDS or not roles[clusters[-1]] & FULL_STOP:
        return 0, 0
    if roles[clusters[-1]] & QUESTION_MARK:
        # Where does this road end ?
        for place, cluster in enumerate(clusters[:EARLY]):
            if roles[cluster] & AUXILIARY and roles[states[place]] & FINITE_VERB:
                has_verb = any(roles[state] & BARE_VERB for state in states[place + 1 :])
                return 0 if has_verb else BARE_VERB, place + 2
    # A command's verb is bare.
    has_verb = any(roles[state] & (FINITE_VERB | BARE_VERB) for state in states)
    return 0 if has_verb else FINITE_VERB, 0
