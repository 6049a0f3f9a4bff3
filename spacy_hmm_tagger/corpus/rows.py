"""What every corpus reader yields, and the checks that they share."""

import sys
import unicodedata
from collections.abc import Iterable

from ..storage.lines import Line, excerpt
from ..tagsets.states import MAX_STATES
from ..tagsets.ud import UPOS, upos_problem

# word, the corpus's own tag, UPOS, IOB label
Row = tuple[str, str | None, str | None, str | None]
MAX_SENTENCE = 2_000_000
MAX_TAG_LENGTH = 200


class RowMaker:
    """Checks one file's tags as they come, so that a wrong file is refused at once."""

    def __init__(self) -> None:
        self._tags: dict[str | None, str | None] = {None: None, "": None, "_": None}

    def _tag(self, line: Line, tag: str | None) -> str | None:
        if tag is not None and tag not in self._tags:
            if len(self._tags) >= MAX_STATES + 3:
                raise line.error(
                    f"more than {MAX_STATES} distinct tags, the limit; are the word and tag columns swapped?"
                )
            if len(tag) > MAX_TAG_LENGTH or not tag.isprintable():
                raise line.error(f"{excerpt(tag)} is too long for a tag, or holds an invisible character")
            self._tags[tag] = unicodedata.normalize("NFC", tag)
        return self._tags[tag]

    def row(self, line: Line, word: str, tag: str | None, upos: str | None = None, label: str | None = None) -> Row:
        if not word:
            raise line.error("the word is missing")
        if (upos := self._tag(line, upos)) and upos not in UPOS:
            raise line.error(f"{upos_problem(upos)}. To learn the other tag column alone, use --column xpos")
        return sys.intern(word), self._tag(line, tag), upos, self._tag(line, label)


def check_length(line: Line, length: int) -> None:
    if length > MAX_SENTENCE:
        raise line.error(
            f"a sentence is longer than the limit of {MAX_SENTENCE:,} tokens; are sentence breaks missing?"
        )


def is_mostly(flags: Iterable[object]) -> bool:
    votes = list(map(bool, flags))
    return 2 * sum(votes) > len(votes)
