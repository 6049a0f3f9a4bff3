"""Finds the items of a list that is written on one line: "1. Rinse 2. Boil"."""

import re
from collections.abc import Sequence

from ..tagsets.ud import word_set
from .layout import BULLETS, NUMBERING

_MARKER = rf"[{BULLETS}]? ?\(?(?P<number>{NUMBERING}) ?(?P<closer>\. ?\)|[.)]) (?=[^\Wa-z\d])|[{BULLETS}]"
NO_MARKERS = word_set("I A `` ` \" ' « „ “")  # These often open a paragraph.
_LONGEST_MARKER, _SHORTEST_ITEM = 5, 3  # in tokens
_MOST_DIGITS = 3  # of an item's number


def _opens_prose(word: str) -> bool:
    """Says whether a segment that begins with the word is surely no list."""
    is_word = word.isalpha() and (len(word) > 1 or not word.isascii())
    return is_word or (word.isdecimal() and len(word) > _MOST_DIGITS) or word in NO_MARKERS


def _marker_at(words: Sequence[str], place: int) -> re.Match[str] | None:
    return re.match(_MARKER, " ".join(words[place : place + _LONGEST_MARKER]))


def _follows(marker: re.Match[str], later: re.Match[str]) -> bool:
    """Says whether a list's next item would have the later marker, as "b)" follows "a)"."""
    number, later_number = marker["number"], later["number"]
    if not number or not later_number:
        return marker[0] == later[0]
    has_bullet, later_has_bullet = marker[0][0] in BULLETS, later[0][0] in BULLETS
    if marker["closer"] != later["closer"] or has_bullet != later_has_bullet:
        return False
    if number.isdecimal():
        return later_number == str(int(number) + 1)
    return len(number) == 1 and later_number == chr(ord(number) + 1)


def item_stops(words: Sequence[str], start: int, stop: int) -> list[int]:
    """Returns the place at which each item of a segment stops. A segment that is no list is one item."""
    marker = None if _opens_prose(words[start]) else _marker_at(words, start)
    if marker is None:
        return [stop]
    stops, item_start = [], start
    for place in range(start + _SHORTEST_ITEM, stop - 1):
        later = _marker_at(words, place) if words[place][0] != "." else None
        if later and _follows(marker, later) and place >= item_start + _SHORTEST_ITEM:
            stops.append(place)
            marker, item_start = later, place
    return [*stops, stop]
