"""Moves the attributes of many Docs' tokens to and from one array, which is attribute × token.

On short Docs, spaCy's `to_array` and `from_array` take longer than tagging does. So the kernel goes straight to the
tokens, if this spaCy is one whose structs it knows.
"""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise
from types import ModuleType
from typing import Any

import numpy as np
from spacy.tokens import Doc

from ..native import kernel
from . import checked_folder


@cache
def _is_layout_known(structs: ModuleType) -> bool:
    return bool(checked_folder() and structs.is_layout_known())


def _checked_structs() -> ModuleType | None:
    structs: ModuleType | None = kernel("spacy_insides._structs")
    return structs if structs and _is_layout_known(structs) else None


def doc_bounds(docs: Sequence[Doc]) -> list[int]:
    """Returns where each Doc starts among the tokens of all, and where the last one stops."""
    return list(accumulate(map(len, docs), initial=0))


def read_attributes(docs: Sequence[Doc], attributes: list[Any]) -> np.ndarray:
    """Reads two or more attributes of one Doc or more."""
    if structs := _checked_structs():
        values: np.ndarray = structs.read(docs, attributes)
        return values
    return np.ascontiguousarray(np.concatenate([doc.to_array(attributes) for doc in docs]).T)


def write_attributes(docs: Sequence[Doc], attributes: list[Any], values: np.ndarray) -> None:
    """The values of MORPH must be in the vocabulary's morphology."""
    if structs := _checked_structs():
        structs.write(docs, attributes, np.ascontiguousarray(values))
        return
    for doc, (start, stop) in zip(docs, pairwise(doc_bounds(docs)), strict=True):
        doc.from_array(attributes, values[:, start:stop].T)  # type: ignore[arg-type]
