"""What stays one token in every language, though treebanks hold too little of it to learn that from."""

import re
from collections.abc import Iterator

from .marks import EMOTICON

_PICTURE = "[\u2600-\u27bf\u2b05-\u2b55\u231a-\u23ff\U0001f000-\U0001f1e5\U0001f200-\U0001faff]"
_EMOJI_PART = (
    f"(?:{_PICTURE}|[\u00a9\u00ae\u203c-\u3299]\ufe0f)[\ufe0e\ufe0f\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]*"
)
_EMOJI = f"[\U0001f1e6-\U0001f1ff]{{2}}|[#*0-9]\ufe0f?\u20e3|{_EMOJI_PART}(?:\u200d{_EMOJI_PART})*"
# The letters of the scripts that put spaces between words, with their marks. An address stops at any other.
_SPACED = "A-Za-z0-9_\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02af\u0300-\u052f\u1e00-\u1fff"
COMBINING_MARKS = "\u0300-\u036f\u0591-\u05bd\u064b-\u065f\u0900-\u0963\u0981-\u0df3\u0e31-\u0e3a\u0e47-\u0e4e\u200c"
_IN_PATH = rf"[{_SPACED}\-.~:/?#@!$&*+,;=%]"
_PATH = rf"(?:{_IN_PATH}|\({_IN_PATH}{{0,100}}\)){{0,2000}}(?<![.:?!,;*])"
_DOMAINS = "com|org|net|edu|gov|info|io|dev|app|eu|uk|de|fr|ru|cn|jp|br|nl|pl|it|es|ch|ca|tr|il|vn|th|kr|cz|cymru"
_HOST = rf"(?:[{_SPACED}-]{{1,63}}\.){{1,8}}"
_START = rf"(?<![{_SPACED}@#./-])"
_PROTECTED = re.compile(
    rf"(?<![A-Za-z])(?i:(?:https?|ftp|file)://|mailto:|www\.)(?=[{_SPACED}/]){_PATH}"
    rf"|{_START}[{_SPACED}][{_SPACED}.+%-]{{0,63}}@{_HOST}[A-Za-z]{{2,24}}"
    rf"|{_START}{_HOST}(?:{_DOMAINS})(?![{_SPACED}'’-])(?:/{_PATH})?"
    rf"|(?<![{_SPACED}&#])[#＃](?=\d{{0,20}}[^\W\d])[\w{COMBINING_MARKS}]{{1,140}}"
    rf"|(?<![{_SPACED}])@(?:[{_SPACED}]{{1,64}}(?:\.[a-z0-9_]{{1,64}}){{0,3}}|[\w{COMBINING_MARKS}]{{1,64}})"
    rf"|{_EMOJI}"
    rf"|(?<!\S)(?:{EMOTICON})(?![\w(])|(?<=[^\W\d])[:;]-?\)+(?!\S)"
)
# Any of them holds one of these, which are far quicker to look for.
_SIGN = re.compile(f"[@#＃\u20e3\u231a-\u2b55\ufe0f\U0001f000-\U0001faff.:;=<](?:(?<![.:;=<])|[{_SPACED}/()'-])")


def protected_spans(text: str) -> Iterator[tuple[int, int]]:
    """Yields the span of each address, handle, hashtag, emoji and emoticon. None of them holds a space."""
    stop = 0
    while sign := _SIGN.search(text, stop):
        start, stop = text.rfind(" ", stop, sign.start()) + 1 or stop, text.find(" ", sign.start()) + 1 or len(text)
        for match in _PROTECTED.finditer(text, start, stop):
            yield match.span()
