"""A model's own segmenter: its tokens, sentence ends and multiword tokens, all learnt from a treebank."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..errors import TaggerError
from ..features.dictionary import Dictionary
from ..languages.conventions import conventions_of
from ..native import kernel
from ..sharing import cached_property
from ..storage.modelfile import reading, unpack, within

if TYPE_CHECKING:
    from .boundaries import SentenceModel
    from .multiword import MultiwordSplitter
    from .tokens import LearnedTokeniser


def check_segmenter(name: object) -> None:
    """Refuses any value of the option but its two."""
    if name not in ("auto", "rules"):
        raise TaggerError(f"the segmenter must be 'auto' or 'rules', not {name!r}")


class Stages(NamedTuple):
    """Holds the three models, in the order in which they run."""

    tokeniser: "LearnedTokeniser"
    sentences: "SentenceModel"
    multiword: "MultiwordSplitter | None"


class Segmenter:
    """Holds the learned models.

    They stay packed until raw text is tagged, so tagging tokens never pays for them. Threads may share it.
    """

    def __init__(self, packed: np.ndarray, lang: str | None, dictionary: Dictionary | None = None) -> None:
        self.packed, self._lang = packed, lang
        self._dictionary = dictionary  # the model's, which tells a verb with pronouns on it from a noun
        # Other models do not pay for these imports, and no first call is left to make them.
        from . import boundaries, multiword, tokens  # noqa: F401

        for name in ("segmentation._boundaries", "segmentation._gaps", "segmentation._multiword"):
            kernel(name)

    @cached_property
    def stages(self) -> Stages:
        """Unpacks and checks what the file holds."""
        from .boundaries import SentenceModel
        from .multiword import MultiwordSplitter
        from .tokens import LearnedTokeniser

        with reading("the model"):
            parts = unpack(self.packed, "the model")
            multiword, conventions = within("multiword", parts), conventions_of(self._lang)
            return Stages(
                LearnedTokeniser(within("tokens", parts), conventions),
                SentenceModel(within("sentences", parts), conventions),
                MultiwordSplitter.from_parts(multiword, conventions, self._dictionary) if multiword else None,
            )
