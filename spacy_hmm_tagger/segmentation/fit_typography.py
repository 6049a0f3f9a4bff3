"""Finds where a corpus plainly contradicts the rules of typography.py, so that its own model may decide there.

The rules read the corpus with its true ends as their proposals. Whatever they then get wrong, no model could mend.
"""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from .typography import GapKind, SentenceReader, Typography, WordKind, gap_kind

_LEAST_BREACHES = 5
# Breaches are plain if one sentence in a dozen has one. Fewer are a quirk of one newspaper, unless they show that a
# stop often ends nothing.
_MANY_A_SENTENCE = 0.08
_SOME_A_SENTENCE, _MUCH_OF_A_STOP = 0.02, 0.3


def contradicted_gaps(
    typography: Typography,
    words: Sequence[str],
    spaces: Sequence[bool],
    is_end: np.ndarray,
    kind_of: Callable[[int], WordKind],
) -> list[GapKind]:
    """Lists the kinds of gap at which the rules often overrule a corpus. `is_end` marks each sentence's last token."""
    true_stops = set((np.flatnonzero(is_end[:-1]) + 1).tolist())
    found_stops = set(SentenceReader(typography, words, spaces, is_end, kind_of).sentence_stops([(0, len(words))])[:-1])
    breaches = Counter(gap_kind(words, after, 0) for after in true_stops ^ found_stops)
    # With no stop, an end before lower case got through only because its sentence happened to open with no capital.
    lucky = (gap_kind(words, after, 0) for after in true_stops & found_stops if words[after][0].islower())
    breaches.update(kind for kind in lucky if kind and kind.mark not in typography.stops)
    least = max(_LEAST_BREACHES, _SOME_A_SENTENCE * len(true_stops))
    suspects = {kind: count for kind, count in breaches.items() if kind and count >= least}
    totals = Counter(gap_kind(words, after, 0) for after in range(1, len(words)) if suspects)
    return sorted(
        kind
        for kind, count in suspects.items()
        if count >= _MANY_A_SENTENCE * len(true_stops)
        or (kind.mark in typography.stops and count >= _MUCH_OF_A_STOP * totals[kind])
    )
