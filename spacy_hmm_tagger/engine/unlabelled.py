"""Improves a newly trained model with untagged text: samples the text, cuts it as the model would, and learns."""

import heapq
import random
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from io import IOBase

import numpy as np

from ..errors import TaggerError
from ..learning.training_set import MISSING, TrainingSet
from ..models.base import TrainingRun
from ..respelling.training import updated_spellings
from .contents import Contents
from .stages import Engine

MOST_CHARACTERS = 2_000_000
_LONGEST_PIECE = 5_000
_LEAST_SIZE = 20  # A piece takes up at least this much of the limit, since even one letter costs memory.


def check_unlabelled(texts: object, method: str) -> None:
    """Refuses what cannot be used, before any training is done."""
    if isinstance(texts, str | bytes | Mapping) or not isinstance(texts, Iterable):
        raise TypeError(
            f"unlabelled must be an iterable of strings, not {type(texts).__name__}: give [text] for one text, or an "
            "open file for its lines"
        )
    if isinstance(texts, IOBase) and texts.closed:
        raise TaggerError("unlabelled is a file that is already closed")
    if method != "hmm":
        raise TaggerError(f"only the method 'hmm' learns from unlabelled text, and {method!r} does not")


def _pieces(texts: Iterable[str]) -> Iterator[str]:
    """Cuts long texts at a line's end or a space, so that a sample can draw on every part of a book."""
    for number, text in enumerate(texts, 1):
        if not isinstance(text, str):
            raise TypeError(f"unlabelled text {number} must be a string, not {type(text).__name__}")
        start = 0
        while start < len(text):
            stop = start + _LONGEST_PIECE
            if stop < len(text):
                cuts = (text.rfind(gap, start + _LONGEST_PIECE // 2, stop) for gap in ("\n", ". ", " "))
                stop = next((cut + 1 for cut in cuts if cut >= 0), stop)
            if piece := text[start:stop].strip():
                yield piece
            start = stop


def sample_of(texts: Iterable[str], seed: int) -> list[str]:
    """Reads the texts once, and keeps an even sample of up to `MOST_CHARACTERS`, in their own order."""
    draws = random.Random(int(seed))
    kept: list[tuple[float, int, str]] = []
    size = 0
    for number, piece in enumerate(_pieces(texts)):
        heapq.heappush(kept, (draws.random(), number, piece))
        size += max(len(piece), _LEAST_SIZE)
        while size > MOST_CHARACTERS:
            size -= max(len(heapq.heappop(kept)[2]), _LEAST_SIZE)
    if not kept:
        raise TaggerError("the unlabelled text is empty; if it is an iterator, has it been read already?")
    return [piece for _, _, piece in sorted(kept, key=lambda entry: entry[1])]


def _as_sentences(contents: Contents, pieces: Iterable[str], data: TrainingSet) -> TrainingSet:
    """Cuts text into the model's words and sentences, none of which has a tag."""
    engine = Engine(contents.as_typed())
    numbers: dict[str, int] = {}
    words: list[int] = []
    starts = [0]
    for piece in pieces:
        analysis = engine.analyse_text(engine.tokenise_text(piece), split_multiword=True)
        for sentence in map(contents.model.normalise, analysis.by_sentence(list(analysis.words))):
            words += [numbers.setdefault(word, len(numbers)) for word in sentence if word]
            if len(words) > starts[-1]:
                starts.append(len(words))
    if not words:
        raise TaggerError("the unlabelled text has no words")
    gold = np.full(len(words), MISSING, np.int32)
    return replace(
        data, vocabulary=list(numbers), words=np.array(words), gold=gold, starts=np.array(starts), annotations=None
    )


def with_unlabelled(contents: Contents, data: TrainingSet, pieces: list[str], run: TrainingRun) -> Contents:
    """Adds what the text teaches, unless that does not help on held-out sentences of `data`, which a warning says."""
    from ..models.hmm.self_training import self_trained

    if data.states.is_iob:
        raise TaggerError("unlabelled text helps with parts of speech, and this corpus has IOB labels")
    text = _as_sentences(contents, pieces, data)
    outcome = self_trained(contents.model, data, text, run)
    scores = f"{outcome.accuracy_with:.2%} with it and {outcome.accuracy_without:.2%} without"
    if outcome.model is None:
        warnings.warn(
            f"the unlabelled text did not help, so the model is trained without it: on {outcome.held_out:,} held-out "
            f"words of the corpus, accuracy was {scores}",
            stacklevel=4,
        )
        return contents
    note = f"It also learnt from {len(text.words):,} words of unlabelled text. Held-out accuracy was {scores}.\n"
    card = {**contents.card, "description": contents.card["description"] + note, "unlabelled": len(text.words)}
    old = contents.respeller
    spellings = updated_spellings(old, text, outcome.weight, card["lang"]) if old else {}
    return contents._replace(model=outcome.model, card=card).with_spellings(spellings)
