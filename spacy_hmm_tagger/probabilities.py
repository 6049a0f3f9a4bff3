"""A decoding's tag distributions and its likeliest sequences."""

import math
from typing import NamedTuple

from .decoding.contract import Decoding, with_blanks
from .errors import TaggerError
from .lattice import Lattice
from .lattice.nbest import best_sequences
from .models.base import Model

MAX_NBEST_TOKENS = 1_000_000
_PATHS_A_SEQUENCE = 8


class Alternative(NamedTuple):
    """A tag sequence and its probability, which rounds to 0 over many thousands of tokens."""

    tags: list[str]
    probability: float


def require_probabilities(model: Model) -> None:
    """Refuses a method whose scores are not log probabilities."""
    if not model.has_probabilities:
        raise TaggerError(
            "this method gives scores but no probabilities, so it has no confidence or n-best; "
            "train with method 'hmm', 'crf' or 'memm' for those"
        )


def distributions(model: Model, decoding: Decoding, column: str) -> list[dict[str, float]]:
    """Returns P(label | sentence) for each token, likeliest first.

    A blank token is sure of the label that it was given.
    """
    require_probabilities(model)
    labels = model.states.column(column)
    probabilities = iter(decoding.lattice.posteriors(1 / model.temperature)[0].tolist())
    found = [{labels[state]: 1.0} for state in decoding.states]
    for position, place in enumerate(decoding.places):
        summed: dict[str, float] = {}
        for state in decoding.lattice.candidates(position):
            summed[labels[state]] = min(summed.get(labels[state], 0.0) + next(probabilities), 1.0)
        found[place] = dict(sorted(summed.items(), key=lambda item: -item[1]))
    return decoding.by_token(found)


def _within_limit(lattice: Lattice, n: int) -> int:
    """Returns n, or the number of paths if that is fewer."""
    most = MAX_NBEST_TOKENS // max(len(lattice), 1)
    if n <= most:
        return n
    paths = 1
    for position in range(len(lattice)):
        paths *= len(lattice.candidates(position))
        if paths > most:
            raise TaggerError(
                f"n × the number of tokens is above the limit of {MAX_NBEST_TOKENS:,}; "
                f"for {len(lattice):,} tokens, n may be up to {most:,}"
            )
    return paths


def likeliest(model: Model, decoding: Decoding, column: str, n: int) -> list[Alternative]:
    """Returns up to n distinct label sequences, likeliest first."""
    if not isinstance(n, int) or n < 1:
        raise TaggerError(f"n must be a whole number of at least 1, not {n!r}")
    require_probabilities(model)
    lattice, length = decoding.lattice, len(decoding.tokens)
    labels, groups = model.states.column(column), model.states.groups(column)
    searched = _within_limit(lattice, n)
    if decoding.wholes is not None:
        # Sequences that differ only in the tags of marks and clitics are one, so more are needed.
        searched = max(min(_PATHS_A_SEQUENCE * (n + 2), MAX_NBEST_TOKENS // len(lattice)), searched)
    found: dict[tuple[str, ...], float] = {}
    for path, log_probability in best_sequences(lattice, groups, 1 / model.temperature, searched):
        if len(path) < length:
            as_decoded = {} if model.states.is_iob else dict(enumerate(frozenset([s]) for s in decoding.states))
            path = with_blanks(model.states, path, decoding.places, length, as_decoded)
        tags = tuple(decoding.by_token([labels[state] for state in path]))
        found[tags] = found.get(tags, 0.0) + math.exp(log_probability)
    alternatives = [Alternative(list(tags), probability) for tags, probability in found.items()]
    return alternatives if decoding.wholes is None else sorted(alternatives, key=lambda one: -one.probability)[:n]
