"""Viterbi, forward-backward and n-best over a lattice of scores: numbers in, numbers out."""

import numpy as np

from ..native import is_compiled
from .reference import BOUNDARY, ChainLattice, Lattice

__all__ = ["BOUNDARY", "Lattice", "chain_lattice"]


def chain_lattice(emission: np.ndarray, transition: np.ndarray, beam: float = np.inf) -> Lattice:
    """The first-order lattice that `ChainLattice` describes, compiled if possible."""
    if not is_compiled():
        return ChainLattice(emission, transition, beam)
    from . import _chain

    return _chain.ChainLattice(np.ascontiguousarray(emission, float), np.ascontiguousarray(transition, float), beam)
