"""The learned tokeniser: a linear model decides each gap that the corpus cuts only sometimes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..languages.conventions import Conventions
from ..learning.hashed import Choices, checked_table, fit_table, positive_places, table_size, template_slots
from ..native import is_compiled
from ..storage.modelfile import Parts, checked, within
from ..tables.keys import EMPTY_KEY, extend_key, extend_keys
from ..text.letters import has_accent
from ..text.normalise import WRAP_INSIDE_WORD
from . import gaps as reference
from .characters import CASED, DIGIT, KIND_BITS, MARK, PUNCTUATION, describe
from .gaps import CHARACTER, CUT, EVERY_FOLD, JOINED, KIND, LONGEST_KNOWN, OPEN, TEMPLATES, Gaps, Habits
from .layout import has_line_break
from .protected import protected_spans
from .punctuation import PunctuationRules
from .tokenise import Tokens

FOLDS = 8
_LONGEST_PIECE = 20_000  # characters that are read at once
_LAST_BREAK = re.compile(r"(?s).*(?:[\n。！？]|[.!?] )|.*\s")
# Two kinds are in doubt if their rarer answer has this share. Below it, only pairs of characters are.
_LEAST_DOUBT = 0.02
# A rule of punctuation is switched off if the corpus breaks it this often, and in this share of its cases.
_LEAST_BREACHES, _LEAST_SHARE_OF_BREACHES = 3, 0.3
_WRAP = r"[ \t]?(?:\r\n?|\n)[ \t]*"
_MOST_EXAMPLES = 600_000
_MOST_REMEMBERED = 4096
_NO_KEYS = np.zeros(0, np.uint64)

# A text of the corpus, and the offset at which each of its tokens starts.
Passage = tuple[str, np.ndarray]


def _kernel() -> Any:
    if not is_compiled():
        return reference
    from . import _gaps

    return _gaps


def _holds_on(character: str) -> bool:
    """Whether it belongs to the character before it, as an accent or the vowel of a Korean syllable does."""
    return describe(character) % (1 << KIND_BITS) >= MARK or "\u1160" <= character <= "\u11ff"


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    start = 0
    while len(text) - start > _LONGEST_PIECE:
        found = _LAST_BREAK.match(text, start + _LONGEST_PIECE // 2, start + _LONGEST_PIECE)
        stop = found.end() if found else start + _LONGEST_PIECE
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


def _cut_offsets(text: str, starts: np.ndarray) -> bytes:
    """Says for each offset of the text, and for its end, whether a token starts there."""
    is_cut = np.zeros(len(text) + 1, bool)
    is_cut[starts] = True
    return is_cut.tobytes()


def _is_known(habits: Habits, token: str) -> bool:
    key = EMPTY_KEY
    for character in token:
        key = extend_key(key, describe(character) << 1)
    place = habits.prefixes.searchsorted(np.uint64(key))
    return bool(place < len(habits.prefixes) and habits.prefixes[place] == key and habits.folds[place])


class LearnedTokeniser:
    """Cuts text into tokens as a treebank does. Threads may share it.

    Args:
        parts: What `learn_tokeniser` gave.
        conventions: Those of the model's language.
    """

    def __init__(self, parts: Parts, conventions: Conventions) -> None:
        doubts, prefixes = (checked(parts[name], np.uint64, None) for name in ("doubts", "prefixes"))
        habits = Habits(doubts, prefixes, checked(parts["folds"], np.uint8, len(prefixes)))
        self._weights = checked_table(parts["weights"])
        self._reader, self._cut_tokens = _kernel().GapReader(habits), _kernel().cut_tokens
        self._open_gaps = _kernel().open_gaps
        is_known = lru_cache(_MOST_REMEMBERED)(partial(_is_known, habits))
        self._rules = PunctuationRules(conventions, is_known, parts.get("switched_off", ()))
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
        for _, offset, is_cut in self._rules.corrections(text, _cut_offsets(text, offsets[states == CUT])):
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
        words, offsets, arrays = [], [], [(np.zeros(0, np.int64), np.zeros(0, bool))]
        for text in texts:
            for base, piece in _pieces(str(text)):
                found, starts, spaces = self._split_piece(piece, base)
                if found and (stop := starts[-1] + len(found[-1])) < len(text):
                    spaces[-1] = text[stop].isspace()
                words += found
                arrays.append((starts, spaces))
            offsets.append(len(words))
        starts, spaces = map(np.concatenate, zip(*arrays, strict=True))
        return Tokens(words, starts, spaces, offsets)


def _doubts(passages: Sequence[Passage]) -> np.ndarray:
    reader = _kernel().GapReader(Habits(_NO_KEYS, _NO_KEYS, np.zeros(0, np.uint8)))
    totals, exceptions, pairs, marks = Counter[int](), Counter[int](), dict[int, int](), set[int]()
    letters = cased = 0
    for text, starts in passages:
        offsets, _, attributes = reader.read(text)
        characters, kinds = (attributes[:, name].astype(np.int64) >> 1 for name in (CHARACTER, KIND))
        is_spaced, is_cut = attributes[1:, KIND] & 1, np.isin(offsets[1:], starts)
        marks.update(np.unique(characters[kinds >= PUNCTUATION]).tolist())
        letters, cased = letters + int((kinds < DIGIT).sum()), cased + int((kinds == CASED).sum())
        by_kind, by_character = (side[:-1] << 26 | side[1:] << 1 | is_spaced for side in (kinds, characters))
        has_default = (is_spaced == 1) | ((kinds[:-1] == kinds[1:]) & (kinds[1:] <= DIGIT))
        is_exception = has_default & (is_cut != is_spaced)
        totals.update(dict(zip(*(side.tolist() for side in np.unique(by_kind, return_counts=True)), strict=True)))
        exceptions.update(by_kind[is_exception].tolist())
        pairs.update(zip(by_character[is_exception].tolist(), by_kind[is_exception].tolist(), strict=True))
    # A Latin word inside Chinese stays a word, whatever the treebank has done to a few.
    foreign = {reference.pair_key(CASED, CASED, spaced) for spaced in (False, True)} if 2 * cased < letters else set()
    doubted = {kinds for kinds, count in exceptions.items() if count >= _LEAST_DOUBT * totals[kinds]} - foreign
    doubted |= {pair for pair, kinds in pairs.items() if kinds not in doubted | foreign}
    return np.array(sorted(doubted | set(map(reference.mark_key, marks))), np.uint64)


def _habits(passages: Sequence[Passage]) -> Habits:
    doubts = _doubts(passages)
    reader = _kernel().GapReader(Habits(doubts, _NO_KEYS, np.zeros(0, np.uint8)))
    found, folds = [_NO_KEYS], [np.zeros(0, np.uint8)]
    for number, (text, starts) in enumerate(passages):
        offsets, states, attributes = reader.read(text)
        places = np.searchsorted(offsets, starts)
        stops, keys = np.append(places[1:], len(offsets)), np.full(len(places), EMPTY_KEY, np.uint64)
        is_gap = np.append(states != JOINED, True)
        for length in range(LONGEST_KNOWN):
            characters = attributes[places, CHARACTER]
            keys, places = extend_keys(keys, characters if length else characters >> 1 << 1), places + 1
            is_whole = places >= stops
            for is_kept, fold in (is_whole, 1 << number % FOLDS), (is_gap[places] & ~is_whole, 0):
                found.append(np.unique(keys[is_kept]))
                folds.append(np.full(len(found[-1]), fold, np.uint8))
            keys, places, stops = keys[~is_whole], places[~is_whole], stops[~is_whole]
            if not len(keys):
                break
    prefixes, numbers = np.unique(np.concatenate(found), return_inverse=True)
    merged = np.zeros(len(prefixes), np.uint8)
    np.bitwise_or.at(merged, numbers, np.concatenate(folds))
    return Habits(doubts, prefixes, merged)


def _contradicted_rules(passages: Sequence[Passage], rules: PunctuationRules) -> list[str]:
    """Names the rules of punctuation that the corpus does not keep to."""
    breaches, demands = Counter[str](), Counter[str]()
    for text, starts in passages:
        breaches.update(correction.rule for correction in rules.corrections(text, _cut_offsets(text, starts)))
        # Each demand is broken either by cutting everywhere or by cutting nowhere.
        for is_cut in (b"\0", b"\1"):
            demands.update(correction.rule for correction in rules.corrections(text, is_cut * (len(text) + 1)))
    least = {rule: max(_LEAST_BREACHES, _LEAST_SHARE_OF_BREACHES * count) for rule, count in demands.items()}
    return sorted(rule for rule, count in breaches.items() if count >= least[rule])


def learn_tokeniser(passages: Sequence[Passage], conventions: Conventions) -> Parts:
    """Learns a `LearnedTokeniser`'s parts.

    Each passage knows only the tokens of other folds, or known tokens would be trusted too much.
    """
    habits = _habits(passages)
    reader, slots, answers = _kernel().GapReader(habits), [], []
    # Steps of the golden ratio visit the corpus evenly, in case it is not all needed.
    for number in sorted(range(len(passages)), key=lambda number: number * 0.618034 % 1):
        text, starts = passages[number]
        offsets, states, attributes = reader.read(text, EVERY_FOLD ^ 1 << number % FOLDS)
        places = np.flatnonzero(states == OPEN).astype(np.int32)
        slots.append(template_slots(attributes, places, TEMPLATES))
        answers.append(np.isin(offsets[places], starts))
        if sum(map(len, answers)) > _MOST_EXAMPLES:
            break
    choices = Choices.yes_or_no(np.concatenate(slots), np.concatenate(answers))
    rules = PunctuationRules(conventions, lru_cache(_MOST_REMEMBERED)(partial(_is_known, habits)), ())
    return {
        **habits._asdict(),
        "weights": fit_table(choices, table_size(choices.slots.size)),
        "switched_off": _contradicted_rules(passages, rules),
    }
