"""Backend: all that the wrappers, the command line and evaluation may use beyond `Tagger`'s public methods."""

import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .analysis import (
    Analysis,
    analyse,
    by_sentence,
    has_column,
    require_column,
    sentence_ends,
    split_text,
    tokeniser_of,
)
from .contents import BUNDLED_MODEL, commonest_words
from .decoding.batches import batched, label_sentences, threads_for, without_collecting
from .decoding.contract import Allowed, Labeller, Labels
from .languages.catalogue import ENGLISH, two_letter_code
from .languages.installed import how_to_get, installed_model
from .learning.training_set import TaggedSentence
from .models import METHODS, check_method, check_options
from .probabilities import Alternative, distributions, likeliest, require_probabilities
from .tables.records import named
from .tagger import Tagger

if TYPE_CHECKING:
    import numpy as np

    from .explain.trellis import Trellis

__all__ = [
    "METHODS",
    "Allowed",
    "Analysis",
    "Backend",
    "Labeller",
    "Labels",
    "TaggedSentence",
    "batched",
    "by_sentence",
    "check_method",
    "check_options",
    "default_tagger",
    "label_sentences",
    "model_file",
    "named",
    "split_text",
    "threads_for",
    "tokeniser_of",
    "without_collecting",
]


def model_file(lang: str | None) -> Path:
    """The file that `default_tagger` reads."""
    return (lang and installed_model(lang)) or Path(__file__).parent / BUNDLED_MODEL


def default_tagger(lang: str | None) -> Tagger:
    """The model for a user who names none: the language's, if it has been downloaded, and else the English one."""
    if lang and installed_model(lang):
        return Tagger.load(lang=lang)
    if lang and lang != "xx" and two_letter_code(lang) != ENGLISH:
        warnings.warn(f"the English model is used, because {how_to_get(lang)}", stacklevel=2)
    return Tagger.load()


class Backend:
    """A tagger in terms of its states, for code in this project that has labels or a tokeniser of its own.

    It is not public. Wherever a method takes `spaces`, they say for each token whether a space follows it, which
    shows which way a straight quote faces. `allowed` maps a token's position to the only states that it may take.

    Attributes:
        states: The model's states and the tags of each.
        card: The method, language, number of training tokens and description.
        needs_pos: Whether each token must be a (word, pos) pair.
        has_probabilities: Whether confidences and n-best lists can be had.
    """

    def __init__(self, tagger: Tagger) -> None:
        self._contents, self._model, self._decoder = tagger._contents, tagger._model, tagger._decoder
        self.states = tagger._model.states
        self.card: Mapping[str, Any] = tagger._card
        self.needs_pos: bool = tagger._card["needs_pos"]
        self.has_probabilities = tagger._model.has_probabilities

    def require_probabilities(self) -> None:
        """Raises `TaggerError` unless the method has probabilities."""
        require_probabilities(self._model)

    def knows(self, words: Sequence[str]) -> list[bool]:
        """Whether each word of a sentence was seen in training."""
        return [self._model.knows(word) for word in self._model.normalise(words)]

    def labeller(self, labels: Labels) -> Labeller:
        """Tags lists of tokens with the caller's own label for each state."""
        return self._decoder.labeller(labels)

    def has(self, column: str) -> bool:
        """Whether the model has learnt "lemma" or "morph"."""
        return has_column(self._contents.analyser, column)

    def require(self, column: str) -> None:
        """Raises `TaggerError`, which says how to get them, unless the model has learnt "lemma" or "morph"."""
        require_column(self._contents.analyser, column)

    @property
    def morphs(self) -> Sequence[str]:
        """The bundles of features that an `Analysis` gives by number."""
        return self._contents.analyser.morphs if self._contents.analyser else ("",)

    def commonest_words(self) -> Mapping[str, Sequence[str]]:
        """A few words for each tag. Files of format 1 have them only for the HMMs."""
        if counted := self._model.word_counts():
            return commonest_words(self.states, *counted)
        examples: Mapping[str, Sequence[str]] = self.card.get("examples", {})
        return examples

    def with_card(self, fields: Mapping[str, Any]) -> Tagger:
        """The same tagger, with more in its card."""
        return Tagger(self._contents._replace(card={**self.card, **fields}))

    def analyse(
        self,
        words: Sequence[Any],
        stops: Sequence[int],
        spaces: Any = None,
        allowed: Allowed | None = None,
        confidence_of: str | None = None,
        columns: Collection[str] = (),
    ) -> Analysis:
        """Tags a run of tokens that is cut into sentences at `stops`, and finds any further sentence ends.

        `confidence_of` names a column of tags. `columns` may hold "lemma" and "morph".
        """
        if confidence_of:
            self.require_probabilities()
        return analyse(self._contents, self._decoder, words, stops, spaces, allowed, confidence_of, columns)

    def sentence_ends(self, words: Sequence[Any], ends: "np.ndarray", stops: Sequence[int]) -> "np.ndarray":
        """The ends to show to users, given those that the search found in a run."""
        return sentence_ends(self._contents, words, ends, stops)

    def posteriors(
        self, words: Iterable[Any], spaces: Any, allowed: Allowed, column: str = "tag"
    ) -> list[dict[str, float]]:
        """As `Tagger.posteriors`."""
        return distributions(self._model, self._decoder.decode(words, allowed, spaces), column)

    def nbest(
        self, words: Iterable[Any], spaces: Any, allowed: Allowed, n: int, column: str = "tag"
    ) -> list[Alternative]:
        """As `Tagger.nbest`."""
        return likeliest(self._model, self._decoder.decode(words, allowed, spaces), column, n)

    def explain(self, words: Iterable[Any], spaces: Any, allowed: Allowed, column: str = "tag") -> "Trellis":
        """As `Tagger.explain`."""
        from .explain.trellis import build_trellis

        return build_trellis(self._model, self._decoder.decode(words, allowed, spaces), column)
