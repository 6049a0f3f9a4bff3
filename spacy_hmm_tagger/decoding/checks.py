"""What both decoders refuse, and how they say so."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import NoPathError, TaggerError
from ..lattice.reference import viterbi_cells
from .contract import Allowed, Decoding


def split_pos(tokens: Sequence[Any], needs_pos: bool) -> tuple[tuple[Any, ...], tuple[str, ...] | None]:
    """Returns a span model's tokens as words, and as POS tags if it was trained with those."""
    if tokens and all(isinstance(token, tuple) and len(token) == 2 for token in tokens):
        words, pos = zip(*tokens, strict=True)
        return words, tuple(map(str, pos)) if needs_pos else None
    if needs_pos and tokens:
        raise TaggerError("this model was trained with a POS column, so each token must be a (word, pos) pair")
    return tuple(tokens), None


def check_positions(allowed: Allowed, length: int) -> None:
    """Refuses a constraint on a token that is not there."""
    for place in allowed:
        if not isinstance(place, int | np.integer) or not 0 <= place < length:
            raise TaggerError(f"there is a constraint on position {place!r}, but {length} tokens, counted from 0")


def no_path_error(decoding: Decoding) -> NoPathError:
    """Names the first token that no path reaches."""
    last = len(decoding.places) - 1
    is_reached = [cells.max() > -np.inf for cells in viterbi_cells(decoding.lattice)[0]]
    dead_end = last if all(is_reached) else is_reached.index(False)
    place = decoding.places[dead_end]
    return NoPathError(
        f"no tag sequence is possible: every path has probability zero at {decoding.tokens[place]!r} "
        f"(position {place}){', or cannot end there' if dead_end == last else ''}"
    )
