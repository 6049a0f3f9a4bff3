"""A spaCy tokeniser that cuts text as a model's own segmenter does."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..errors import TaggerError
from ..languages.conventions import conventions_of
from ..segmentation.layout import blocks
from ..segmentation.segmenter import Segmenter
from ..storage import modelfile
from ..storage.atomic import PathLike, atomic_write
from ..tagger import Tagger


def _with_white_space(text: str, tokens: list[str], starts: list[int]) -> Iterator[tuple[str, bool]]:
    """As in spaCy, one space belongs to the token before it, and any other white space is a token of its own."""
    done = 0
    for token, start in zip(tokens, starts, strict=True):
        if done < start:
            yield text[done:start], False
        has_space = text.startswith(" ", start + len(token))
        yield token, has_space
        done = start + len(token) + has_space
    if done < len(text):
        yield text[done:], False


def set_writing_direction(vocab: Vocab, lang: str) -> None:
    """Tells displaCy of a right-to-left language that spaCy lacks, such as Yiddish."""
    if "right_to_left" in conventions_of(lang).traits:
        vocab.writing_system = {**vocab.writing_system, "direction": "rtl", "has_case": False}


class LearnedTokenizer:
    """It is saved with its pipeline. Until then it is the segmenter of the model that was downloaded for `lang`."""

    def __init__(self, vocab: Vocab, lang: str, segmenter: Segmenter | None = None) -> None:
        self.vocab, self.lang, self._segmenter = vocab, lang, segmenter
        set_writing_direction(vocab, lang)

    @property
    def segmenter(self) -> Segmenter:
        """Finds the segmenter when it is first needed, since a pipeline may be opened where nothing is downloaded."""
        self._segmenter = self._segmenter or Tagger.load(lang=self.lang).engine.contents.segmenter
        if self._segmenter is None:
            raise TaggerError(f"the model for {self.lang!r} has no segmenter; run: hmm-tagger download {self.lang}")
        return self._segmenter

    def __call__(self, text: str) -> Doc:
        """Makes a Doc whose `text` is the same."""
        parts, part_starts = blocks(text)
        tokens = self.segmenter.stages.tokeniser.split(parts).shifted(part_starts)
        pairs = list(_with_white_space(text, tokens.words, tokens.starts.tolist()))
        return Doc(self.vocab, [word for word, _ in pairs], [has_space for _, has_space in pairs])

    def add_special_case(self, string: str, substrings: Iterable[Any]) -> None:
        """Raises `TaggerError`, which says what to do instead. spaCy's own tokeniser has this method."""
        raise TaggerError(
            f"this tokeniser is learnt from a treebank and has no rules, so it takes no special case for {string!r}. "
            "Merge or split those tokens with doc.retokenize() in a component before hmm_tagger, or use spaCy's "
            "tokeniser: spacy.blank(lang).add_pipe('hmm_tagger')"
        )

    def pipe(self, texts: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        """Returns a Doc for each text."""
        return map(self, texts)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.vocab, self.lang), self.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self.from_bytes(state)

    def to_bytes(self, **_: Any) -> bytes:
        """Returns the segmenter, laid out as a model file is."""
        return modelfile.encode({"segmenter": self.segmenter.packed})

    def from_bytes(self, data: bytes, **_: Any) -> "LearnedTokenizer":
        """Reads what `to_bytes` gave."""
        with modelfile.reading("the tokeniser"):
            packed = modelfile.decode(data, "the tokeniser")["segmenter"]
            self._segmenter = Segmenter(modelfile.checked(packed, np.uint8, None), self.lang)
        return self

    def to_disk(self, path: PathLike, **_: Any) -> None:
        """Writes `to_bytes` to a file."""
        with atomic_write(path) as stream:
            stream.write(self.to_bytes())

    def from_disk(self, path: PathLike, **_: Any) -> "LearnedTokenizer":
        """Reads what `to_disk` gave."""
        return self.from_bytes(Path(path).read_bytes())
