"""Cuts raw text into tokens with spaCy."""

import re
import warnings
from typing import Any

from ..errors import TaggerError

# spaCy keeps every word that it meets, so its tokeniser is replaced now and then.
_MOST_STRINGS = 500_000
# Its time grows with the square of an unbroken run's length.
_LONG_RUN = re.compile(r"(?<!\S)(\S{500,})")
_FEWEST_TO_CHECK = 500


class Tokeniser:
    def __init__(self, lang: str | None) -> None:
        self._lang = lang or "xx"
        self._tokenizer = self._fresh()

    def _fresh(self) -> Any:
        import spacy

        try:
            spacy.util.get_lang_class(self._lang)
        except ImportError:
            warnings.warn(f"spaCy has no tokeniser for {self._lang!r}, so its multi-language one is used", stacklevel=2)
            self._lang = "xx"
        try:
            return spacy.blank(self._lang).tokenizer
        except ImportError as error:
            raise TaggerError(f"spaCy cannot tokenise {self._lang!r}: {error} Or give --input tokens.") from None

    def __call__(self, text: str) -> tuple[list[str], list[bool]]:
        """The tokens, without white space, and whether a space follows each."""
        from spacy.attrs import ORTH, SPACY

        if len(self._tokenizer.vocab.strings) > _MOST_STRINGS:
            self._tokenizer = self._fresh()
        text = " ".join(text.split())
        splits_at_spaces = hasattr(self._tokenizer, "infix_finditer")
        pieces = _LONG_RUN.split(text) if splits_at_spaces and len(text) >= _FEWEST_TO_CHECK else [text]
        words: list[str] = []
        spaces: list[bool] = []
        for number, piece in enumerate(pieces):
            if number % 2:
                words.append(piece)
                spaces.append(True)
            elif piece.strip():
                doc = self._tokenizer(piece.strip())
                orths, follows = doc.to_array([ORTH, SPACY]).T.tolist()
                words += map(doc.vocab.strings.__getitem__, orths)
                spaces += [*map(bool, follows[:-1]), True]
        return words, spaces
