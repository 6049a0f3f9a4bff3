"""Words and features are looked up by a 64-bit key, so that the kernel holds no strings."""

from collections.abc import Iterable

import numpy as np

from ..native import kernel

EMPTY_KEY = 0xCBF29CE484222325
_PRIME = 0x100000001B3


def extend_key(key: int, number: int) -> int:
    """Takes one step of FNV-1a, with a shift that lets the high bits reach the low ones."""
    key = (key ^ number) * _PRIME & 0xFFFFFFFFFFFFFFFF
    return key ^ key >> 32


def extend_keys(keys: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """Does `extend_key` for arrays."""
    mixed = (keys ^ numbers.astype(np.uint64)) * np.uint64(_PRIME)
    return mixed ^ mixed >> np.uint64(32)


def text_key(text: str) -> int:
    """Returns the key of a word or of a feature's name."""
    key = EMPTY_KEY
    for character in text:
        key = extend_key(key, ord(character))
    return key


def text_keys(texts: Iterable[str]) -> np.ndarray:
    """Returns the key of each text."""
    if compiled := kernel("tables._keys"):
        return np.fromiter(map(compiled.text_key, texts), np.uint64)
    return np.fromiter(map(text_key, texts), np.uint64)


def number_keys(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the distinct keys, and each key's place among them.

    First seen comes first, so common keys lie together.
    """
    if compiled := kernel("tables._keys"):
        return compiled.number_keys(keys)
    seen: dict[int, int] = {}
    numbers = np.array([seen.setdefault(key, len(seen)) for key in keys.tolist()], np.int32)
    return np.array(list(seen), np.uint64), numbers


def key_index(keys: np.ndarray) -> dict[int, int]:
    """Returns each key's row."""
    return {key: row for row, key in enumerate(keys.tolist())}
