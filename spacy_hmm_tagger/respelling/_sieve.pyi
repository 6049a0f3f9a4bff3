from collections.abc import Callable
from typing import Any

import numpy as np

class Sieve:
    def __init__(
        self,
        keys: np.ndarray,
        summaries: np.ndarray,
        dictionary: Any,
        is_unusual_letter: Callable[[str], bool],
        uses_capitals: bool,
        uses_accents: bool,
        lacks_numbers: bool,
    ) -> None: ...
