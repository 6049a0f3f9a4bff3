"""A decoding's tag distributions and its likeliest sequences."""

import math
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeVar

from .decoder import Decoder, Decoding
from .errors import TaggerError
from .lattice.nbest import best_sequences

Label = TypeVar("Label", bound=Hashable)
MAX_NBEST_TOKENS = 1_000_000


class Alternative(NamedTuple):
    """A tag sequence and its probability, which rounds to 0 over many thousands of tokens."""

    tags: list[str]
    probability: float


def require_probabilities(decoder: Decoder) -> float:
    """What to multiply the model's scores by."""
    if not decoder.model.has_probabilities:
        raise TaggerError(
            "this method gives scores but no probabilities, so it has no confidence or n-best; "
            "train with method 'hmm', 'crf' or 'memm' for those"
        )
    return 1 / decoder.model.temperature


def distributions(decoder: Decoder, decoding: Decoding, labels: Sequence[Label]) -> list[dict[Label, float]]:
    """P(label | sentence) for each token. A blank token is sure of the label that it was given."""
    probabilities = iter(decoding.lattice.posteriors(require_probabilities(decoder))[0].tolist())
    found = [{labels[state]: 1.0} for state in decoding.states]
    for position, place in enumerate(decoding.places):
        summed: dict[Label, float] = {}
        for state in decoding.lattice.candidates(position):
            summed[labels[state]] = min(summed.get(labels[state], 0.0) + next(probabilities), 1.0)
        found[place] = summed
    return found


def confidences(decoder: Decoder, decoding: Decoding, labels: Sequence[Hashable]) -> list[float]:
    """The probability of each token's label on the best path."""
    found = distributions(decoder, decoding, labels)
    return [distribution[labels[state]] for distribution, state in zip(found, decoding.states, strict=True)]


def likeliest(
    decoder: Decoder, decoding: Decoding, labels: Sequence[Hashable], n: int
) -> Iterator[tuple[list[int], float]]:
    """Up to n sequences, as (a state for each token, probability)."""
    if not isinstance(n, int) or n < 1:
        raise TaggerError(f"n must be a whole number of at least 1, not {n!r}")
    lattice, scale, paths = decoding.lattice, require_probabilities(decoder), 1
    for position in range(len(lattice)):
        paths = min(n, paths * len(lattice.candidates(position)))
    if paths * len(lattice) > MAX_NBEST_TOKENS:
        raise TaggerError(f"n × the number of tokens is above the limit of {MAX_NBEST_TOKENS:,}; ask for fewer")
    on_blanks = (
        {place: frozenset([state]) for place, state in enumerate(decoding.states)} if not decoder.states.is_iob else {}
    )
    for path, log_probability in islice(best_sequences(lattice, labels, scale), n):
        yield decoder.with_blanks(path, decoding.places, len(decoding.tokens), on_blanks), math.exp(log_probability)
