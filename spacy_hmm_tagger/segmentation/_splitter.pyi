from collections.abc import Sequence

import numpy as np

from .affixes import AffixTokeniser

class Splitter:
    def __init__(self, affix_rules: AffixTokeniser | None) -> None: ...
    def split(self, texts: Sequence[str]) -> tuple[list[str], np.ndarray, np.ndarray, list[int]]: ...
