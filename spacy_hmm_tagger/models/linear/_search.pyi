import numpy as np

from ...features._context import Context
from ...features._words import Weights
from .._search import Search

class LinearSearch(Search):
    def __init__(
        self, context: Context, weights: Weights, transition: np.ndarray, beam: float, local_steps: np.ndarray | None
    ) -> None: ...
