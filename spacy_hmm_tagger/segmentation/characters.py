"""Characters as a learned segmenter sees them: without case, and with one form of each quote and digit.

So a text is cut alike however it was typed. Model files depend on this, so a change here changes what they mean.
"""

import unicodedata
from functools import lru_cache

# The kinds of character. A MARK belongs to the character before it, and a JOINER also holds on to the one after it.
SPACE, CASED, LETTER, HAN, HIRAGANA, KATAKANA, DIGIT, PUNCTUATION, SYMBOL, MARK, JOINER = range(11)
KIND_BITS = 4
_SAME = {
    **dict.fromkeys("’‘‚‛ʼ´`′׳", "'"),
    **dict.fromkeys("“”„‟«»″״", '"'),
    **dict.fromkeys("‐‑", "-"),
    **dict.fromkeys("ıİ", "i"),
    "ς": "σ",
}
_RANGES = (
    ("\u3041", "\u309f", HIRAGANA),
    ("\u30a1", "\u30ff", KATAKANA),
    ("\uff66", "\uff9f", KATAKANA),
    ("\u3005", "\u3007", HAN),
    ("\u3400", "\u9fff", HAN),
    ("\uf900", "\ufaff", HAN),
    ("\U00020000", "\U0003ffff", HAN),
)


def _kind(character: str) -> int:
    category = unicodedata.category(character)
    if character.isspace():
        return SPACE
    if character in "\u200c\u200d\u00ad\u2060":
        return JOINER
    if category[0] == "M" or category == "Cf" or "\U0001f3fb" <= character <= "\U0001f3ff":
        return MARK
    if category == "Nd":
        return DIGIT
    if category[0] not in "LN":
        return PUNCTUATION if category[0] == "P" else SYMBOL
    script = next((kind for first, last, kind in _RANGES if first <= character <= last), None)
    return script or (CASED if category in ("Lu", "Ll", "Lt") else LETTER)


@lru_cache(1 << 12)
def describe(character: str) -> int:
    """Returns a number with the folded code point in its high bits, and the kind in the KIND_BITS low ones."""
    same = _SAME.get(character) or ("0" if character.isdecimal() else character.lower()[0])
    return ord(same) << KIND_BITS | _kind(same)


class _Folding(dict[int, int]):
    def __missing__(self, code: int) -> int:
        return self.setdefault(code, describe(chr(code)) >> KIND_BITS)


_FOLDING = _Folding()


def folded(word: str) -> str:
    """Folds each character of a word: "L’An 2000" gives "l'an 0000"."""
    return word.lower() if word.isascii() and word.isalpha() else word.translate(_FOLDING)
