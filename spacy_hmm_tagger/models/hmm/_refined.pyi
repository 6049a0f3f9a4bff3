import numpy as np

from ...morphology._chooser import Chooser
from .._finder import Finder

class TwoStageFinder(Finder):
    def __init__(self, coarse: Finder, chooser: Chooser, coarse_numbers: np.ndarray) -> None: ...
