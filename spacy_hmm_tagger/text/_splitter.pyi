from collections.abc import Sequence

import numpy as np

from .cutter import Cutter

class Splitter:
    def __init__(self, cutter: Cutter | None) -> None: ...
    def split(self, texts: Sequence[str]) -> tuple[list[str], np.ndarray, np.ndarray, list[int]]: ...
