"""Backend: all that the wrappers, the command line and evaluation may use beyond `Tagger`'s public methods."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .decoding.batches import batched, label_sentences, map_in_order, threads_for
from .decoding.contract import Allowed, Labeller, Labels, Tagging
from .learning.training_set import TaggedSentence
from .models import METHODS, check_method
from .probabilities import Alternative, distributions, likeliest, require_probabilities
from .tagger import Tagger

if TYPE_CHECKING:
    from .explain.trellis import Trellis

__all__ = [
    "METHODS",
    "Allowed",
    "Backend",
    "Labeller",
    "Labels",
    "TaggedSentence",
    "Tagging",
    "batched",
    "check_method",
    "label_sentences",
    "map_in_order",
    "threads_for",
]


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
        self._model, self._decoder = tagger._model, tagger._decoder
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

    def is_blank(self, word: str) -> bool:
        """Whether the model sees nothing in a token."""
        return not self._model.normalise_word(word)

    def labeller(self, labels: Labels) -> Labeller:
        """Tags lists of tokens with the caller's own label for each state."""
        return self._decoder.labeller(labels)

    def tag_run(
        self,
        words: Sequence[Any],
        stops: Sequence[int],
        spaces: Sequence[object] | None = None,
        allowed: Allowed | None = None,
        confidence_of: str | None = None,
    ) -> Tagging:
        """Tags a run of tokens that is cut into sentences at `stops`. `confidence_of` names a column."""
        if confidence_of:
            self.require_probabilities()
        groups = self.states.groups(confidence_of) if confidence_of else None
        return self._decoder.tag_run(words, stops, spaces, allowed, groups)

    def posteriors(
        self, words: Iterable[Any], spaces: Sequence[object] | None, allowed: Allowed, column: str = "tag"
    ) -> list[dict[str, float]]:
        """As `Tagger.posteriors`."""
        return distributions(self._model, self._decoder.decode(words, allowed, spaces), column)

    def nbest(
        self, words: Iterable[Any], spaces: Sequence[object] | None, allowed: Allowed, n: int, column: str = "tag"
    ) -> list[Alternative]:
        """As `Tagger.nbest`."""
        return likeliest(self._model, self._decoder.decode(words, allowed, spaces), column, n)

    def explain(
        self, words: Iterable[Any], spaces: Sequence[object] | None, allowed: Allowed, column: str = "tag"
    ) -> "Trellis":
        """As `Tagger.explain`."""
        from .explain.trellis import build_trellis

        return build_trellis(self._model, self._decoder.decode(words, allowed, spaces), column)
