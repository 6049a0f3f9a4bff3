"""Notices a reading that cannot be what was meant."""

import re
from collections import Counter
from collections.abc import Sequence

from ..errors import CorpusError
from ..storage.lines import Line, excerpt
from ..tagsets.ud import FROM_PETROV, UPOS
from .rows import Row, is_mostly, lines_of

_ENDLESS = 1000
_MOST_STRAY_TAGS = 5
_FULL_STOPS = (".", "!", "?", "。")
# What is left of a notation that was not understood: markup or fields in a tag, or a second tagged word in a word.
_ODD_TAG = re.compile(r"[^\W\d_].*([<>\"]|\][^\W\d_])|[<\"].*[^\W\d_]|[^\W\d_]\S* \S+ \S|\w/[A-Z]+\+\w")
_ODD_WORD = re.compile(r"</?[A-Za-z]+([ >].|$)|\w[/_|][A-Z]{2,4}[+|/~]\w|^\w+=[\"']")


def check_plausible(sentences: Sequence[tuple[Line, list[Row]]], layout: str) -> list[CorpusError]:
    """Refuses what is surely wrong, and returns what probably is. None of the sentences is empty."""
    first, doubts = sentences[0][0], []
    sample = [row for _, rows in sentences[:200] for row in rows[:200]]
    tags = [tag for row in sample if (tag := row.tag or row.upos or row.iob)]
    if is_mostly(row.word.count(" ") >= 3 for row in sample):
        word = next(row.word for row in sample if row.word.count(" ") >= 3)
        raise first.error(
            f"the words are whole sentences, such as {excerpt(word)}; a corpus needs a tag for each word, "
            "and not one label for a sentence"
        )
    wordless = [(line, rows) for line, rows in sentences if all(row.word == "_" for row in rows)]
    if len(wordless) == len(sentences):
        raise first.error('every word is "_": the words were taken out, as some licences demand; put them back first')
    if wordless := [(line, rows) for line, rows in wordless if len(rows) > 1]:
        cause = f'every word is "_" in {len(wordless):,} of {len(sentences):,} sentences; were the words taken out?'
        doubts.append(wordless[0][0].error(cause))
    doubt = f"the file was read as {layout}, and may have another layout"
    odd = [
        text
        for row in sample
        for text, test in ((row.tag, _ODD_TAG), (row.word, _ODD_WORD))
        if test.search((text or "")[:200])
    ]
    if len(odd) > len(sample) / 20:
        doubts.append(first.error(f"some words or tags look like markup, such as {excerpt(str(odd[0]))}; {doubt}"))
    elif len(tags) >= 30 and len(set(tags)) > 0.75 * len(tags):
        doubts.append(
            first.error(f"almost every tag is different, such as {', '.join(map(excerpt, tags[:3]))}; {doubt}")
        )
    elif len(tags) >= 200 and len(set(tags)) > 0.8 * len({row.word for row in sample}) > 80:
        doubts.append(
            first.error(f"there are about as many tags as words, such as {', '.join(map(excerpt, tags[:3]))}; {doubt}")
        )
    line, longest = max(sentences, key=lambda sentence: len(sentence[1]))
    inner_stops = sum(row.word in _FULL_STOPS for row in longest[:-1])
    if len(longest) >= _ENDLESS or (len(sentences) == 1 and inner_stops and len(longest) > 8):
        doubts.append(
            line.error(f"no sentence break in {len(longest):,} tokens; are blank lines or sentence numbers missing?")
        )
    elif len(longest) == 1 and len(sentences) >= 20:
        doubts.append(first.error("every sentence has one word; is there a blank line after each row?"))
    elif len(sample) == 1:
        doubts.append(
            first.error(f"the only word is {excerpt(sample[0].word)}; is this a header with no rows under it?")
        )
    return doubts


def stray_tag(sentences: Sequence[tuple[Line, list[Row]]]) -> list[CorpusError]:
    """Names a tag such as NOUM, if a few like it keep a corpus's tags from being taken for UPOS."""
    tags = Counter(row.tag for _, rows in sentences for row in rows if row.tag and not row.upos)
    strays = tags.keys() - UPOS
    are_few = len(strays) <= _MOST_STRAY_TAGS and 4 * sum(map(tags.__getitem__, strays)) <= tags.total()
    if not strays or not are_few or tags.keys() <= FROM_PETROV.keys():
        return []
    line, rows, place = next((*pair, at) for pair in sentences for at, row in enumerate(pair[1]) if row.tag in strays)
    tag = rows[place].tag
    others = "".join(f", nor is {excerpt(other)}" for other in sorted(strays - {tag}))
    line = line._replace(number=lines_of(line, rows)[place])
    return [line.error(f"{excerpt(str(tag))} is not a UPOS tag{others}, though the other tags are. Is it a slip?")]
