import numpy as np

from ._lattice import Lattice

class ChainLattice(Lattice):
    def __init__(self, emission: np.ndarray, transition: np.ndarray, beam: float) -> None: ...
