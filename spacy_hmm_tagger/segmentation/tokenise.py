"""Cuts raw text into the tokens that spaCy would give, and says where each one stands."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..languages.catalogue import two_letter_code
from ..native import kernel
from ..sharing import Pool
from .affixes import CHUNK, AffixTokeniser, Span
from .rules import Rules, rules_or_tokenizer, spacy_tokenizer

# spaCy keeps every word that it meets, so its own tokenizer is replaced now and then.
_MOST_STRINGS = 500_000
# Some of its tokenizers refuse a longer text.
_LONGEST_PIECE = 10_000


class Tokens(NamedTuple):
    """Holds the tokens of some texts in a row. White space is not a token."""

    words: list[str]
    starts: np.ndarray  # each token's offset in its own text
    spaces: np.ndarray  # whether white space, or the end of its text, follows each
    segment_stops: list[int]  # for each text, how many tokens there are up to its end

    def by_token(self, by_text: Sequence[int] | np.ndarray) -> np.ndarray:
        """Gives each token the number that is given for its text."""
        return np.asarray(by_text, np.int64).repeat(np.diff([0, *self.segment_stops]))

    def shifted(self, text_starts: Sequence[int] | np.ndarray) -> "Tokens":
        """Counts the offsets from the start of a longer text, in which each of the texts has such a start."""
        return self._replace(starts=self.starts + self.by_token(text_starts))


def _chunk_spans(text: str) -> list[Span]:
    return [chunk.span() for chunk in CHUNK.finditer(text)]


def reference_split(texts: Sequence[str], text_spans: Callable[[str], list[Span]]) -> Tokens:
    """Does what `Tokeniser.split` does, in plain Python."""
    words, starts, spaces, segment_stops = [], [], [], []
    for text in texts:
        for start, stop in text_spans(text):
            words.append(text[start:stop])
            starts.append(start)
            spaces.append(stop == len(text) or text[stop].isspace())
        segment_stops.append(len(words))
    return Tokens(words, np.array(starts, np.int64), np.array(spaces, bool), segment_stops)


class _SpacyTokenizer:
    """Runs spaCy's own tokenizer, for a language that it does not split at spaces."""

    def __init__(self, lang: str) -> None:
        self._lang, self._tokenizer = lang, spacy_tokenizer(lang, is_quiet=True)

    def text_spans(self, text: str) -> list[Span]:
        spans, start = [], 0
        while start < len(text):
            stop = start + _LONGEST_PIECE
            if stop < len(text):
                stop = max(text.rfind(mark, start + 1, stop) for mark in " 。\n") + 1 or stop
            doc = self._tokenizer(text[start:stop])
            words = [(token.idx, token.text) for token in doc if not token.is_space]
            spans += [(start + offset, start + offset + len(word)) for offset, word in words]
            if len(doc.vocab.strings) > _MOST_STRINGS:
                self._tokenizer = spacy_tokenizer(self._lang, is_quiet=True)
            start = stop
        return spans


class _PlainSplitter(NamedTuple):
    text_spans: Callable[[str], list[Span]]

    def split(self, texts: Sequence[str]) -> Tokens:
        return reference_split(texts, self.text_spans)


def _new_splitter(affix_rules: AffixTokeniser | None) -> Any:
    if compiled := kernel("segmentation._splitter"):
        return compiled.Splitter(affix_rules)
    return _PlainSplitter(affix_rules.text_spans if affix_rules else _chunk_spans)


class Tokeniser:
    """Cuts text by one language's rules. With no language, it only splits at white space. Threads may share it."""

    def __init__(self, lang: str | None, *, is_quiet: bool = False) -> None:
        rules = rules_or_tokenizer(lang, is_quiet) if lang else None
        if lang and not isinstance(rules, Rules):
            self._splitters = Pool[Any](lambda: _PlainSplitter(_SpacyTokenizer(lang).text_spans))
        else:
            self._splitters = Pool(partial(_new_splitter, AffixTokeniser(rules) if rules else None))

    def split(self, texts: Sequence[str]) -> Tokens:
        """Cuts each text."""
        splitter = self._splitters.borrow()
        tokens: Tokens = splitter.split(texts)
        self._splitters.give_back(splitter)
        return tokens


@lru_cache(maxsize=16)
def tokeniser_for(lang: str | None) -> Tokeniser:
    """Returns the shared tokeniser of a language, by its code. With None it has spaCy's multi-language rules."""
    return Tokeniser(two_letter_code(lang or "") or lang or "xx")
