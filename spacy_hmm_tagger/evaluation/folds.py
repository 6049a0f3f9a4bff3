"""Cross-validation: every sentence is tagged once, by taggers that were trained on the other folds."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from statistics import fmean, harmonic_mean

from ..corpus.selection import Sentence
from ..errors import TaggerError
from .comparison import Announce, Comparison, Entry, compare_trained
from .gold import column_of


def _joined(entries: Sequence[Entry]) -> Entry:
    sizes = [sum(map(len, entry.tags)) for entry in entries]
    return Entry(
        entries[0].name,
        [tags for entry in entries for tags in entry.tags],
        harmonic_mean([entry.tokens_per_second for entry in entries], sizes),
        fmean(entry.training_seconds or 0 for entry in entries),
    )


def cross_validate(
    sentences: list[Sentence], folds: int, methods: Sequence[str], peers: Sequence[str], seed: int, announce: Announce
) -> Comparison:
    """Compares taggers on sentences of (word, tag).

    A fold is a run of neighbouring sentences. Shuffling would put one text's words on both sides, and flatter the score.
    """
    tagged = [sentence for sentence in sentences if any(tag for _, tag in sentence)]
    if not 2 <= folds <= len(tagged):
        raise TaggerError(f"--folds must be from 2 to the number of tagged sentences ({len(tagged):,}), not {folds}")

    def announce_fold(number: int, name: str) -> None:
        announce(f"fold {number} of {folds}: {name}")

    cuts = [len(tagged) * number // folds for number in range(folds + 1)]
    parts = [
        compare_trained(
            tagged[:start] + tagged[stop:], tagged[start:stop], methods, peers, seed, partial(announce_fold, number)
        )
        for number, (start, stop) in enumerate(pairwise(cuts), 1)
    ]
    entries = list(map(_joined, zip(*(part.entries for part in parts), strict=True)))
    note = f"Cross-validated in {folds} folds of neighbouring sentences. The training time is that of one fold."
    notes = [*parts[0].notes, note]
    return Comparison(column_of(tagged, 0), column_of(tagged, 1), parts[0].baseline, entries, notes, seed, cuts)
