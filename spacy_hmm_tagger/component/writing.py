"""Writes a model's results into Docs, as spaCy's IDs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import LEMMA, POS, TAG
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.tokens import Doc, MorphAnalysis, Token
from spacy.vocab import Vocab

from ..backend import Analysis, Backend, named

SPACE_TAG = "_SP"
CONFIDENCE = "tag_confidence"
# spaCy's -1, for a token that starts no sentence, in an unsigned array.
_NO_START = np.uint64(2**64 - 1)


class Prediction(NamedTuple):
    """What is to be written into one Doc."""

    attributes: list[int]
    values: np.ndarray  # token × attribute
    morphs: Sequence[MorphAnalysis | None] = ()  # None for a token that keeps its own
    confidences: Sequence[float] = ()


def register_confidence() -> None:
    """Makes `Token._.tag_confidence`, unless the user has an extension of that name already."""
    if not Token.has_extension(CONFIDENCE):
        Token.set_extension(CONFIDENCE, default=None)


def add_tags(vocab: Vocab, tags: Sequence[str]) -> dict[str, int]:
    """Adds the tags to the vocabulary's strings for good, and returns their IDs."""
    return {tag: vocab.strings.add(tag, allow_transient=False) for tag in (SPACE_TAG, *tags)}  # type: ignore[call-arg]


def sentence_starts(found: Analysis, doc_starts: np.ndarray) -> np.ndarray:
    """The values of SENT_START. White space stays with the sentence before it."""
    starts = np.full(len(found.ends), _NO_START)
    visible = np.flatnonzero(~found.blanks)
    follows_end = visible[1:][found.ends[visible[:-1]]]
    is_in_same_doc = np.searchsorted(doc_starts, visible[:-1][found.ends[visible[:-1]]], "right") == np.searchsorted(
        doc_starts, follows_end, "right"
    )
    starts[follows_end[is_in_same_doc]] = starts[doc_starts[doc_starts < len(starts)]] = 1
    return starts


class Ids:
    """A model's labels as the IDs of one vocabulary."""

    def __init__(self, backend: Backend, vocab: Vocab, *, with_morphs: bool) -> None:
        self._backend, self._strings = backend, vocab.strings
        states = backend.states.items[1:]
        tags = add_tags(vocab, [state.tag for state in states])
        # The boundary's column serves for white space.
        self._tags = np.array(
            [
                [tags[SPACE_TAG], *(tags[state.tag] for state in states)],
                [POS_IDS["SPACE"], *(POS_IDS[state.upos or ""] for state in states)],
            ],
            np.uint64,
        )[: 1 + backend.states.has_upos]
        self._morphs = [MorphAnalysis(vocab, morph) for morph in backend.morphs] if with_morphs else []

    def rows_of_tags(self, found: Analysis) -> np.ndarray:
        """Each token's TAG, and in a second row its POS if the model has UPOS."""
        return self._tags.take(found.states * ~found.blanks, axis=1)

    def rows(self, found: Analysis) -> dict[int, np.ndarray]:
        """Each attribute's value for each token."""
        rows = dict(zip((TAG, POS), self.rows_of_tags(found), strict=False))
        if found.lemmas is not None:
            ids = {lemma: self._strings.add(lemma) for lemma in set(found.lemmas)}
            rows[LEMMA] = np.fromiter(map(ids.__getitem__, found.lemmas), np.uint64, len(found.lemmas))
        return rows

    def morphs(self, found: Analysis) -> list[Any]:
        """Each token's features, if they are wanted."""
        return named(found.morphs, self._morphs) if self._morphs and found.morphs is not None else []


def write(doc: Doc, prediction: Prediction) -> None:
    """Sets a Doc's attributes."""
    attributes, values, morphs, confidences = prediction
    doc.from_array(attributes, values)  # type: ignore[arg-type]
    if morphs:
        # `from_array` would parse each token's features anew, which is ten times slower.
        for token, morph in zip(doc, morphs, strict=True):
            if morph is not None:
                token.morph = morph
    if confidences:
        for token, confidence in zip(doc, confidences, strict=True):
            token._.set(CONFIDENCE, confidence)
