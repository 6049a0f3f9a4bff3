"""Applies spaCy's tokeniser rules, and gives the tokens that spaCy gives.

A chunk is the text between two runs of white space. Marks are taken off its ends, and what is left is cut at its
infixes. Then, wherever a run of tokens spells a special case such as "a.m." or ":)", that case's tokens replace it.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

from ..sharing import cached_property
from .rules import Rules

# The rules take time that grows with the square of a chunk's length, so a longer one is one token.
LONGEST_CHUNK = 499
CHUNK = re.compile(r"\S+")
_LETTERS = re.compile("[a-zA-Z]*")
_AFFIX_RUNS = ("US", *"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")  # as in US$, 's and °C
Span = tuple[int, int]


def _as_typed(pieces: Sequence[str], typed: str) -> list[str] | None:
    """Cuts a chunk with decomposed accents at the places where its composed form was cut, if that can be done."""
    cut, start = [], 0
    for piece in pieces:
        ends = range(min(start + 4 * len(piece), len(typed)), start, -1)
        stop = next((end for end in ends if unicodedata.normalize("NFC", typed[start:end]) == piece), None)
        if stop is None:
            return None
        cut.append(typed[start:stop])
        start = stop
    return cut if start == len(typed) else None


class AffixTokeniser:
    """Cuts chunks, or whole texts, by one language's rules."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._remembered_pieces = lru_cache(1 << 14)(self._pieces)
        self._remembered_spans = lru_cache(1 << 14)(self._run_spans)

    def _is_inert(self, text: str) -> bool:
        """Says whether the text is only letters that no affix rule can match, so that none need be tried."""
        return self._rules.letters_are_inert and text.isalpha() and text.isascii()

    def _prefix(self, text: str) -> str:
        match = self._rules.prefix_search(text)
        return text[: match.end() - match.start()] if match else ""

    def _suffix(self, text: str) -> str:
        # Searching is slow, and it can skip the letters that a word begins with.
        letters = _LETTERS.match(text) if self._rules.letters_are_inert else None
        match = self._rules.suffix_search(text, letters.end() if letters else 0)
        return text[len(text) - match.end() + match.start() :] if match else ""

    def _split_inside(self, core: str) -> list[str]:
        token_match, url_match = self._rules.token_match, self._rules.url_match
        if self._is_inert(core) or (token_match and token_match(core)) or (url_match and url_match(core)):
            return [core]
        cuts = [place for match in self._rules.infix_finditer(core) if match.start() for place in match.span()]
        return [core[start:stop] for start, stop in pairwise([0, *cuts, len(core)]) if start < stop]

    def _by_affixes(self, core: str, use_special_cases: bool = True) -> list[str]:
        """Takes prefixes and suffixes off in turn, as spaCy does: "(don't!)" gives ( do n't ! )."""
        special = self._rules.special_cases if use_special_cases else {}
        token_match = self._rules.token_match
        before: list[str] = []
        after: list[str] = []
        while core and core not in special and not self._is_inert(core) and not (token_match and token_match(core)):
            prefix = self._prefix(core)
            suffix = "" if prefix and core[len(prefix) :] in special else self._suffix(core[len(prefix) :])
            if suffix and core[: -len(suffix)] in special:
                prefix = ""
            if not prefix and not suffix:
                break
            if prefix:
                before.append(prefix)
            if suffix:
                after.append(suffix)
            core = core[len(prefix) : len(core) - len(suffix)]
        if core in special:
            return [*before, *special[core], *reversed(after)]
        middle = self._split_inside(core) if core else []
        return [*before, *middle, *reversed(after)]

    def _pieces(self, chunk: str) -> list[str]:
        """Returns a chunk's tokens, before special cases are looked for among them."""
        if len(chunk) > LONGEST_CHUNK:
            return [chunk]
        if not chunk.isascii() and len(composed := unicodedata.normalize("NFC", chunk)) < len(chunk):
            return _as_typed(self._by_affixes(composed), chunk) or self._by_affixes(chunk)
        return self._by_affixes(chunk)

    @cached_property
    def _patterns(self) -> dict[str, set[tuple[str, ...]]]:
        """Returns the special cases that the affix rules would cut up, as they would cut them, by their first piece."""
        patterns: dict[str, set[tuple[str, ...]]] = {}
        for text in self._rules.special_cases:
            if self._is_inert(text) or text.isspace():
                continue
            if " " in text or self._prefix(text) or self._suffix(text) or any(self._rules.infix_finditer(text)):
                pieces = tuple(piece for chunk in text.split() for piece in self._by_affixes(chunk, False))
                patterns.setdefault(pieces[0], set()).add(pieces)
        return patterns

    @cached_property
    def _starts_of_spaced_cases(self) -> set[str]:
        spaced = (text for text in self._rules.special_cases if " " in text.strip())
        return {self._by_affixes(text.split()[0], False)[-1] for text in spaced}

    def _matches(self, pieces: Sequence[str]) -> Iterator[Span]:
        for start, piece in enumerate(pieces):
            for pattern in self._patterns.get(piece, ()):
                if tuple(pieces[start : start + len(pattern)]) == pattern:
                    yield start, start + len(pattern)

    def noticed_runs(self) -> set[str] | None:
        """Returns the runs of ASCII letters or digits that the rules know by spelling, or None if any may matter.

        Among punctuation, they see only the capitals at the ends of any other run, and in an address its length.
        """
        if not self._rules.letters_are_inert:
            return None
        return {*re.findall("[a-zA-Z]+|[0-9]+", " ".join(self._rules.special_cases)), *_AFFIX_RUNS}

    def chunk_tokens(self, chunk: str) -> list[str] | None:
        """Returns the chunk's tokens, or None if they depend on the chunks around it, as very few do."""
        if self._is_inert(chunk) and chunk not in self._rules.special_cases:
            return [chunk]
        pieces = self._pieces(chunk)
        if pieces[-1] in self._starts_of_spaced_cases:
            return None
        for start, stop in self._matches(pieces):
            matched = tuple(pieces[start:stop])
            if self._rules.special_cases.get("".join(matched), matched) != matched:
                return None
        return pieces

    def _with_special_cases(self, text: str, spans: list[Span]) -> Iterator[Span]:
        """Puts the special cases' tokens in place of their pieces.

        Where matches overlap, the longest wins, and then the first. Even a loser keeps shorter ones out.
        """
        winners: dict[int, int] = {}
        claimed: set[int] = set()
        matches = self._matches([text[start:stop] for start, stop in spans])
        for first, stop in sorted(matches, key=lambda match: (match[0] - match[1], match[0])):
            if first not in claimed and stop - 1 not in claimed:
                winners[first] = stop
            claimed.update(range(first, stop))
        place = 0
        while place < len(spans):
            stop = winners.get(place, place + 1)
            start = spans[place][0]
            case = self._rules.special_cases.get(text[start : spans[stop - 1][1]]) if place in winners else None
            yield from pairwise(accumulate(map(len, case), initial=start)) if case else spans[place:stop]
            place = stop

    @cached_property
    def _neighbours(self) -> set[tuple[str, str]]:
        """Returns the pairs of pieces that stand side by side in some pattern."""
        return {pair for patterns in self._patterns.values() for pattern in patterns for pair in pairwise(pattern)}

    def _run_spans(self, run: str) -> list[Span]:
        """Returns the spans of the tokens in some chunks that have single spaces between them."""
        spans: list[Span] = []
        for chunk in CHUNK.finditer(run):
            spans += pairwise(accumulate(map(len, self._chunk_pieces(chunk[0])), initial=chunk.start()))
        return list(self._with_special_cases(run, spans))

    def _chunk_pieces(self, chunk: str) -> list[str]:
        return self._remembered_pieces(chunk) if len(chunk) <= LONGEST_CHUNK else [chunk]

    def _runs(self, text: str) -> Iterator[Span]:
        """Yields the stretches of a text that no special case reaches out of. Nearly all are one chunk."""
        start, stop, last, neighbours = 0, 0, "", self._neighbours
        for chunk in CHUNK.finditer(text):
            pieces = self._chunk_pieces(chunk[0])
            # spaCy makes a token of any white space but a single space, and no special case reaches across that.
            if (last, pieces[0]) not in neighbours or text[stop : chunk.start()] != " ":
                yield start, stop
                start = chunk.start()
            stop, last = chunk.end(), pieces[-1]
        yield start, stop

    def text_spans(self, text: str) -> list[Span]:
        """Returns where each token of a text starts and stops."""
        spans = []
        for run_start, run_stop in self._runs(text):
            spans_of = self._remembered_spans if run_stop - run_start <= LONGEST_CHUNK else self._run_spans
            spans += [(run_start + start, run_start + stop) for start, stop in spans_of(text[run_start:run_stop])]
        return spans
