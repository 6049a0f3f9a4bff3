from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..models.base import Model
from ..respelling.respeller import Respeller
from .contract import Allowed, Decoding, Labeller, Labels, Tagging
from .lexicon import UserLexicon
from .parts import Vocabulary

class CompiledDecoder:
    def __init__(
        self,
        model: Model,
        lexicon: UserLexicon,
        needs_pos: bool,
        respeller: Respeller | None,
        vocabulary: Vocabulary | None,
    ) -> None: ...
    def labeller(self, labels: Labels) -> Labeller: ...
    def decode(
        self, words: Iterable[Any], allowed: Allowed | None = None, spaces: Sequence[object] | None = None
    ) -> Decoding: ...
    def decode_passage(
        self, words: Sequence[Any], sentence_stops: Sequence[int], spaces: Sequence[object] | None = None
    ) -> list[Decoding]: ...
    def tag_run(
        self,
        words: Sequence[Any],
        segment_stops: Sequence[int],
        spaces: Sequence[object] | None = None,
        allowed: Allowed | None = None,
        groups: np.ndarray | None = None,
        with_words: bool = False,
        passage_stops: Sequence[int] | None = None,
    ) -> Tagging: ...
