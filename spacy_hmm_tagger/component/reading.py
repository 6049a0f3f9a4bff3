"""Reads a Doc's words through arrays, which is many times faster than through its tokens."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import ORTH, SENT_START, SPACY
from spacy.strings import StringStore
from spacy.tokens import Doc

from ..native import kernel
from ..spacy_insides.arrays import doc_bounds, read_attributes

_ALWAYS_READ = (ORTH, SENT_START, SPACY)


class DocTokens(NamedTuple):
    """The tokens of some Docs in a row."""

    words: list[str]
    doc_bounds: list[int]  # where each Doc starts, and where the last one stops
    attributes: dict[int, np.ndarray]  # each attribute's value for each token


class DocReader:
    """Reads Docs that share a vocabulary."""

    def __init__(self) -> None:
        compiled = kernel("component._spellings")
        self._spellings = compiled and compiled.Spellings()

    def _words(self, orths: np.ndarray, strings: StringStore) -> list[Any]:
        if self._spellings is None:
            return [strings[orth] for orth in orths.tolist()]
        return self._spellings.words(orths, strings)

    def read(self, docs: Sequence[Doc], further: Sequence[int] = ()) -> DocTokens:
        """Returns the tokens of one Doc or more, with ORTH, SENT_START, SPACY and any `further` attributes."""
        wanted = [*_ALWAYS_READ, *further]
        attributes = dict(zip(wanted, read_attributes(docs, wanted), strict=True))
        return DocTokens(self._words(attributes[ORTH], docs[0].vocab.strings), doc_bounds(docs), attributes)


def sentence_ranges(doc: Doc) -> list[tuple[int, int]]:
    """Returns the start and stop of each sentence. A Doc without boundaries is one sentence."""
    starts = np.flatnonzero(doc.to_array(SENT_START)[1:] == 1) + 1
    return list(pairwise([0, *starts.tolist(), len(doc)]))
