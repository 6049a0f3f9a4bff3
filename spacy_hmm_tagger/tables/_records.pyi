from typing import Any

import numpy as np

from .records import Column

def named(numbers: np.ndarray, names: tuple[Any, ...]) -> list[Any]: ...
def records(
    kind: type, words: list[str], columns: list[Column], starts: np.ndarray, ends: np.ndarray
) -> list[list[Any]]: ...
def places_of(words: list[str], wanted: frozenset[str]) -> list[int]: ...
