"""Works out which legacy code page a file is in, or else names the likely ones."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

# What Excel, Notepad and their older kin save text in.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258", "cp874"),
    *("gb18030", "big5", "cp932", "cp949", "koi8-r", "cp850", "mac-roman"),
)
# A double quote between small letters separates nothing: it is a letter of another code page.
_SEPARATORS = re.compile(r"(?:[\s!-@\[-`{-~’«»–—…。，、！？：]|(?<![a-z])[“”„]|[“”„](?![a-z]))+")
_UNSPACED_SCRIPTS = ("CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "THAI")
_MOST_WORDS = 500
_MOST_ODD, _LEAST_KNOWN = 0.1, 0.25  # as shares of the words that are not ASCII
_LONGEST_ACCENTED_RUN = 3
_PREVIEW_LENGTH, _MOST_PREVIEWS = 24, 10


class Expected(NamedTuple):
    """All that is known of a file's encoding before it is read.

    Attributes:
        declared: The encoding that the user named.
        code_pages: Those of the text's language, if that is known.
        knows: Says whether a word is in the model's vocabulary, if there is a model.
    """

    declared: str | None = None
    code_pages: tuple[str, ...] = ()
    knows: Callable[[str], bool] | None = None


Encoding = str | Expected | None


def script_of(letter: str) -> str:
    """Names a letter's script, such as "LATIN" or "CJK"."""
    return unicodedata.name(letter, "UNNAMED").partition(" ")[0]


def _is_odd(word: str) -> bool:
    """Says whether a word looks garbled: it mixes scripts or cases, has a symbol inside, or is all accents."""
    letters = [character for character in word if character.isalpha()]
    scripts = {"CJK" if (script := script_of(letter)) in _UNSPACED_SCRIPTS else script for letter in letters}
    if any(unicodedata.category(character)[0] == "C" for character in word) or "HALFWIDTH" in scripts:
        return True
    if "CJK" in scripts:
        return bool(scripts - {"CJK", "LATIN", "FULLWIDTH", "IDEOGRAPHIC"})
    has_symbol_inside = any(unicodedata.category(character)[0] not in "LM" for character in word[1:-1])
    has_late_capital = any(one.islower() and other.isupper() for one, other in pairwise(word))
    accented_run = max(map(len, re.findall(r"[\xaa-\u024f]+", word)), default=0)
    return len(scripts) > 1 or has_symbol_inside or has_late_capital or accented_run > _LONGEST_ACCENTED_RUN


class _Reading(NamedTuple):
    """A sample of a file in one code page."""

    code_page: str
    text: str
    words: list[str]  # those that are not ASCII

    @property
    def odd_share(self) -> float:
        return sum(map(_is_odd, self.words)) / max(len(self.words), 1)

    def known_share(self, knows: Callable[[str], bool]) -> float:
        """Where only marks such as curly quotes are not ASCII, nothing speaks against the reading."""
        units: list[str] = []
        for word in self.words:
            if script_of(word[0]) in _UNSPACED_SCRIPTS and not knows(word):
                units += word  # A run with no spaces is judged by its characters.
            elif any(map(str.isalpha, word)):
                units.append(word)
        return sum(knows(unit) or knows(unit.lower()) for unit in units) / len(units) if units else 1

    def outdoes(self, other: "_Reading", knows: Callable[[str], bool]) -> bool:
        """Says whether most of its words are known, and more of them than of another reading's."""
        ours, theirs = (
            sum(word.isalpha() and (knows(word) or knows(word.lower())) for word in reading.words)
            for reading in (self, other)
        )
        return ours > max(theirs, len(self.words) / 2)

    @property
    def preview(self) -> str:
        first = next((at for at, character in enumerate(self.text) if not character.isascii()), 0)
        start = max(first - _PREVIEW_LENGTH // 3, self.text.rfind("\n", 0, first) + 1)
        return repr(self.text[start : start + _PREVIEW_LENGTH].splitlines()[0])


def _readings(sample: bytes, first: tuple[str, ...]) -> list[_Reading]:
    """Decodes the sample in each code page that can hold it. Its last character may be cut short."""
    readings = []
    for code_page in dict.fromkeys((*first, *_CODE_PAGES)):
        with suppress(UnicodeError):
            text = codecs.getincrementaldecoder(code_page)().decode(sample)
            text = unicodedata.normalize("NFC", text)
            words = [word for word in _SEPARATORS.split(text) if not word.isascii()]
            readings.append(_Reading(code_page, text, words[:_MOST_WORDS]))
    return readings


def detect(sample: bytes, expected: Expected) -> tuple[str, str] | None:
    """Returns the code page of a sample and a preview in it, if the language and the vocabulary leave no doubt."""
    readings = _readings(sample, expected.code_pages)
    fitting = [one for one in readings if one.code_page in expected.code_pages and one.odd_share <= _MOST_ODD]
    if fitting and (knows := expected.knows):
        shares = {reading.code_page: reading.known_share(knows) for reading in readings if reading.words}
        least = max(_LEAST_KNOWN, *(shares.get(one.code_page, 0) for one in fitting))
        fitting = [reading for reading in fitting if shares.get(reading.code_page, 1) >= least]
        # What is a mark in the language's own code page may be a letter in another, such as DOS's cp850.
        fitting = [one for one in fitting if not any(rival.outdoes(one, knows) for rival in readings)]
    if len({reading.text for reading in fitting}) != 1:
        return None
    return fitting[0].code_page, fitting[0].preview


def advice(sample: bytes, expected: Expected) -> str:
    """Names the code pages in which a sample looks least garbled, each with a preview."""
    readings = _readings(sample, expected.code_pages)
    least = min(reading.odd_share for reading in readings)
    by_text = {one.text: one for one in reversed(readings) if one.odd_share <= least + _MOST_ODD}
    likely = sorted(by_text.values(), key=readings.index)[:_MOST_PREVIEWS]
    previews = "; ".join(f"--encoding {reading.code_page} gives {reading.preview}" for reading in likely)
    return f"If it is in a legacy code page, name the one that reads rightly: {previews}"
