"""Takes the e-mail addresses and telephone numbers of the training text out of the model."""

import re
from dataclasses import replace

import numpy as np

from spacy_hmm_tagger.models.base import TrainingRun
from spacy_hmm_tagger.models.hmm.counts import Counts
from spacy_hmm_tagger.models.hmm.emissions import Emissions
from spacy_hmm_tagger.models.hmm.model import HMM

_ADDRESS = re.compile(r"\S@\w")
_HANDLE = re.compile(r"@\w")
# Seven digits or more, perhaps in groups. That also takes in some numbers that are harmless, and as little missed.
_NUMBER = re.compile(r"\d{3}\)?\W?\d{4}|\d{3}[-. ]\d{3}[-. ]\d{3}|(?:\d\d[-. ]){4}\d|\+\d{2}|\bx\d-?\d{4}")


def is_personal(word: str) -> bool:
    """Says whether a token is or holds an address, a handle or a telephone number."""
    return bool(_ADDRESS.search(word) or _HANDLE.match(word) or _NUMBER.search(word))


def _stand_in(word: str) -> str:
    """Returns a token of the same kind that tells nothing, and keeps the tags' counts whole."""
    if "@" in word:
        return "@" + "-" * (len(word) % 12 + 1) + ".com" * ("." in word)
    masked = re.sub(r"\d+", "00", word)
    return "00-00" if is_personal(masked) else masked


def _with_guesser_of(new: Emissions, old: Emissions) -> Emissions:
    return replace(new, guesser=replace(old.guesser, known_words=new.guesser.known_words))


def without_personal_details(model: HMM) -> HMM:
    """The guesser keeps its weights. It knows what such tokens look like, but holds no more than their ends."""
    counts, old = model.counts(), model.tables
    if not any(map(is_personal, counts.vocabulary)):
        return model
    words = [_stand_in(word) if is_personal(word) else word for word in counts.vocabulary]
    columns: tuple[np.ndarray, ...] = (counts.word, counts.previous, counts.state, counts.following, counts.weight)
    counts = Counts.merged(words, *columns)
    new = HMM.from_counts(counts, model.states, old.settings, TrainingRun()).tables
    assert new.caseless and old.caseless and old.context
    cased, caseless = _with_guesser_of(new.cased, old.cased), _with_guesser_of(new.caseless, old.caseless)
    return HMM(model.states, replace(new, cased=cased, caseless=caseless), counts).with_context(old.context)
