import numpy as np

from .reference import Lattice

def best_sequences(
    lattice: Lattice, labels: np.ndarray, scale: float, n: int, width: int
) -> list[tuple[list[int], float]]: ...
