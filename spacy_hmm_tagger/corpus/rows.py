"""What every corpus reader takes and yields, and the checks that they share."""

import sys
import unicodedata
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..errors import CorpusError
from ..storage.lines import Line, excerpt
from ..tagsets.annotation import NO_ANNOTATION, Annotation, morph_of
from ..tagsets.states import MAX_STATES
from ..tagsets.ud import UPOS, upos_problem

MAX_SENTENCE = 2_000_000
MAX_TAG_LENGTH = 200
_NO_LEMMA = frozenset({"", "_", "<unknown>", "@card@", "@ord@"})
_ASCII_SPACE = " \t\r\n\v\f"


class Row(NamedTuple):
    """One token. None is a missing tag."""

    word: str
    tag: str | None  # the corpus's own
    upos: str | None = None
    iob: str | None = None
    annotation: Annotation = NO_ANNOTATION


class PlacedRows(list[Row]):
    """The rows of a sentence that has a line for each token, with the numbers of those lines."""

    def __init__(self, rows: Iterable[Row] = (), lines: Iterable[int] = ()) -> None:
        super().__init__(rows)
        self.lines = array("q", lines)


def lines_of(first: Line, rows: list[Row]) -> Sequence[int]:
    """Returns the line of each token of a sentence, or else that of the sentence for each."""
    return rows.lines if isinstance(rows, PlacedRows) else array("q", [first.number]) * len(rows)


# Sentences, each with the line that it begins on.
Sentences = Iterator[tuple[Line, list[Row]]]


class Sample(NamedTuple):
    """What a format is judged by."""

    lines: Sequence[Line]  # the first few hundred that are not blank
    suffix: str  # such as ".conllu"


class BadSentenceError(CorpusError):
    """One sentence cannot be read, though others may be."""


class NotUposError(CorpusError):
    """A column of universal tags holds another tag."""


class UnclearRolesError(CorpusError):
    """It is not clear what each column holds. `example` has a role for each that fits its contents."""

    example: Sequence[str] = ()


@dataclass
class Request:
    """The options of one reading, and what it found."""

    column: str | None = None
    columns: Sequence[str] | None = None
    skip_bad: bool = False
    is_trial: bool = False  # whether it only tries out a flag before that is advised
    skipped: list[CorpusError] = field(default_factory=list)
    roles: Sequence[str] = ()  # of the columns, in a format that lets the user name them

    def refuse(self, error: CorpusError) -> None:
        """Reports a sentence that cannot be read. It returns only if such sentences are to be skipped."""
        if not self.skip_bad:
            raise BadSentenceError(str(error)) from None
        self.skipped.append(error)


def trimmed(cell: str) -> str:
    """Removes the white space around a cell. A no-break space that stands alone is a token, and stays."""
    return cell.strip() or cell.strip(_ASCII_SPACE)


def lemma_of(word: str, cell: str | None) -> str | None:
    """Returns a cell's lemma, or None for the marks that tools write where they have none."""
    return None if cell is None or (cell in _NO_LEMMA and cell != word) else sys.intern(cell)


class RowMaker:
    """Checks one file's tags as they come, so that a wrong file is refused at once. Equal rows share their memory."""

    def __init__(self) -> None:
        self._tags: dict[str | None, str | None] = {None: None, "": None, "_": None}
        self._rows: dict[tuple[object, ...], Row] = {}

    def _tag(self, line: Line, tag: str | None, *, is_limited: bool = True) -> str | None:
        if tag is not None and tag not in self._tags:
            if is_limited and len(self._tags) >= MAX_STATES + 3:
                raise line.error(
                    f"more than {MAX_STATES} distinct tags, the limit; are the word and tag columns swapped?"
                )
            if len(tag) > MAX_TAG_LENGTH or not tag.isprintable():
                raise line.error(f"{excerpt(tag)} is too long for a tag, or holds an invisible character")
            self._tags[tag] = unicodedata.normalize("NFC", tag)
        return self._tags[tag]

    def row(
        self,
        line: Line,
        word: str,
        tag: str | None = None,
        upos: str | None = None,
        iob: str | None = None,
        lemma: str | None = None,
        feats: str | None = None,
        space_after: bool | None = None,
        contraction: tuple[str, int] | None = None,
        is_typo: bool = False,
    ) -> Row:
        """Returns the row for a token's cells."""
        cells = word, tag, upos, iob, lemma, feats, space_after, contraction, is_typo
        if (row := self._rows.get(cells)) is None:
            if not word:
                raise line.error("the word is missing")
            if (upos := self._tag(line, upos, is_limited=False)) and upos not in UPOS:
                raise NotUposError(line.error(upos_problem(upos)))
            annotation = Annotation(lemma_of(word, lemma), morph_of(feats), space_after, contraction, is_typo)
            # A row with a UPOS has no columns swapped, and training can do without fine tags that are too many.
            tag, iob = self._tag(line, tag, is_limited=not upos), self._tag(line, iob)
            row = self._rows[cells] = Row(sys.intern(word), tag, upos, iob, annotation)
        return row

    def named_row(self, line: Line, cells: dict[str, str]) -> Row:
        """Does the same for cells that are given by their roles."""
        get = cells.get
        return self.row(line, cells["word"], get("tag"), get("upos"), get("iob"), get("lemma"), get("feats"))


def check_length(line: Line, length: int) -> None:
    """Refuses a sentence that has grown past the limit."""
    if length > MAX_SENTENCE:
        raise line.error(
            f"a sentence is longer than the limit of {MAX_SENTENCE:,} tokens; are sentence breaks missing?"
        )


def share(flags: Iterable[object]) -> float:
    """Returns the share of some flags that are true, or 0 if there are none."""
    votes = list(map(bool, flags))
    return sum(votes) / max(len(votes), 1)


def is_mostly(flags: Iterable[object]) -> bool:
    """Says whether more than half are true."""
    return share(flags) > 0.5
