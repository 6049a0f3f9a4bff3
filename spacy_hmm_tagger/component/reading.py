"""Reads a Doc's words through arrays, which is many times faster than through its tokens."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import ORTH, SENT_START, SPACY
from spacy.strings import StringStore
from spacy.tokens import Doc

from ..native import is_compiled

_COLUMNS = (ORTH, SENT_START, SPACY)


class Run(NamedTuple):
    """The tokens of some Docs in a row."""

    words: list[str]
    stops: list[int]  # where each sentence ends; a Doc without boundaries is one sentence
    spaces: Any  # an array: whether a space follows each token
    doc_stops: list[int]
    extras: np.ndarray  # token × attribute, for any further attributes that were asked for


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

    def read(self, docs: Sequence[Doc], extras: Sequence[int] = ()) -> Run:
        """The tokens of one Doc or more."""
        columns: Any = [*_COLUMNS, *extras]
        arrays = [doc.to_array(columns) for doc in docs]
        table, doc_stops = np.concatenate(arrays), np.cumsum([len(array) for array in arrays])
        is_stop = np.append(table[:, 1] == 1, True)
        is_stop[doc_stops] = True
        stops = (np.flatnonzero(is_stop[1:]) + 1).tolist()
        words = self._words(table[:, 0], docs[0].vocab.strings)
        return Run(words, stops, table[:, 2], doc_stops.tolist(), table[:, len(_COLUMNS) :])


def sentence_ranges(doc: Doc) -> list[tuple[int, int]]:
    """The start and stop of each sentence. A Doc without boundaries is one sentence."""
    starts = np.flatnonzero(doc.to_array(SENT_START)[1:] == 1) + 1
    return list(pairwise([0, *starts.tolist(), len(doc)]))
