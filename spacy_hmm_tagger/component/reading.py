"""Reads a Doc's words through arrays, which is many times faster than through its tokens."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import ORTH, SENT_START, SPACY
from spacy.strings import StringStore
from spacy.tokens import Doc

from ..native import is_compiled

_ALWAYS_READ = (ORTH, SENT_START, SPACY)


class Run(NamedTuple):
    """The tokens of some Docs in a row."""

    words: list[str]
    doc_bounds: list[int]  # where each Doc starts, and where the last one stops
    attributes: dict[int, np.ndarray]  # each attribute's value for each token


class DocReader:
    """Reads Docs that share a vocabulary."""

    def __init__(self) -> None:
        self._spellings = None
        if is_compiled():
            from ._spellings import Spellings

            self._spellings = Spellings()

    def _words(self, orths: np.ndarray, strings: StringStore) -> list[Any]:
        if self._spellings is None:
            return [strings[orth] for orth in orths.tolist()]
        return self._spellings.words(np.ascontiguousarray(orths), strings)

    def read(self, docs: Sequence[Doc], further: Sequence[int] = ()) -> Run:
        """The tokens of one Doc or more, with ORTH, SENT_START, SPACY and any `further` attributes."""
        wanted: Any = [*_ALWAYS_READ, *further]
        arrays = [doc.to_array(wanted) for doc in docs]
        attributes = dict(zip(wanted, np.concatenate(arrays).T, strict=True))
        words = self._words(attributes[ORTH], docs[0].vocab.strings)
        return Run(words, list(accumulate(map(len, arrays), initial=0)), attributes)


def sentence_ranges(doc: Doc) -> list[tuple[int, int]]:
    """The start and stop of each sentence. A Doc without boundaries is one sentence."""
    starts = np.flatnonzero(doc.to_array(SENT_START)[1:] == 1) + 1
    return list(pairwise([0, *starts.tolist(), len(doc)]))
