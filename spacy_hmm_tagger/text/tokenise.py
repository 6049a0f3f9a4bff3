"""Cuts raw text into the tokens that spaCy would give, and says where each one stands."""

import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..native import is_compiled
from .cutter import CHUNK, Cutter, Span
from .rules import Rules, rules_or_tokenizer, spacy_tokenizer

# spaCy keeps every word that it meets, so its own tokenizer is replaced now and then.
_MOST_STRINGS = 500_000
# Some of its tokenizers refuse a longer text.
_LONGEST_PIECE = 10_000


class Tokens(NamedTuple):
    """The tokens of some texts in a row. White space is not a token."""

    words: list[str]
    starts: np.ndarray  # each token's offset in its own text
    spaces: np.ndarray  # whether white space, or the end of its text, follows each
    stops: list[int]  # for each text, how many tokens there are up to its end


def _chunk_spans(text: str) -> list[Span]:
    return [chunk.span() for chunk in CHUNK.finditer(text)]


def reference_split(texts: Sequence[str], text_spans: Callable[[str], list[Span]]) -> Tokens:
    """`Tokeniser.split` in plain Python."""
    words, starts, spaces, stops = [], [], [], []
    for text in texts:
        for start, stop in text_spans(text):
            words.append(text[start:stop])
            starts.append(start)
            spaces.append(stop == len(text) or text[stop].isspace())
        stops.append(len(words))
    return Tokens(words, np.array(starts, np.int64), np.array(spaces, bool), stops)


class _Segmenter:
    """For a language that spaCy does not split at spaces."""

    def __init__(self, lang: str, tokenizer: object) -> None:
        self._lang, self._tokenizer = lang, tokenizer

    def text_spans(self, text: str) -> list[Span]:
        spans, start = [], 0
        while start < len(text):
            stop = start + _LONGEST_PIECE
            if stop < len(text):
                stop = max(text.rfind(mark, start + 1, stop) for mark in " 。\n") + 1 or stop
            doc = self._tokenizer(text[start:stop])  # type: ignore[operator]
            words = [(token.idx, token.text) for token in doc if not token.is_space]
            spans += [(start + offset, start + offset + len(word)) for offset, word in words]
            if len(doc.vocab.strings) > _MOST_STRINGS:
                self._tokenizer = spacy_tokenizer(self._lang)
            start = stop
        return spans


class Tokeniser:
    """One language's tokeniser; with no language, it only splits at white space. Threads may share it."""

    def __init__(self, lang: str | None) -> None:
        self._lock, self._splitter = threading.Lock(), None
        self._text_spans: Callable[[str], list[Span]] = _chunk_spans
        rules, cutter = lang and rules_or_tokenizer(lang), None
        if isinstance(rules, Rules):
            cutter = Cutter(rules)
            self._text_spans = cutter.text_spans
        elif lang:
            self._text_spans = _Segmenter(lang, rules).text_spans
        if is_compiled() and (cutter or not lang):
            from ._splitter import Splitter

            self._splitter = Splitter(cutter)

    def split(self, texts: Sequence[str]) -> Tokens:
        """Cuts each text."""
        with self._lock:
            if self._splitter is None:
                return reference_split(texts, self._text_spans)
            return Tokens(*self._splitter.split(texts))


@lru_cache(maxsize=16)
def tokeniser_for(lang: str | None) -> Tokeniser:
    """The shared tokeniser of a language. With None it has spaCy's multi-language rules."""
    return Tokeniser(lang or "xx")
