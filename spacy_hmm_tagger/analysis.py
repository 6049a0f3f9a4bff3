"""The results of the engine: columns for a run of tokens, and the `Word` that users get."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .tables.records import named


class Word(NamedTuple):
    """One token of a text, from `Tagger.annotate`. What the model has not learnt is None.

    Attributes:
        text: The token as it is written.
        tag: The model's own tag.
        upos: The universal tag.
        lemma: The dictionary form.
        morph: The features, such as "Number=Plur", or "" for a word with none.
        start: The offset in the text at which the token starts.
        end: The offset at which it stops, so that `text[start:end]` is the token. The words that are split from
            one token all have its offsets. In a document, the slice also has any markup, entity or line break that
            is inside the token.
    """

    text: str
    tag: str
    upos: str | None
    lemma: str | None
    morph: str | None
    start: int
    end: int


class Analysis(NamedTuple):
    """The results for a run of tokens, one item a word. What was not asked for is None."""

    words: Sequence[Any]
    states: np.ndarray
    ends: np.ndarray  # whether it ends a sentence
    blanks: np.ndarray  # whether it has nothing visible in it
    normalised: list[str] | None
    confidences: np.ndarray | None
    morphs: np.ndarray | None  # a place in the engine's `morphs`
    lemmas: list[str] | None
    tokens: np.ndarray | None = None  # the place of its token, if a multiword token has been split

    def at(self, places: np.ndarray, words: Sequence[Any]) -> "Analysis":
        """Returns the results at some places, as those of other words."""
        numbers = places.astype(np.int32)
        return Analysis(
            words,
            self.states[places],
            self.ends[places],
            self.blanks[places],
            self.normalised and named(numbers, self.normalised),
            None if self.confidences is None else self.confidences[places],
            None if self.morphs is None else self.morphs[places],
            self.lemmas and named(numbers, self.lemmas),
        )

    def by_sentence(self, items: list[Any]) -> list[list[Any]]:
        """Cuts a list that has an item a token."""
        sentences, start, flags = [], 0, self.ends.tobytes()
        while start < len(items):
            stop = flags.find(1, start) + 1 or len(items)
            sentences.append(items[start:stop])
            start = stop
        return sentences
