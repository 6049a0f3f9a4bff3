"""Notices a reading that cannot be what was meant."""

import warnings
from collections.abc import Sequence

from ..storage.lines import Line, excerpt
from .rows import Row, is_mostly

_ENDLESS = 1000
_FULL_STOPS = (".", "!", "?", "。")
_ADVICE = "If the columns were taken wrongly, name them in order, as in --columns word,_,tag"


def _warn(line: Line, cause: str) -> None:
    warnings.warn(str(line.error(cause)), stacklevel=5)


def check_plausible(sentences: Sequence[tuple[Line, list[Row]]]) -> None:
    """Refuses what is surely wrong, and warns of what probably is. None of the sentences is empty."""
    first = sentences[0][0]
    sample = [row for _, rows in sentences[:200] for row in rows[:200]]
    tags = [tag for row in sample if (tag := row.tag or row.upos or row.iob)]
    if is_mostly(row.word.count(" ") >= 3 for row in sample):
        word = next(row.word for row in sample if row.word.count(" ") >= 3)
        raise first.error(
            f"the words are whole sentences, such as {excerpt(word)}; a corpus needs a tag for each word, "
            "and not one label for a sentence"
        )
    if len(tags) >= 30 and len(set(tags)) > 0.75 * len(tags):
        _warn(first, f"almost every tag is different, such as {', '.join(map(excerpt, tags[:3]))}. {_ADVICE}")
    elif len(tags) >= 200 and len(set(tags)) > 0.8 * len({row.word for row in sample}) > 80:
        _warn(first, f"there are about as many tags as words, such as {', '.join(map(excerpt, tags[:3]))}. {_ADVICE}")
    line, longest = max(sentences, key=lambda sentence: len(sentence[1]))
    inner_stops = sum(row.word in _FULL_STOPS for row in longest[:-1])
    if len(longest) >= _ENDLESS or (len(sentences) == 1 and inner_stops and len(longest) > 8):
        _warn(line, f"no sentence break in {len(longest):,} tokens; are blank lines or sentence numbers missing?")
    elif len(longest) == 1 and len(sentences) >= 20:
        _warn(first, "every sentence has one word; is there a blank line after each row?")
    elif len(sample) == 1:
        _warn(first, f"the only word is {excerpt(sample[0].word)}; is this a header with no rows under it?")
