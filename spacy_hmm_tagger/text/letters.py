"""Accents and case, letter by letter."""

import re
import unicodedata
from collections.abc import Sequence

# Only marks that writers may leave out are accents. The vowel signs of India and Thailand, for one, are not.
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u0640\u064b-\u065f\u0670]")
# Unicode does not take these letters apart.
_WITHOUT_STROKE = dict(zip("ıđłøħĐŁØĦ", "idlohDLOH", strict=True)) | {"ß": "ss", "œ": "oe", "æ": "ae"}
_CONSONANTS = "bcdfghjklmnpqrstvwxzбвгджзклмнпрстфхцчшщ"
_NO_VOWEL = re.compile(f"[{_CONSONANTS}{_CONSONANTS.upper()}][{_CONSONANTS}]{{1,4}}")


class _BareLetters(dict[int, str]):
    def __missing__(self, code: int) -> str:
        letter = chr(code)
        stripped = unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFD", letter)))
        return self.setdefault(code, _WITHOUT_STROKE.get(letter, stripped))


_BARE_LETTERS = _BareLetters()


def bare(word: str) -> str:
    """Returns the word without its accents: "déçu" gives "decu", and "straße" gives "strasse"."""
    return word if word.isascii() else word.translate(_BARE_LETTERS)


def transliterated(word: str, rules: Sequence[str]) -> str:
    """Returns a lower-case word as it is typed with rules such as "ue>ü": "grüße" gives "gruesse"."""
    for rule in rules:
        typed, _, letter = rule.partition(">")
        word = word.replace(letter, typed)
    return bare(word)


def lacks_vowels(word: str) -> bool:
    """Says whether the word is two to five Latin or Cyrillic consonants, as an abbreviation may be."""
    return bool(_NO_VOWEL.fullmatch(word))


def has_accent(word: str) -> bool:
    """Says whether `bare` would change the word."""
    return bare(word) != word


def lower_case(word: str, has_dotless_i: bool) -> str:
    """Returns the word in lower case. A final Greek sigma takes its own form, and in Turkish "I" gives "ı"."""
    return (word.replace("I", "ı") if has_dotless_i else word).replace("İ", "i").lower()


def capitalised(word: str, has_dotless_i: bool) -> str:
    """Returns the word with a capital first letter."""
    return ("İ" if has_dotless_i and word[:1] == "i" else word[:1].title()) + word[1:]


def in_capitals(word: str, has_dotless_i: bool) -> str:
    """Returns the word in capitals. In Turkish "i" gives "İ"."""
    return (word.replace("i", "İ") if has_dotless_i else word).upper()


def in_case_of(typed: str, word: str, has_dotless_i: bool) -> str:
    """Gives a lower-case word the capitals of another spelling of it."""
    if len(typed) > 1 and typed.isupper():
        return in_capitals(word, has_dotless_i)
    if len(typed) == len(word):
        # Etats-Unis
        pairs = zip(typed, word, strict=True)
        return "".join(capitalised(letter, has_dotless_i) if old.isupper() else letter for old, letter in pairs)
    return capitalised(word, has_dotless_i) if typed[0].isupper() else word
