import numpy as np

from ...morphology._classifier import MorphClassifier
from .._search import Search

class TwoStageSearch(Search):
    def __init__(self, coarse: Search, classifier: MorphClassifier, coarse_numbers: np.ndarray) -> None: ...
