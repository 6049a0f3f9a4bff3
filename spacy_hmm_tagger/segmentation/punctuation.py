"""Corrects a learned tokeniser where typography settles the matter, however its treebank happened to be typed.

A treebank that plainly has another convention, such as one that always cuts "7.5" in three, switches that rule off in
training, and leaves those gaps to the model. It may do so for one mark alone.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from ..languages.conventions import Conventions
from .abbreviations import looks_abbreviated
from .characters import folded
from .gaps import gap_code
from .marks import TYPED_LOW_QUOTE

_PAUSES, _QUOTES, _OPENERS, _CLOSERS = ",;!?，。、；：！？", '"“”„«»', "([", ")]"
_MARKS = "." + _PAUSES + _QUOTES + _OPENERS + _CLOSERS
_LONGEST_WORD = 32
_APOSTROPHES = "'’ʼ´`"
_APOSTROPHE = re.compile(f"[{_APOSTROPHES}](?=[^\\W\\d])")
_JOINED_WORDS = re.compile(rf"\w+(?:[{_APOSTROPHES}-]\w+)*")
_LETTERS = re.compile(r"\w*")
_LOW_QUOTE = re.compile(rf"{TYPED_LOW_QUOTE}(?<![^\s(:]{TYPED_LOW_QUOTE})(?=\w)")


class Correction(NamedTuple):
    """Holds what a rule demands of the gap before the character at an offset."""

    rule: str
    offset: int
    is_cut: bool
    mark: str = ""  # where the rule serves several

    @property
    def names(self) -> set[str]:
        """The names by which it can be switched off: that of its rule, and that of its rule for this mark."""
        return {self.rule, self.rule + self.mark}


def _is_in_word(character: str) -> bool:
    """Says whether the character, which may be empty, is a letter, a digit or a combining mark."""
    return character.isalnum() or (character > "\u02ff" and unicodedata.category(character)[0] == "M")


def _word_before(text: str, stop: int) -> str:
    """Returns the word that ends at an offset, with any full stops inside it."""
    start = stop
    while start > max(stop - _LONGEST_WORD, 0) and (_is_in_word(text[start - 1]) or text[start - 1] == "."):
        start -= 1
    return text[start:stop]


def _joined_words(text: str, at: int) -> tuple[int, int]:
    """Returns the span of the words that hyphens and apostrophes join to the one at an offset."""
    nearby = _JOINED_WORDS.finditer(text, max(at - _LONGEST_WORD, 0), at + _LONGEST_WORD)
    return next((words.span() for words in nearby if words.end() > at), (at, at))


class PunctuationRules:
    """Holds the rules for one model. Threads may share it.

    Args:
        conventions: Those of the model's language.
        is_known: Says whether the corpus has a token.
        switched_off: The names of the rules that the corpus contradicts.
    """

    def __init__(
        self, conventions: Conventions, is_known: Callable[[str], bool], switched_off: Collection[str]
    ) -> None:
        self._conventions, self._is_known, self._switched_off = conventions, is_known, frozenset(switched_off)
        self._listed = conventions.leading | conventions.abbreviations
        clitics = "|".join(clitic[1:] for clitic in sorted(conventions.clitics, key=len, reverse=True))
        clitic = "(?i:" + clitics.replace("'", f"[{_APOSTROPHES}]") + ")"
        last = rf"(?:(?<=[{_APOSTROPHES}])|(?![\w-]))"
        self._clitics = re.compile(rf"-(?<=[^\W\d]-){clitic}(?=(?:-{clitic})?{last})")

    def corrections(self, text: str, is_cut: bytes) -> list[Correction]:
        """Lists the demands that a cutting of the text breaks. `is_cut` says at each offset whether a token starts."""
        demands = list(self._around_clitics(text)) if self._conventions.clitics else []
        if self._conventions.elisions:
            for apostrophe in _APOSTROPHE.finditer(text):
                at = apostrophe.start()
                if is_cut[at] or not is_cut[at + 1]:
                    demands += self._around_elision(text, at)
        if TYPED_LOW_QUOTE in text:
            for quote in _LOW_QUOTE.finditer(text):
                demands += (Correction("low quote", quote.start() + step, step != 1) for step in range(3))
        for at in gap_code().uncut_marks(text, is_cut, _MARKS):
            if is_cut[at] and at == len(text) - 1:
                continue
            if is_cut[at] and text[at + 1 : at + 2].isspace() and is_cut[at + 2]:
                # This is a full stop that stands apart, and only an abbreviation can object to it.
                word = text[max(at - _LONGEST_WORD, 0) : at].rpartition(" ")[2]
                if word.lower() in self._listed or "." in word or len(word) == 1:
                    demands += self._around_stop(text, at)
            elif at and text[at - 1].isdecimal() and text[at + 1 : at + 2].isdecimal() and text[at] in ".,":
                # 7.5; 1.299,00
                demands += Correction("decimal", at, False), Correction("decimal", at + 1, False)
            elif text[at] == ".":
                demands += self._around_stop(text, at)
            elif not (is_cut[at] and is_cut[at + 1]):
                demands += self._around_other_mark(text, at)
        return [
            demand
            for demand in demands
            if is_cut[demand.offset] != demand.is_cut and self._switched_off.isdisjoint(demand.names)
        ]

    def _around_other_mark(self, text: str, at: int) -> Iterator[Correction]:
        """Parts a comma, quote or bracket from what stands beside it: beau,mais; "açık; hết.”"""
        mark, previous, following = text[at], text[at - 1 : at], text[at + 1 : at + 2]
        rule = "pause" if mark in _PAUSES else "quote" if mark in _QUOTES else "bracket"
        # Hebrew abbreviates with a quote inside a word, and French writes "ami(e)s".
        if rule != "pause" and _is_in_word(previous) and following.isalnum():
            return
        word_start = at - len(_word_before(text, at))
        before_word = text[max(word_start - 2, 0) : word_start]
        if mark == ";" and before_word.endswith(("&", "&#")):
            return
        closes_ending = mark in _CLOSERS and before_word[:1].isalpha() and before_word[1:] in ("(", "[")
        # How a run such as "?!" or ",," is cut is the treebank's own choice.
        is_in_run = (mark in "!?" and previous in ".!?") or previous + mark == TYPED_LOW_QUOTE
        if at and not closes_ending and not is_in_run:
            yield Correction(rule, at, True, mark)
        if following.isalnum():
            yield Correction(rule, at + 1, True, mark)
        elif following == " " and text[at + 2 : at + 3].strip():
            yield Correction(rule, at + 2, True, mark)

    def _around_stop(self, text: str, at: int) -> Iterator[Correction]:
        """Joins a stop to an abbreviation, and parts it from any other word: Sr. Silva; New York."""
        word, following = _word_before(text, at), text[at + 1 : at + 3]
        # Lower case or a number shows that the sentence goes on.
        goes_on = following[1:].islower() or following[1:].isdigit() or following[:1] in (",", ".", ":")
        if word.lower() in self._listed and not (len(word) == 1 and word.isupper()):
            is_leading = len(word) > 1 and word.lower() in self._conventions.leading
            if following[:1].isspace() and (goes_on or (is_leading and following[1:].isalpha())):
                yield Correction("abbreviation", at, False)
        elif len(word) == 1 and word.isupper():
            if following[:1] == " " and following[1:].isupper():
                yield Correction("initial", at, False)
        elif "." in word and looks_abbreviated(word) and following[:1].isspace() and not following[1:].isupper():
            yield Correction("abbreviation", at, False)
        elif word and not self._may_be_abbreviated(word):
            if not following[:1].isalnum():
                if not goes_on or self._is_known(word):
                    yield Correction("stop", at, True)
                    if following[:1] == " " and following[1:].strip():
                        yield Correction("stop", at + 2, True)
            elif word[-1].islower() and following.istitle():
                # Kargo hızlıydı.Teşekkürler
                yield from (Correction("stop", at, True), Correction("stop", at + 1, True))

    def _may_be_abbreviated(self, word: str) -> bool:
        if word[-1].isdigit():
            return len(word) < 4 and "ordinal_stop" in self._conventions.traits
        return "." in word or looks_abbreviated(word) or self._is_known(f"{word}.")

    def _around_clitics(self, text: str) -> Iterator[Correction]:
        """Makes a clitic a token with its hyphen, unless the whole is listed or known: Peux-tu; rendez-vous."""
        for clitic in self._clitics.finditer(text):
            start, stop = clitic.span()
            first, last = _joined_words(text, start)
            # "le rendez-vous" ends as "vous rendez-vous compte" does, but that has its pronoun twice.
            is_reflexive = text[max(first - len(clitic[0]), 0) : first].lower() == f"{clitic[0][1:].lower()} "
            if not is_reflexive and (compound := self._compound_start(text, first, last)) is not None:
                yield from (Correction("compound", inner, False) for inner in range(compound + 1, last))
            elif is_reflexive or not self._is_known(_word_before(text, start) + clitic[0]):
                yield Correction("clitic", start, True)
                yield from (Correction("clitic", inner, False) for inner in range(start + 1, stop))

    def _compound_start(self, text: str, first: int, last: int) -> int | None:
        """Returns where a listed compound starts in some joined words, of which the first may be elided."""
        words = folded(text[first:last])
        starts = (0, words.find("'") + 1)
        return next((first + start for start in starts if words[start:] in self._conventions.compounds), None)

    def _around_elision(self, text: str, at: int) -> Iterator[Correction]:
        """Makes an elided word a token with its apostrophe, unless the corpus has the whole as a word: T'es; l'on."""
        start = at - len(_word_before(text, at).rpartition(".")[2])
        if folded(text[start : at + 1]) not in self._conventions.elisions:
            return
        first, last = _joined_words(text, at)
        following = _LETTERS.findall(text, at + 1, last)[0]
        wholes = text[start : at + 1] + following, text[first:last]
        # Only the model can tell "L'Italia" from "D'Alema".
        is_name = len(following) > 1 and following.istitle()
        if not (is_name or any(map(self._is_known, wholes)) or folded(wholes[1]) in self._conventions.compounds):
            yield from (Correction("elision", inner, False) for inner in range(start + 1, at + 1))
            yield Correction("elision", at + 1, True)
