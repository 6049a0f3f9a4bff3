"""Reduces the many ways of typing a token to the one form that models see.

Model files hold normalised words, so a change here changes what stored models mean.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import compress
from typing import Any

MAX_WORD = 64
OPENING_QUOTE, CLOSING_QUOTE = "``", "''"

_STRAIGHT_QUOTES = frozenset("\"'")
_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_WHOLE_TOKENS = {
    **_BRACKETS,
    **{name.lower(): bracket for name, bracket in _BRACKETS.items()},
    **dict.fromkeys("“„‟«", OPENING_QUOTE),
    **dict.fromkeys("”»", CLOSING_QUOTE),
    **dict.fromkeys("‘‚‛", "`"),
    "---": "--",
    ". . .": "...",
    "&amp;": "&",
}
_CHARACTERS = str.maketrans(
    {
        **dict.fromkeys("’‘‛ʼ´′", "'"),
        **dict.fromkeys("“”„‟″", '"'),
        **dict.fromkeys("‐‑‒–−", "-"),
        **dict.fromkeys("—―", "--"),
        "⁄": "/",
    }
)
_EMOJI = re.compile("[\u231a-\u23ff\u2600-\u27bf\u2b00-\u2bff\U0001f000-\U0001faff]+")
# Chinese, Japanese, Thai and their neighbours put no spaces between words, so a line may wrap in the middle of one.
UNSPACED = "[\u0e01-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3041-\u30ff\u3400-\u9fff\U00020000-\U0003ffff]"
WRAP_INSIDE_WORD = rf"(?<={UNSPACED})(?:\r\n?|\n)[ \t]*(?={UNSPACED})"  # compiled only if it is needed
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_JOINER = re.compile(r"(?<=\S)([\u200c\u200d])(?=\S)")
_VARIATION_MARKS = re.compile("[\u034f\ufe00-\ufe0f\U000e0100-\U000e01ef]")

# Printable ASCII tokens of at most MAX_WORD characters pass through unchanged, except for these.
REWRITTEN = frozenset({token for token in _WHOLE_TOKENS if token.isascii()} | {'"', "'", ""})


def _clip(word: str, length: int) -> str:
    return word if len(word) <= length else word[: length // 2] + word[-length // 2 :]


def unwrapped(text: str) -> str:
    """Removes the line breaks that fall between two characters of a script with no spaces."""
    return re.sub(WRAP_INSIDE_WORD, "", text) if "\n" in text or "\r" in text else text


def _visible(character: str) -> str:
    category = unicodedata.category(character)
    if category in ("Cf", "Cc"):
        return " " if character.isspace() else ""
    return {"Sc": "$", "Cs": "\ufffd"}.get(category, character)


@lru_cache(maxsize=1 << 15)
def _normalise_short(word: str) -> str:
    word = _VARIATION_MARKS.sub("", "".join(map(_visible, unwrapped(word)))).strip()
    if word in _WHOLE_TOKENS:
        return _WHOLE_TOKENS[word]
    if _EMOJI.fullmatch(word):
        # Treebanks hold emoticons but hardly any emoji.
        return ":)"
    word = unicodedata.normalize("NFKC", word.translate(_CHARACTERS)).translate(_CHARACTERS)
    word = " ".join(word.split())
    return _clip(_WHOLE_TOKENS.get(word, word), MAX_WORD)


def normalise_word(word: str) -> str:
    """Returns the word as models see it; empty if it holds nothing visible."""
    if word.isalnum() and word.isascii() and len(word) <= MAX_WORD:
        return word
    return _normalise_short(_clip(word.strip(), 4 * MAX_WORD))


def is_plain_letter(character: str) -> bool:
    """Says whether a character is sure to survive `normalise_word` in a word made only of such characters."""
    if character.isascii():
        return character.isalnum()
    combines_with_others = "\u1100" <= character <= "\u11ff"  # Korean letters, which join into syllables
    return character.isalpha() and not combines_with_others and _normalise_short(character) == character


@lru_cache(maxsize=1 << 12)
def _spelling_of_short(word: str) -> str:
    visible = "".join(character for character in unwrapped(word) if unicodedata.category(character) != "Cf")
    word = unicodedata.normalize("NFC", " ".join(_VARIATION_MARKS.sub("", visible).split()))
    return word.replace("’", "'") if any(map(str.isalpha, word)) else word


def spelling_of(word: str) -> str:
    """Returns the word as a user's lexicon sees it: as typed, but for what is invisible and the apostrophe's shape."""
    if word.isalpha() and unicodedata.is_normalized("NFC", word):
        return word
    return _spelling_of_short(word) if len(word) <= MAX_WORD else _spelling_of_short.__wrapped__(word)


def with_joiners(word: str) -> str:
    """Does what `spelling_of` does, but undoes ligatures, and keeps the zero-width joiners that Persian spells with."""
    word = word if word.isascii() else word.translate(_LIGATURES)
    if "\u200c" not in word and "\u200d" not in word:
        return spelling_of(word)
    parts = _JOINER.split(word.strip("\u200c\u200d"))
    return "".join(part if place % 2 else spelling_of(part) for place, part in enumerate(parts))


def _places(words: Sequence[str], wanted: str) -> list[int]:
    places = [-1]
    for _ in range(words.count(wanted)):
        places.append(words.index(wanted, places[-1] + 1))
    return places[1:]


def _pair_double_quotes(words: list[str]) -> None:
    """Straight quotes alternate. An odd number with none at either end is left for the model to decide."""
    places = _places(words, '"')
    is_first, is_last = not any(words[: places[0]]), not any(words[places[-1] + 1 :])
    is_alone = is_first and is_last and len(places) == 1
    if len(places) % 2 == 0 or (is_first and not is_alone):
        for count, place in enumerate(places):
            words[place] = CLOSING_QUOTE if count % 2 else OPENING_QUOTE
    elif is_last:
        for count, place in enumerate(reversed(places)):
            words[place] = OPENING_QUOTE if count % 2 else CLOSING_QUOTE


def _pair_single_quotes(words: list[str], typed: Sequence[str]) -> None:
    """A straight single quote opens if a later one can close it and it cannot be a plural's apostrophe."""
    is_open = False
    for place in _places(words, "'")[:-1]:
        previous = next((words[before] for before in range(place - 1, -1, -1) if words[before]), "")
        is_open = not is_open and typed[place] == "'" and not previous.endswith(("s", "S"))
        if is_open:
            words[place] = "`"


def direct_quotes(words: list[str], typed: Sequence[str], spaces: Sequence[object] | None) -> None:
    """Turns the straight quotes among normalised `words`, in place: by `spaces` if known, and else by pairing."""
    if spaces is not None:
        straight = _straight_quotes(typed)
        typed = _curled(typed, spaces, straight)
        for place in straight:
            words[place] = normalise_word(typed[place])
    if '"' in words:
        _pair_double_quotes(words)
    if "'" in words:
        _pair_single_quotes(words, typed)


def not_a_string(token: object, place: int) -> TypeError:
    """Returns the error for a token of the wrong type."""
    advice = "; this takes one sentence's tokens, not a list of sentences" if isinstance(token, list) else ""
    return TypeError(f"tokens must be strings, but token {place} is of type {type(token).__name__}{advice}")


def check_strings(words: Sequence[object]) -> None:
    """Refuses the first token that is not a string."""
    for place, word in enumerate(words):
        if not isinstance(word, str):
            raise not_a_string(word, place)


def normalise_sentence(words: Sequence[str], spaces: Sequence[object] | None = None) -> list[str]:
    """Returns one normalised word a token, with straight quotes told apart where their spacing or pairing shows how."""
    try:
        text = "".join(words)
    except TypeError:
        check_strings(words)
        raise
    if (
        text.isascii()
        and text.isprintable()
        and " " not in text
        and REWRITTEN.isdisjoint(words)
        and max(map(len, words), default=0) <= MAX_WORD
    ):
        return list(words)
    normalised = list(map(normalise_word, words))
    direct_quotes(normalised, words, spaces)
    return normalised


def _straight_quotes(words: Sequence[str]) -> list[int]:
    return list(compress(range(len(words)), map(_STRAIGHT_QUOTES.__contains__, words)))


def curl_quotes(words: Sequence[str], spaces: Sequence[object]) -> list[str]:
    """Turns straight quotes the way that the spacing around them shows. `spaces` says which tokens one follows."""
    return _curled(words, spaces, _straight_quotes(words))


def _curled(words: Sequence[str], spaces: Sequence[object], straight: list[int]) -> list[str]:
    curled = list(words)
    for place in straight:
        before, after = curled[place - 1] if place else "", words[place + 1] if place + 1 < len(words) else ""
        free_before = not before.strip() or spaces[place - 1] or before in ("(", "[", "“", "‘", "--", "—")
        free_after = not after.strip() or spaces[place]
        if free_before and not free_after:
            curled[place] = "“" if words[place] == '"' else "‘"
        elif not free_before and (free_after or not after[0].isalnum()):
            curled[place] = "”" if words[place] == '"' else "’"
    return curled


def as_tokens(words: Iterable[Any]) -> list[Any]:
    """Makes a list of any iterable of tokens. A bare string would be tagged letter by letter, so it is refused."""
    if isinstance(words, str | bytes):
        raise TypeError("expected a list of tokens, but got one string; tokenise it first")
    return list(words)
