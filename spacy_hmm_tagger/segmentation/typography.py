"""Reads sentence ends as any reader would, in every language.

A model proposes ends: the HMM, or a learned `SentenceModel`. It sees only a few words, and knows only one treebank's
way of typing. So the rules here settle what typography shows, and follow the proposal where it shows nothing. In their
examples, ‖ marks an end. Where a corpus plainly contradicts them, fit_typography.py leaves that kind of gap to
the model.

A stop after an abbreviation is judged by whether the next word opens a sentence, as in Kiss and Strunk, "Unsupervised
multilingual sentence boundary detection" (2006).
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..languages.conventions import Conventions
from ..native import kernel
from ..text.case import is_symbol
from . import marks
from .abbreviations import is_initial, looks_abbreviated, may_be_ordinal
from .list_items import item_stops

_FOOTNOTED = r"""[.!?]["')]?\[\d[\d\[\],-]*$"""  # spaCy leaves "ended.[4" in one piece.
_LONGEST_BRACKET, _LONGEST_QUOTATION, _LONGEST_SPEAKER, _LONGEST_HEADING = 40, 300, 5, 8  # in tokens
_LONGEST_SENTENCE = 200
_LONGEST_OPENING = 4
_MOST_CLOSING_MARKS = 20
_LONGEST_INITIAL = 4  # in characters, where a script spells out the names of Latin letters


class WordKind(IntEnum):
    """Says what a model knows of a word. The later its kind, the more surely a capital on it opens a sentence."""

    UNKNOWN = 0
    NAME = 1
    NOMINAL = 2  # A noun or an adjective may be part of a name, as in "U.S. Navy".
    ORDINARY = 3
    FUNCTION_WORD = 4


class Listed(NamedTuple):
    """What a model knows about the words that are kept whole with their stop, such as a lexicon's "Distr."."""

    has: Callable[[str], object]
    kind_of_next: Callable[[Sequence[str]], WordKind]  # of the first of the words after one, or UNKNOWN


class GapKind(NamedTuple):
    """Sorts the gaps between tokens by what stands on each side."""

    mark: str  # the one before it, not counting quotes and closing brackets, or "" after a word
    is_before_capital: bool


def gap_kind(words: Sequence[str], after: int, start: int) -> GapKind | None:
    """Returns the kind of the gap before a place, looking back as far as `start`. After "Mr." it has none."""
    place, start = after - 1, max(start, after - _MOST_CLOSING_MARKS)
    while place > start and (words[place] in marks.QUOTES or words[place] in marks.CLOSING_BRACKETS):
        place -= 1
    word, is_before_capital = words[place], words[after][0].isupper()
    if unicodedata.category(word[-1])[0] in "LMN":
        return GapKind("", is_before_capital)
    return GapKind(word[-1], is_before_capital) if is_symbol(word) else None


class Typography:
    """Holds the rules of one language. Threads may share it.

    Attributes:
        conventions: The language's conventions.
        stops: The characters that end its sentences.
        abbreviations: All the words, in lower case, that a stop may abbreviate.
        left_to_model: The kinds of gap at which a proposal stands, whatever the rules say.
    """

    def __init__(self, conventions: Conventions, left_to_model: Collection[GapKind] = ()) -> None:
        self.left_to_model = frozenset(left_to_model)
        self.conventions, self.stops = conventions, marks.STOPS | conventions.stops
        self.abbreviations = conventions.leading | conventions.abbreviations
        compiled = kernel("segmentation._marks")
        self._shortcut = compiled and compiled.PlainEnds(self.stops, conventions.leading, self.abbreviations)

    def plain_ends(
        self, words: Sequence[str], proposed: Any, segment_stops: Sequence[int]
    ) -> tuple[np.ndarray, list[tuple[int, int]]]:
        """Marks the ends in the segments that need no thought, and lists the (start, stop) of all the others.

        Only the kernel takes that short cut. Without it, every segment is left for a `SentenceReader`.
        """
        if self._shortcut:
            return self._shortcut.plain_ends(words, proposed, segment_stops)
        return np.zeros(len(words), bool), list(pairwise([0, *segment_stops]))

    def possible_ends(self, words: Sequence[str], proposed: Any, start: int, stop: int) -> list[tuple[int, bool]]:
        """Lists the places in a range that are proposed, or whose token ends in a stop or may close a footnote.

        Each comes with whether it is plainly an end, as a stop is between an ordinary word and a capital. Only the
        kernel takes that short cut, and it also leaves out titles such as "Mr.".
        """
        if self._shortcut:
            places: list[tuple[int, bool]] = self._shortcut.possible_ends(words, proposed, start, stop)
            return places
        last_characters = self.stops | {"]"}
        return [(at, False) for at in range(start, stop) if proposed[at] or words[at][-1] in last_characters]


class SentenceReader:
    """Finds the sentences in one run of tokens, none of them blank.

    Args:
        typography: The language's rules.
        words: The tokens, as typed or normalised.
        spaces: Whether a space follows each token.
        proposed: Whether the model would end a sentence after each token.
        kind_of: Gives the `WordKind` of the token at a place.
        listed: The words that own their stop, beyond those of the language.
    """

    __slots__ = (
        "_first_words",
        "_kind_of",
        "_language",
        "_listed",
        "_proposed",
        "_segment_start",
        "_spaces",
        "_start",
        "_stop",
        "_typography",
        "_words",
    )

    def __init__(
        self,
        typography: Typography,
        words: Sequence[str],
        spaces: Any,
        proposed: Any,
        kind_of: Callable[[int], WordKind],
        listed: Listed | None = None,
    ) -> None:
        self._listed = listed
        self._typography, self._language = typography, typography.conventions
        self._words, self._spaces, self._proposed, self._kind_of = words, spaces, proposed, kind_of
        self._segment_start = 0  # No rule looks further back, so that a text is read alike alone and among others.
        self._start = 0  # of the sentence in hand
        self._stop = 0  # of the segment or list item that it is in
        self._first_words: dict[int, int] = {}  # for each opening mark, so that a long run of them is passed only once

    def sentence_stops(self, segments: Iterable[tuple[int, int]]) -> list[int]:
        """Returns the place at which each sentence stops, given the start and stop of each segment."""
        stops, left_to_model = [], self._typography.left_to_model
        for segment_start, segment_stop in segments:
            if segment_start == segment_stop:
                continue
            self._segment_start = self._start = segment_start
            for item_stop in item_stops(self._words, self._start, segment_stop):
                self._stop, after = item_stop, self._start
                for place, is_plain in self._typography.possible_ends(
                    self._words, self._proposed, self._start, self._stop - 1
                ):
                    if place < after:
                        continue
                    after = place + 1 if is_plain else self._past_closing_marks(place)
                    if after >= self._stop:
                        break
                    if left_to_model and gap_kind(self._words, after, self._start) in left_to_model:
                        is_end = self._is_proposed(place, after)
                    else:
                        is_end = is_plain or self._is_end(place, after)
                    if is_end:
                        stops.append(after)
                        self._start = after
                stops.append(self._stop)
                self._start = self._stop
        return stops

    def _past_closing_marks(self, place: int) -> int:
        """Skips what would belong to a sentence that ends at the place: stops, closing marks, footnotes and emoji."""
        words, after = self._words, place + 1
        has_stopped = words[place][-1] in self._typography.stops
        while after < self._stop and not (mark := words[after]).isalpha():
            if mark == "[" and after + 2 < self._stop and words[after + 1][0].isdigit() and words[after + 2] == "]":
                after += 3
            elif (
                self._typography.stops.issuperset(mark)
                or mark in marks.CLOSING_BRACKETS
                or marks.is_smiley(mark)
                or (mark in marks.QUOTES and self._closes_quotation(after, has_stopped))
                or (mark in marks.EMPHASIS and has_stopped and not self._spaces[after - 1])
            ):
                after += 1
            else:
                break
        return after

    def _closes_quotation(self, place: int, has_stopped: bool) -> bool:
        """Says which way the quote at a place faces. Spacing shows that best, as „this“ and “this” both occur."""
        words, quote = self._words, self._words[place]
        touches_before = not self._spaces[place - 1]
        touches_after = not self._spaces[place] and place + 1 < self._stop and not is_symbol(words[place + 1])
        if touches_before != touches_after and (has_stopped or touches_after):
            return touches_before
        if quote in marks.STRAIGHT_QUOTES:
            # No quotation begins with a stop, a comma or a dash: Mẹ ! " . ‖
            if self._word_after(place) in (".", ",", "-"):
                return True
            if self._proposed[place] != self._proposed[place - 1] and not touches_before:
                return bool(self._proposed[place])
            return words[max(place - _LONGEST_QUOTATION, self._segment_start) : place].count(quote) % 2 == 1
        # Straight quotes that were normalised by pairing may face the wrong way.
        return quote in marks.CLOSING_QUOTES and not (quote == "''" and self._proposed[place - 1])

    def _is_opening_mark(self, place: int) -> bool:
        mark = self._words[place]
        return mark in marks.ALWAYS_OPENING or (mark in marks.QUOTES and not self._closes_quotation(place, True))

    def _word_after(self, place: int) -> str:
        return self._words[place + 1] if place + 1 < self._stop else ""

    def _first_word(self, place: int) -> int:
        """Returns the place of the first word of a sentence that would begin there, after any opening marks."""
        first, found = place, self._first_words
        while first < self._stop - 1 and self._words[first] in marks.MAY_OPEN and first not in found:
            first += 1
        if first == place:
            return found.get(place, place)
        found.update(dict.fromkeys(range(place, first), found.get(first, first)))
        return found[place]

    def _is_end(self, place: int, after: int) -> bool:
        """Says whether a sentence ends with the tokens from `place` up to `after`."""
        words, first = self._words, self._first_word(after)
        word, following = words[place], words[first]
        if self._cannot_end(place, after, first):
            return False
        # The town grew.[4] ‖ Few stayed.
        if word == "]" and re.search(_FOOTNOTED, words[place - 1]):
            return following[0].isupper()
        stop = next((at for at in range(place, after) if words[at][-1] in self._typography.stops), None)
        if stop is None:
            return self._ends_without_stop(place, after, first)
        ending = "".join(words[stop:after])
        if ".." in ending or "…" in ending:
            return self._ends_with_ellipsis(stop, after, first)
        if self._listed and self._owns_its_stop(stop, self._listed):
            return self._ends_with_listed_word(first, self._listed)
        if words[stop][-1] == "." and words[stop] == ending.rstrip(")"):
            verdict = self._ends_with_abbreviation(stop, after, first)
            if verdict is not None:
                return verdict
        if not self._typography.stops.issuperset(ending[len(words[stop]) :]) or words[after] in marks.DASHES:
            return self._ends_with_quotation(stop, after, first)
        return self._ends_with_stop(stop, after, first)

    def _owns_its_stop(self, place: int, listed: Listed) -> bool:
        """Says whether the token is a listed word that the language does not know, with no second stop after it."""
        word, stops = self._words[place], self._typography.stops
        if is_symbol(word) or word[:-1].lower() in self._typography.abbreviations or self._word_after(place) in stops:
            return False
        return not is_initial(word[:-1]) and bool(listed.has(word))

    def _ends_with_listed_word(self, first: int, listed: Listed) -> bool:
        """Only a capital that no name would have shows an end: the Distr. Court; in the Distr. ‖ She left."""
        following = self._words[first]
        if not following[0].isupper() or following in self._language.always_capitalised:
            return False
        opening = self._words[first : min(first + _LONGEST_OPENING, self._stop)]
        return (listed.kind_of_next(opening) or self._kind_of(first)) > WordKind.NOMINAL

    def _is_proposed(self, place: int, after: int) -> bool:
        return any(self._proposed[place:after])

    def _goes_on_in_lower_case(self, first: int) -> bool:
        """Says whether lower case follows, in a sentence that began with a capital.

        Its writer would begin the next with one too.
        """
        return self._words[first][0].islower() and self._words[self._first_word(self._start)][0].isupper()

    def _cannot_end(self, place: int, after: int, first: int) -> bool:
        words, following = self._words, self._words[first]
        # Two commas open a quotation only after a space.
        if words[after] == marks.TYPED_LOW_QUOTE and not self._spaces[after - 1]:
            return True
        # „Kommst du?“, fragte sie.
        if following[0] in marks.PAUSES or following == "'s":
            return True
        # 「行きます。」と言った。
        if following in self._language.quotative_particles and words[after - 1] in marks.QUOTES:
            return True
        # Marks alone are no sentence.
        if place == self._start and is_symbol(words[place]):
            return True
        # 1. Rinse the rice
        if marks.is_numbering(words, self._start, after):
            return True
        # She said: „ Stay here.“
        if self._first_word(self._start) >= after or self._is_opening_mark(place):
            return True
        # The firm (est. 1921) still makes boots.
        if not following[0].isupper() and self._is_in_brackets(after):
            return True
        # fixed save() not closing the file
        return words[place] == ")" and following[0].islower() and words[place - 1][-1] not in self._typography.stops

    def _is_in_brackets(self, after: int) -> bool:
        before = self._words[max(self._start + 1, after - _LONGEST_BRACKET) : after]
        later = self._words[after : min(self._stop, after + _LONGEST_BRACKET)]
        for opening, closing in ("()", "（）", "《》"):
            if before.count(opening) > before.count(closing) and closing in later:
                return opening not in later[: later.index(closing)]
        return False

    def _ends_without_stop(self, place: int, after: int, first: int) -> bool:
        """Judges an end that the model proposes after a heading, a greeting or a colon."""
        word, following = self._words[place], self._words[first]
        if not self._is_proposed(place, after):
            return False
        if self._goes_on_in_lower_case(first):
            return False
        if marks.is_smiley(word):
            return not following[0].islower()
        if word in (":", "："):
            # She said: "Stay here."
            return self._words[after] not in marks.QUOTES and "colon_goes_on" not in self._language.traits
        # A writer who uses stops seldom leaves one out: "the best phone I have ever had."
        has_own_capital = word.islower() and following.istitle() and self._kind_of(first) == WordKind.NAME
        if has_own_capital or (following in self._language.always_capitalised and word[-1].isalnum()):
            return not self._uses_stops(after)
        # Only a heading is likely to end in a capitalised word before another: "the Civil Liberties Union".
        is_long = after - self._start > _LONGEST_HEADING
        if is_long and word.istitle() and following.istitle() and self._kind_of(first) <= WordKind.NOMINAL:
            return False
        return bool(self._spaces[after - 1]) or not word.isascii()

    def _uses_stops(self, place: int) -> bool:
        nearby = self._words[
            max(place - _LONGEST_SENTENCE, self._segment_start) : min(place + _LONGEST_SENTENCE, self._stop)
        ]
        return any(word[-1] in self._typography.stops for word in nearby)

    def _ends_with_ellipsis(self, stop: int, after: int, first: int) -> bool:
        """Judges an ellipsis, which may be only a pause: "I suppose... we could"."""
        following = self._words[first]
        has_fourth_dot = "...." in "".join(self._words[stop:after])
        if following[0].isupper() and has_fourth_dot:
            return True
        if self._goes_on_in_lower_case(first) or following in self._language.always_capitalised:
            return False
        return self._is_proposed(stop, after) or (following.istitle() and self._kind_of(first) > WordKind.NOMINAL)

    def _ends_with_abbreviation(self, stop: int, after: int, first: int) -> bool | None:
        """Judges a stop that may belong to the word before it. Returns None if it cannot."""
        words, language, following = self._words, self._language, self._words[first]
        is_detached = words[stop] == "." and stop > self._start and not self._spaces[stop - 1]
        written = words[stop - 1] if is_detached else words[stop][:-1]
        if not written and stop > self._start and words[stop - 1].lower() in language.leading:
            # Some treebanks space their stops: TP . HCM
            return self._is_proposed(stop, after)
        lowered, is_letter = written.lower(), is_initial(written)
        # Dr. Amari; No. 12
        if lowered in language.leading and not (is_letter and written.isupper()):
            return False
        if following[0].isdigit() and lowered in language.before_numbers:
            return False
        # It ended 1-0. ‖ The wind blew at 80 km/h. ‖
        if is_detached and stop - 2 >= self._start and words[stop - 2] in "-–:/&" and not self._spaces[stop - 2]:
            return None
        # am 3. Oktober; Es stand 2 zu 1. ‖ Dann fiel das Tor.
        if may_be_ordinal(written, language):
            return following[0].isupper() and self._kind_of(first) > WordKind.NOMINAL
        is_listed = lowered in language.abbreviations
        if not (is_listed or looks_abbreviated(written) or (written and not is_detached)):
            # a 6 in. nail
            follows_number = stop - 2 >= self._start and words[stop - 2][0].isdigit()
            is_unit = lowered in language.units and follows_number and following[0].islower()
            return False if is_unit else None
        is_proposed, next_kind = self._is_proposed(stop, after), self._kind_of(first)
        # J. R. Whitlock; z. B.
        if following.endswith(".") or (self._word_after(first) == "." and len(following) < 3):
            return False
        if not following[0].isupper():
            # Where there are no capitals, only the model can tell.
            has_capitals = words[self._first_word(self._start)][0].isupper()
            may_open = next_kind == WordKind.FUNCTION_WORD or not (is_listed or is_letter or "." in written)
            return is_proposed and may_open and not has_capitals and following[0].isalpha()
        # She moved to the U.K. ‖ Her parents stayed.
        if following.isupper() or following in language.always_capitalised:
            if next_kind == WordKind.FUNCTION_WORD and (
                is_proposed or is_letter or following not in language.always_capitalised
            ):
                return True
        elif next_kind > WordKind.NOMINAL:
            return True
        # We bought pens, etc. ‖ Ana paid.
        if written in language.trailing:
            return True
        # He takes vitamin D. ‖ Calcium was stopped.
        if is_letter:
            before = stop - 1 - is_detached
            names_kind = before >= self._start and words[before].islower() and self._kind_of(before) == WordKind.NOMINAL
            return next_kind == WordKind.NOMINAL and (is_proposed or names_kind)
        return is_proposed and not is_listed

    def _ends_with_quotation(self, stop: int, after: int, first: int) -> bool:
        """Judges a stop that a closing mark or a dialogue dash follows, where the speaker may yet be named."""
        is_full_stop = self._words[stop][-1] == "."
        # « Tu viens ? » demanda-t-il.
        if self._goes_on_in_lower_case(first):
            return is_full_stop and after == stop + 1 and self._is_proposed(stop, after)
        is_speech = self._words[after - 1] in marks.QUOTES or self._words[after] in marks.DASHES
        if is_speech and first - after < 2 and not (is_full_stop and self._words[first][0].isupper()):
            if self._names_speaker(first, 1 if is_full_stop else _LONGEST_SPEAKER):
                return False
            # In a text with no capitals: "are you coming?" she wanted to know.
            if self._words[first][0].islower() and not is_full_stop:
                return self._is_proposed(stop, after) or self._words[after] in marks.QUOTES
        return self._ends_with_stop(stop, after, first)

    def _names_speaker(self, first: int, reach: int) -> bool:
        """Says whether the words from `first` on tell who spoke a quotation: "Stop!" the old man cried."""
        words = self._words
        if words[first - 1] in marks.QUOTES and self._spaces[first - 2] and not self._spaces[first - 1]:
            return False
        for place in range(first, min(first + reach, self._stop)):
            if words[place].lower() in self._language.reporting_verbs:
                introduces_speech = self._word_after(place) in (":", "：")
                opens_sentence = words[first].istitle() and self._kind_of(first) > WordKind.NOMINAL
                return not introduces_speech and (
                    words[first] in self._language.always_capitalised or not opens_sentence
                )
            if is_symbol(words[place]) and words[place] != ".":
                break
        return False

    def _ends_with_stop(self, stop: int, after: int, first: int) -> bool:
        """Judges a stop that belongs to no abbreviation."""
        words, following = self._words, self._words[first]
        if words[stop][-1] in marks.UNAMBIGUOUS_STOPS or following[0].isupper():
            return True
        # 7.5; os.path; בי.בי.סי
        if not self._spaces[after - 1]:
            is_short = words[stop] == "." and len(words[stop - 1]) <= _LONGEST_INITIAL
            return self._is_proposed(stop, after) and not following[0].isdigit() and not is_short
        # Nereden biliyorsunuz? diye sordu.
        if words[stop] != "." and following.islower() and self._names_speaker(first, 1):
            return False
        if following[0].isdigit() and self._spaces[stop - 1]:
            return self._is_proposed(stop, after)
        if not self._goes_on_in_lower_case(first):
            return True
        # Yahoo! bought it.
        if words[stop] == "!" and self._kind_of(stop - 1) == WordKind.NAME:
            return False
        # An unknown word before a stop and lower case is probably an abbreviation that is not listed.
        follows_known_word = self._kind_of(stop - 1) > WordKind.NAME and not self._spaces[stop - 1]
        return self._is_proposed(stop, after) or words[stop] != "." or follows_known_word
