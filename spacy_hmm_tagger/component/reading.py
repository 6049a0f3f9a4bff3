"""Reads a Doc's words through arrays, which is many times faster than through its tokens."""

from itertools import pairwise
from typing import Any

from spacy.attrs import ORTH, SENT_START, SPACY
from spacy.tokens import Doc

from ..models.base import Model
from ..native import kernel

_READ: Any = [ORTH, SENT_START]


def read_doc(doc: Doc, model: Model | None) -> tuple[list[str], list[tuple[int, int]]]:
    """The words as the model is to see them, and the range of each sentence. A Doc without boundaries is one range."""
    orths, starts = doc.to_array(_READ).T.tolist()
    words: list[Any] = list(map(doc.vocab.strings.__getitem__, orths))
    if model and ('"' in words or "'" in words):
        words = model.with_spacing(words, doc.to_array(SPACY).tolist())
    return words, list(pairwise([0, *(at for at, start in enumerate(starts) if start == 1 and at), len(words)]))


class SentenceReader:
    """The sentences of `read_doc`, by way of the kernel where that can be done."""

    def __init__(self, model: Model) -> None:
        compiled = kernel("models")
        self._model, self._spellings = model, compiled and compiled.Spellings()

    def __call__(self, doc: Doc) -> list[list[str]]:
        if self._spellings and (found := self._spellings.sentences(doc.to_array(_READ), doc.vocab.strings)):
            sentences: list[list[str]] = found
            return sentences
        words, ranges = read_doc(doc, self._model)
        return [words[start:stop] for start, stop in ranges]
