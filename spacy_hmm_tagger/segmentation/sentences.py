"""Settles the sentence ends that the HMM proposes, for a model with no learned segmenter.

The HMM has learnt where sentences end, but it sees only the two words beside an end. Typography gives a wider view.
A full stop after an abbreviation is judged by whether the next word opens a sentence, as in Kiss and Strunk,
"Unsupervised multilingual sentence boundary detection" (2006); here the tags say whether its capital is a name's.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..native import kernel
from ..tagsets.states import States
from ..tagsets.ud import word_set
from ..text.case import is_symbol
from . import english
from .layout import BULLETS, NUMBERING
from .marks import CLOSERS, FULL_STOPS, LAST_CHARACTERS, is_numbering, possible_ends

_SPACED_CLOSERS = word_set("'' ) ] }")
_OPENERS = word_set("`` ` \" ' ( [ * _ ¿ ¡")
_EMOTICON = re.compile(r"[:;=]['-]?[()DPp]+|<3")
_FOOTNOTED = r"""[.!?]["')]?\[\d[\d\[\],-]*$"""  # spaCy leaves "ended.[4" in one piece
_DOTTED = re.compile(r"(?:[^\W\d]{1,2}\.)+[^\W\d]{1,2}|[^\W\d]")
_NO_VOWEL = re.compile(r"[B-DF-HJ-NP-TV-XZb-df-hj-np-tv-xz][b-df-hj-np-tv-xz]{1,4}")
_MARKER = rf"[{BULLETS}]? ?\(?({NUMBERING}) ?(\. ?\)|[.)]) (?=[^\Wa-z\d])|[{BULLETS}]"
_NO_MARKERS = word_set("I A `` ` \" '")  # which often open a paragraph
_FUNCTION_WORDS = word_set("DET PRON SCONJ ADV AUX INTJ")
_LONGEST_BRACKET = 40  # in tokens, on either side of an end
_LONGEST_SPEAKER = 5


def ends_by_punctuation(words: Sequence[str], spaces: Sequence[object]) -> np.ndarray:
    """For a method that finds no ends: a full stop, perhaps quotes, a space, and no lower-case letter after it."""
    ends, has_stopped = np.zeros(len(words), bool), False
    for place, word in enumerate(words[:-1]):
        has_stopped = (bool(word) and FULL_STOPS.issuperset(word)) or (has_stopped and word in CLOSERS)
        if has_stopped and spaces[place] and not words[place + 1][:1].islower():
            ends[place], has_stopped = True, False
    return ends


def _opens_prose(word: str) -> bool:
    """Whether a segment that begins with it is surely no list."""
    return (word.isalpha() and len(word) > 1) or word in _NO_MARKERS


class SentenceEnds:
    """Settles the ends of one run of normalised tokens, none of them blank. `proposed` are the HMM's."""

    __slots__ = ("_found", "_is_english", "_proposed", "_spaces", "_start", "_states", "_stop", "_words")

    def __init__(
        self, words: Sequence[str], spaces: Any, proposed: Any, found: Any, states: States, is_english: bool
    ) -> None:
        self._words, self._spaces, self._proposed, self._found = words, spaces, proposed, found
        self._states, self._is_english = states, is_english
        self._start = self._stop = 0  # of the sentence in hand, and of its segment

    def offsets(self, segments: Sequence[int]) -> list[int]:
        """For each sentence, how many tokens there are up to its end. `segments` gives the same for each segment."""
        offsets, is_english = [], self._is_english
        for segment_stop in segments:
            for stop in self._list_items(segment_stop) if self._start < segment_stop else ():
                self._stop, settled = stop, self._start
                for place, is_plain in possible_ends(self._words, self._proposed, self._start, stop - 1, is_english):
                    if place < settled:
                        continue
                    settled = place + 1 if is_plain else self._past_marks(place) + 1
                    if is_plain or (settled < self._stop and self._is_end(place, settled)):
                        offsets.append(settled)
                        self._start = settled
                offsets.append(self._stop)
                self._start = self._stop
        return offsets

    def _upos(self, place: int) -> str | None:
        return self._states.items[self._found[place]].upos

    def _list_items(self, stop: int) -> list[int]:
        """Where each item stops, if the segment is a list on one line: "1. Rinse 2. Boil". Else only its own stop."""
        words, start = self._words, self._start
        if _opens_prose(words[start]):
            return [stop]
        marker, stops = re.match(_MARKER, " ".join(words[start : start + 5])), list[int]()
        for place in range(start + 3, stop - 1) if marker else ():
            assert marker is not None
            later = re.match(_MARKER, " ".join(words[place : place + 5])) if words[place][0] != "." else None
            if later and _follows(marker, later) and (not stops or place > stops[-1] + 2):
                stops.append(place)
                marker = later
        return [*stops, stop]

    def _past_marks(self, end: int) -> int:
        """The last of what belongs to the sentence before it: more stops, closing marks, footnotes and emoji."""
        words, stop = self._words, self._stop
        has_stopped = words[end][-1] in LAST_CHARACTERS
        while end + 1 < stop and not (following := words[end + 1]).isalpha():
            if following == "[" and end + 3 < stop and words[end + 2][:1].isdigit() and words[end + 3] == "]":
                end += 3
            elif (
                FULL_STOPS.issuperset(following)
                or _EMOTICON.fullmatch(following)
                or (has_stopped and following in CLOSERS and not self._spaces[end])
                or (following in _SPACED_CLOSERS and not (self._proposed[end] and following == "''"))
                or (following in "\"'" and self._proposed[end + 1] and not self._proposed[end])
            ):
                end += 1
            else:
                break
        return end

    def _first_word(self, place: int) -> int:
        """Of a sentence that would begin there, after any opening marks."""
        while place < self._stop - 1 and self._words[place] in _OPENERS:
            place += 1
        return place

    def _is_end(self, place: int, after: int) -> bool:
        """Whether a sentence ends with the marks from `place` up to `after`."""
        words, first = self._words, self._first_word(after)
        word, following, is_proposed = words[place], words[first], any(self._proposed[place:after])
        if following[0] in ",;" or following == "'s" or is_numbering(words, self._start, after):
            return False
        if not following[0].isupper() and self._is_in_brackets(after):
            return False
        if word == ")" and following[0].islower() and words[place - 1][-1].isalnum():
            return False
        has_capitals = words[self._first_word(self._start)][0].isupper()
        # Whoever began this sentence with a capital would begin the next with one too.
        goes_on = following[0].islower() and has_capitals
        marks = "".join(words[place:after])
        if word == "]" and re.search(_FOOTNOTED, words[place - 1]):
            return following[0].isupper()
        if word[-1] not in LAST_CHARACTERS:
            is_emoji = bool(_EMOTICON.fullmatch(word)) and following[0].islower()
            is_held = word == ":" and self._is_english
            return is_proposed and bool(self._spaces[after - 1]) and not (goes_on or is_emoji or is_held)
        if not self._is_english:
            return is_proposed and not (goes_on and not FULL_STOPS.issuperset(marks))
        if ".." in marks and FULL_STOPS.issuperset(word):
            if "...." in marks and following[0].isupper():
                return True
            return not goes_on and (is_proposed and following != "I")
        if word[-1] == "." and word == marks.rstrip(")"):
            verdict = self._after_abbreviation(place, first, is_proposed)
            if verdict is not None:
                return verdict
        if len(marks) > len(word) and not FULL_STOPS.issuperset(marks):
            if goes_on or (word[-1] != "." and "'" in marks.replace('"', "'") and self._names_speaker(after)):
                return False
        elif word == "!" and goes_on and self._upos(place - 1) == "PROPN":
            return False
        return is_proposed or following[0].isupper()

    def _is_in_brackets(self, after: int) -> bool:
        before = self._words[max(self._start + 1, after - _LONGEST_BRACKET) : after]
        if before.count("(") <= before.count(")"):
            return False
        later = self._words[after : min(self._stop, after + _LONGEST_BRACKET)]
        return ")" in later and "(" not in later[: later.index(")")]

    def _after_abbreviation(self, place: int, first: int, is_proposed: bool) -> bool | None:
        """Whether the full stop ends a sentence, if it may be an abbreviation's. `first` is the next word's place."""
        words, following = self._words, self._words[first]
        is_joined = words[place] == "." and place > self._start and not self._spaces[place - 1]
        written = words[place - 1] if is_joined else words[place][:-1]
        stem = written.lower()
        if stem in english.LEADING and (len(stem) > 1 or written == stem):
            return False
        if following[0].isdigit() and (stem in english.BEFORE_NUMBERS or words[place - 2 : place] == ["N", "°"]):
            return False
        is_listed = stem in english.ABBREVIATIONS
        if not (is_listed or _DOTTED.fullmatch(stem) or (written and not is_joined) or _NO_VOWEL.fullmatch(written)):
            return False if stem == "in" and following[0].islower() and words[place - 2][0].isdigit() else None
        opens_sentence = self._upos(first) in _FUNCTION_WORDS
        if not following[0].isupper():
            # In text without capitals, only the tags can tell.
            lacks_capitals = words[self._first_word(self._start)].islower()
            return is_proposed and lacks_capitals and following[0].islower() and self._upos(first) == "PRON"
        if words[first + 1 : first + 2] == ["."] or following.endswith("."):
            return False
        if following.isupper() or self._upos(first) in ("PROPN", "ADJ", "NOUN", None):
            is_trailing = stem in english.TRAILING and written == stem
            return (
                (opens_sentence and (is_proposed or following != "I"))
                or is_trailing
                or (is_proposed and not is_listed and len(stem) > 1)
            )
        return True

    def _names_speaker(self, after: int) -> bool:
        """Whether the words after a quotation say who spoke it: "Stop!" the old man cried."""
        for place in range(after, min(after + _LONGEST_SPEAKER, self._stop)):
            if self._words[place].lower() in english.REPORTING_VERBS:
                subject = self._words[after]
                return subject == "I" or subject.isupper() or self._upos(after) in ("PROPN", "NOUN", "ADJ")
            if is_symbol(self._words[place]) and self._words[place] != ".":
                break
        return False


def _follows(marker: re.Match[str], later: re.Match[str]) -> bool:
    """Whether a list's next item would have the later marker."""
    if not marker[1] or not later[1]:
        return marker[0] == later[0]
    if marker[2] != later[2] or (marker[0][0] in BULLETS) != (later[0][0] in BULLETS):
        return False
    if marker[1].isdecimal():
        return later[1] == str(int(marker[1]) + 1)
    return len(marker[1]) == 1 and later[1] == chr(ord(marker[1]) + 1)


def settled_ends(
    words: list[str],
    spaces: Any,
    ends: np.ndarray,
    found: np.ndarray,
    offsets: Sequence[int],
    states: States,
    is_english: bool,
) -> np.ndarray:
    """Whether each token ends a sentence. `words` are normalised, and `ends` and `found` are from the search."""
    compiled = kernel("segmentation._marks") if words and len(offsets) == 1 and _opens_prose(words[0]) else None
    settled: np.ndarray | None = compiled and compiled.plain_ends(words, ends, is_english)
    if settled is not None:
        return settled
    settled = np.zeros(len(words), bool)
    spaces = np.ones(len(words), bool) if spaces is None else spaces
    if all(words):
        places = SentenceEnds(words, spaces, ends, found, states, is_english).offsets(offsets)
        for offset in places:
            settled[offset - 1] = True
        return settled
    is_blank = np.array([not word for word in words])
    visible = np.flatnonzero(~is_blank)
    spaces = np.logical_or(spaces, np.append(is_blank[1:], True))
    counts = np.searchsorted(visible, offsets).tolist()
    # A blank token stays with the sentence before it.
    lasts = np.append(visible[1:], len(words)) - 1
    lasts = np.minimum(lasts, np.array(offsets)[np.searchsorted(offsets, visible, "right")] - 1)
    settled[lasts] = settled_ends(
        list(filter(None, words)), spaces[visible], ends[visible], found[visible], counts, states, is_english
    )
    return settled
