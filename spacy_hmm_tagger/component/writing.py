"""Writes a model's results into Docs, as spaCy's IDs."""

from collections.abc import Sequence
from itertools import chain, compress, count
from operator import ne
from typing import NamedTuple

import numpy as np
from spacy.attrs import LEMMA, MORPH, POS, TAG
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.tokens import Doc, Token
from spacy.vocab import Vocab

from ..analysis import Analysis
from ..engine import Engine
from ..spacy_insides.arrays import write_attributes

SPACE_TAG = "_SP"
CONFIDENCE = "tag_confidence"
# spaCy's -1, for a token that starts no sentence, in an unsigned array.
_NO_START = np.uint64(2**64 - 1)
_STARTS = np.array([_NO_START, 1], np.uint64)  # by whether the token before ends a sentence


class Results(NamedTuple):
    """What is to be written into some Docs in a row."""

    attributes: list[int]
    values: np.ndarray  # attribute × token
    confidences: np.ndarray | None


# One Doc's part of some results: where its tokens start and stop in them.
Prediction = tuple[Results, int, int]


def register_confidence() -> None:
    """Makes `Token._.tag_confidence`, unless the user has an extension of that name already."""
    if not Token.has_extension(CONFIDENCE):
        Token.set_extension(CONFIDENCE, default=None)


def add_tags(vocab: Vocab, tags: Sequence[str]) -> dict[str, int]:
    """Adds the tags to the vocabulary's strings for good, and returns their IDs."""
    return {tag: vocab.strings.add(tag, allow_transient=False) for tag in (SPACE_TAG, *tags)}  # type: ignore[call-arg]


def sentence_starts(ends: np.ndarray, blanks: np.ndarray, doc_bounds: list[int]) -> np.ndarray:
    """Returns the values of SENT_START. White space stays with the sentence before it."""
    if not np.count_nonzero(blanks):
        starts = np.empty(len(ends) + 1, np.uint64)
        starts[1:] = _STARTS.take(ends)
        starts[doc_bounds] = 1
        return starts[:-1]
    doc_starts = np.array(doc_bounds)
    starts, visible = np.full(len(ends), _NO_START), np.flatnonzero(~blanks)
    last = np.flatnonzero(ends[: visible[-1] if len(visible) else 0])
    first = visible[np.searchsorted(visible, last, "right")]
    is_in_same_doc = np.searchsorted(doc_starts, last, "right") == np.searchsorted(doc_starts, first, "right")
    starts[first[is_in_same_doc]] = starts[doc_starts[doc_starts < len(starts)]] = 1
    return starts


class Ids:
    """A model's labels as the IDs of one vocabulary."""

    def __init__(self, engine: Engine, vocab: Vocab, *, with_morphs: bool) -> None:
        self._strings = vocab.strings
        states = engine.states.items[1:]
        tags = add_tags(vocab, [state.tag for state in states])
        # The boundary's column serves for white space.
        self._tags = np.array(
            [
                [tags[SPACE_TAG], *(tags[state.tag] for state in states)],
                [POS_IDS["SPACE"], *(POS_IDS[state.upos or ""] for state in states)],
            ],
            np.uint64,
        )[: 1 + engine.states.has_upos]
        self._morphs = np.array(list(map(vocab.morphology.add, engine.morphs if with_morphs else ())), np.uint64)

    def rows_of_tags(self, found: Analysis) -> np.ndarray:
        """Returns each token's TAG, and in a second row its POS if the model has UPOS."""
        return self._tags.take(found.states * ~found.blanks if np.count_nonzero(found.blanks) else found.states, 1)

    def rows(self, found: Analysis, orths: np.ndarray) -> dict[int, np.ndarray]:
        """Returns each attribute's value for each token. `orths` are the tokens' own IDs, which most lemmas share."""
        rows = dict(zip((TAG, POS), self.rows_of_tags(found), strict=False))
        if found.lemmas is not None:
            rows[LEMMA] = lemmas = orths.copy()
            for place in compress(count(), map(ne, found.lemmas, found.words)):
                lemmas[place] = self._strings.add(found.lemmas[place])
        if len(self._morphs) and found.morphs is not None:
            rows[MORPH] = self._morphs.take(found.morphs)
        return rows


def _write(docs: list[Doc], results: Results, start: int, stop: int) -> None:
    write_attributes(docs, results.attributes, results.values[:, start:stop])
    if results.confidences is not None:
        for token, confidence in zip(chain(*docs), results.confidences[start:stop].tolist(), strict=True):
            token._.set(CONFIDENCE, confidence)


def write(docs: Sequence[Doc], predictions: Sequence[Prediction]) -> None:
    """Sets the Docs' attributes. Those that were predicted together, as they nearly always are, are set together."""
    together: list[Doc] = []
    held, held_start, held_stop = None, 0, 0
    for doc, (results, start, stop) in zip(docs, predictions, strict=True):
        if len(doc) != stop - start:
            raise ValueError(f"a Doc of {len(doc)} tokens was given the prediction for one of {stop - start}")
        if results is not held or start != held_stop:
            if held:
                _write(together, held, held_start, held_stop)
            together, held, held_start = [], results, start
        together.append(doc)
        held_stop = stop
    if held:
        _write(together, held, held_start, held_stop)
