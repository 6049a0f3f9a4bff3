"""Viterbi, forward-backward and n-best over a lattice of scores: numbers in, numbers out."""

import numpy as np

from ..native import kernel
from .reference import BOUNDARY, ChainLattice, Lattice

__all__ = ["BOUNDARY", "Lattice", "chain_lattice"]


def chain_lattice(emission: np.ndarray, transition: np.ndarray, beam: float = np.inf) -> Lattice:
    """Returns the first-order lattice that `ChainLattice` describes, compiled if possible."""
    if compiled := kernel("lattice._lattice"):
        return compiled.ChainLattice(
            np.ascontiguousarray(emission, float), np.ascontiguousarray(transition, float), beam
        )
    return ChainLattice(emission, transition, beam)
