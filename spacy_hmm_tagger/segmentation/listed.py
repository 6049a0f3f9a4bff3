"""Keeps listed words as one token each, though they hold a stop, a hyphen or a space: Distr., stand-by, New York.

A text is read as atoms, which are runs of letters, single marks and gaps. A match is made of whole atoms, so it never
starts inside a run of letters, and the time that it takes does not depend on the length of the list.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import accumulate, compress, count, pairwise

from ..text.normalise import MAX_WORD, UNSPACED, spelling_of
from .characters import folded
from .protected import COMBINING_MARKS
from .recutting import HYPHENS, Cuts, Remembered
from .tokenise import Tokens

# Where a script has no spaces, any character may end a word.
_ATOM = re.compile(rf"(?s)\s+|(?:(?!{UNSPACED}|ʼ)[\w{COMBINING_MARKS}\u00ad])+|.")
_ONE_SPACE = re.compile(r"[ \u00a0\u202f]|[ \t]*(?:\r\n?|\n)[ \t]*")
_IN_WORD = re.compile(r"\w")
_HYPHEN_BEFORE = re.compile(rf"(?<=\w[{HYPHENS}])\w")
_HYPHEN_AFTER = re.compile(rf"(?<=\w)[{HYPHENS}]\w")
_ELLIPSIS = "..."


def _key(atom: str) -> str:
    """Returns what an atom has in common with itself however it is typed."""
    if atom.isspace():
        return " " if _ONE_SPACE.fullmatch(atom) else "\n"
    return folded(folded(spelling_of(atom)).casefold())


def at_risk(words: Collection[str], split: Callable[[list[str]], Tokens] | None) -> list[str]:
    """Picks the words that may be cut: any with a mark or a space, and those such as "cannot" that `split` cuts."""
    plain = [word for word in words if _ATOM.match(word).end() == len(word)]  # type: ignore[union-attr]
    safe = set(plain)
    if split and plain:
        stops = split(plain).segment_stops
        safe.difference_update(compress(plain, (stop - start > 1 for start, stop in pairwise([0, *stops]))))
    return [word for word in words if word not in safe]


def _stands_alone(cuts: Cuts, start: int, stop: int) -> bool:
    """Says whether a span is no part of a longer word, an address or an ellipsis."""
    text = cuts.text
    if _HYPHEN_BEFORE.match(text, start) or _HYPHEN_AFTER.match(text, stop) or text.startswith(_ELLIPSIS, stop - 1):
        return False
    before, after = cuts.overhangs(start, stop, MAX_WORD)
    if not cuts.is_cut_inside(start, stop):
        return not (text[start:stop].isalnum() or _IN_WORD.search(before + after))
    return (cuts.is_edge(start) or not _IN_WORD.search(before)) and (cuts.is_edge(stop) or not _IN_WORD.search(after))


class ListedTokens:
    """A step that makes a token of each listed word: the first in the text, and of those the longest.

    Args:
        words: The list, in any case.
        is_listed: Has the last word on a span that is one of them but for case, digits or the shape of its marks.
    """

    def __init__(self, words: Iterable[str], is_listed: Callable[[str], object]) -> None:
        self._is_listed = is_listed
        self._whole: set[str] = set()
        self._beginnings: set[str] = set()
        for word in words:
            keys = list(map(_key, _ATOM.findall(word)))
            self._whole.add("".join(keys))
            self._beginnings.update(accumulate(keys))
        self._keys = Remembered(_key)
        self._openings = Remembered(self._find_openings)

    def _find_openings(self, chunk: str) -> tuple[int, ...]:
        """Returns the offsets at which a listed word may start, in the text between two spaces."""
        atoms, openings = _ATOM.findall(chunk), []
        keys = [*map(self._keys.__getitem__, atoms), *([] if chunk[-1:].isspace() else [" "])]
        for first, offset in enumerate(accumulate(map(len, atoms[:-1]), initial=0)):
            read = ""
            for place in range(first, len(keys)):
                read += keys[place]
                if not read or read not in self._beginnings:
                    break
                if read in self._whole or place == len(keys) - 1:
                    openings.append(offset)
                    break
        return tuple(openings)

    def _match_stops(self, text: str, start: int) -> list[int]:
        """Lists the offsets at which a listed word that starts there may stop, the furthest first."""
        stops, read = [], ""
        for atom in _ATOM.finditer(text, start):
            key = self._keys[atom[0]]
            read += key
            if read not in self._beginnings:
                break
            if key and read in self._whole:
                stops.append(atom.end())
        return stops[::-1]

    def _starts(self, text: str) -> Iterator[int]:
        chunks = text.split(" ")
        openings = list(map(self._openings.__getitem__, chunks))
        characters_before = accumulate(map(len, chunks), initial=0)
        for spaces, characters, offsets in compress(zip(count(), characters_before, openings, strict=False), openings):
            for offset in offsets:
                yield spaces + characters + offset

    def __call__(self, cuts: Cuts) -> None:
        """Corrects the cuts in place."""
        done = 0
        for start in self._starts(cuts.text):
            for stop in self._match_stops(cuts.text, start) if start >= done else ():
                is_match = self._is_listed(cuts.text[start:stop]) and _stands_alone(cuts, start, stop)
                if is_match and not cuts.closes_quotation(stop - 1):
                    cuts.make_token(start, stop)
                    done = stop
                    break
