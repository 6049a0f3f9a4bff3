"""The learned tokeniser: a linear model decides each gap that the corpus cuts only sometimes."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from ..languages.conventions import Conventions
from ..learning.hashed import checked_table, positive_places
from ..storage.modelfile import Parts, within
from ..tables.keys import EMPTY_KEY, extend_key
from ..text.letters import has_accent
from ..text.normalise import WRAP_INSIDE_WORD
from .characters import KIND_BITS, MARK, describe
from .gaps import CUT, JOINED, TEMPLATES, Gaps, TokenStatistics, gap_code
from .layout import has_line_break
from .protected import protected_spans
from .punctuation import PunctuationRules
from .tokenise import Tokens

_LONGEST_PIECE = 20_000  # characters that are read at once
_LAST_BREAK = re.compile(r"(?s).*(?:[\n。！？]|[.!?] )|.*\s")
_WRAP = r"[ \t]?(?:\r\n?|\n)[ \t]*"
_MOST_REMEMBERED = 4096


def _holds_on(character: str) -> bool:
    """Says whether a character belongs to the one before it, as an accent or the vowel of a Korean syllable does."""
    return describe(character) % (1 << KIND_BITS) >= MARK or "\u1160" <= character <= "\u11ff"


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    start = 0
    while len(text) - start > _LONGEST_PIECE:
        last_break = _LAST_BREAK.match(text, start + _LONGEST_PIECE // 2, start + _LONGEST_PIECE)
        stop = last_break.end() if last_break else start + _LONGEST_PIECE
        while stop < len(text) and _holds_on(text[stop]):
            stop += 1
        yield start, text[start:stop]
        start = stop
    yield start, text[start:]


def _as_in_a_treebank(text: str) -> tuple[str, list[int]]:
    """Returns the text in NFC and on one line, and the offset at which each of those characters was typed.

    A line break becomes a space, or nothing in a script that has no spaces.
    """
    typed = dict(enumerate(text))
    for pattern, replacement in (_WRAP, " "), (WRAP_INSIDE_WORD, ""):
        for wrap in re.finditer(pattern, text):
            typed.update(dict.fromkeys(range(*wrap.span()), ""))
            typed[wrap.start()] = replacement
    if not unicodedata.is_normalized("NFC", text):
        letter = 0
        for place in range(1, len(text)):
            if _holds_on(text[place]):
                typed[letter], typed[place] = typed[letter] + typed[place], ""
            else:
                letter = place
        typed = {place: unicodedata.normalize("NFC", part) for place, part in typed.items()}
    return "".join(typed.values()), [place + at for place, part in typed.items() for at in range(len(part))]


def cut_offsets(text: str, starts: np.ndarray) -> bytes:
    """Says for each offset of the text, and for its end, whether a token starts there."""
    is_cut = np.zeros(len(text) + 1, bool)
    is_cut[starts] = True
    return is_cut.tobytes()


def known_tokens(statistics: TokenStatistics) -> Callable[[str], bool]:
    """Returns a function that says whether the corpus has a token."""

    @lru_cache(_MOST_REMEMBERED)
    def is_known(token: str) -> bool:
        key = EMPTY_KEY
        for character in token:
            key = extend_key(key, describe(character) << 1)
        place = statistics.prefixes.searchsorted(np.uint64(key))
        is_prefix = place < len(statistics.prefixes) and statistics.prefixes[place] == key
        return bool(is_prefix and statistics.folds[place])

    return is_known


class LearnedTokeniser:
    """Cuts text into tokens as a treebank does. Threads may share it.

    Args:
        parts: What `learn_tokeniser` gave.
        conventions: Those of the model's language.
    """

    def __init__(self, parts: Parts, conventions: Conventions) -> None:
        statistics = TokenStatistics.from_parts(parts)
        self._weights = checked_table(parts["weights"])
        self._reader, self._cut_tokens = gap_code().GapReader(statistics), gap_code().cut_tokens
        self._open_gaps = gap_code().open_gaps
        self._rules = PunctuationRules(conventions, known_tokens(statistics), parts.get("switched_off", ()))
        unaccented = within("unaccented", parts)
        self._for_unaccented_text = LearnedTokeniser(unaccented, conventions) if unaccented else None

    def _decided(self, text: str) -> Gaps:
        """Decides each gap: by the model, then by the rules of punctuation, and then around what must stay whole."""
        if self._for_unaccented_text and not has_accent(text):
            return self._for_unaccented_text._decided(text)
        gaps: Gaps = self._reader.read(text)
        offsets, states, attributes = gaps
        for place in positive_places(attributes, self._open_gaps(states), TEMPLATES, self._weights):
            states[place] = CUT
        for _, offset, is_cut, _ in self._rules.corrections(text, cut_offsets(text, offsets[states == CUT])):
            states[offsets.searchsorted(offset)] = CUT if is_cut else JOINED
        for span in protected_spans(text):
            first, stop = offsets.searchsorted(span)
            states[first:stop], states[first] = JOINED, CUT
            if stop < len(states) and not _holds_on(text[offsets[stop]]):
                states[stop] = CUT
        return gaps

    def _split_piece(self, text: str, base: int) -> tuple[list[str], np.ndarray, np.ndarray]:
        """Returns the tokens, their offsets counted from `base`, and whether white space or the end follows each."""
        if unicodedata.is_normalized("NFC", text) and not has_line_break(text.strip()):
            tokens: tuple[list[str], np.ndarray, np.ndarray] = self._cut_tokens(text, self._decided(text), base)
            return tokens
        plain, origins = _as_in_a_treebank(text)
        words, starts, _ = self._cut_tokens(plain, self._decided(plain), 0)
        origins.append(len(text))
        typed_starts = [origins[start] for start in starts.tolist()]
        typed_stops = [origins[start + len(word)] for word, start in zip(words, starts.tolist(), strict=True)]
        words = [text[start:stop].rstrip() for start, stop in zip(typed_starts, typed_stops, strict=True)]
        following = (
            text[start + len(word) : start + len(word) + 1] for word, start in zip(words, typed_starts, strict=True)
        )
        return words, base + np.array(typed_starts, np.int64), np.array([not one.strip() for one in following], bool)

    def split(self, texts: Sequence[str]) -> Tokens:
        """Cuts each text."""
        if len(texts) == 1 and len(texts[0]) <= _LONGEST_PIECE:
            words, starts, spaces = self._split_piece(str(texts[0]), 0)
            return Tokens(words, starts, spaces, [len(words)])
        words, segment_stops, arrays = [], [], [(np.zeros(0, np.int64), np.zeros(0, bool))]
        for text in texts:
            for base, piece in _pieces(str(text)):
                in_piece, starts, spaces = self._split_piece(piece, base)
                if in_piece and (stop := starts[-1] + len(in_piece[-1])) < len(text):
                    spaces[-1] = text[stop].isspace()
                words += in_piece
                arrays.append((starts, spaces))
            segment_stops.append(len(words))
        starts, spaces = map(np.concatenate, zip(*arrays, strict=True))
        return Tokens(words, starts, spaces, segment_stops)
