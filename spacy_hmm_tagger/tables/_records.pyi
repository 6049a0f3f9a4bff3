from collections.abc import Sequence
from typing import Any

import numpy as np

from .records import Column

def named(numbers: np.ndarray, names: tuple[Any, ...]) -> list[Any]: ...
def records(kind: type, words: list[str], columns: Sequence[Column], starts: np.ndarray) -> list[Any]: ...
def places_of(words: list[str], wanted: frozenset[str]) -> list[int]: ...
