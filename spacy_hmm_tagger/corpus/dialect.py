"""Works out a table's dialect and title rows, for every reader of tables, and cuts its lines into cells.

The `csv` module reads only the easy rows: its limit on a cell's size can be raised only for the whole process.
"""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from ..errors import CorpusError
from ..storage.lines import MAX_LINE, Line, excerpt

MOST_TITLE_ROWS = 8
ONE_COLUMN = "\0"  # as a delimiter; no line holds it
_DELIMITERS = "\t,;|"
_ALWAYS_QUOTED = (",", ";")
_DECLARATION = re.compile(r'"?sep=(.)"?\s*')
_OPENING = re.compile(' *"')
_SPACED_QUOTE = re.compile(' "(?<=[ ,;|\t] ")(?!"[^",;|\t])')
_INSIDE = re.compile(r'[^"]*(?:""[^"]*)*')
_QUOTED = re.compile(r'"((?:[^"]|"")+)"')
_EVIDENCE_LINES, _EVIDENCE_CHARACTERS = 5000, 1 << 22
_RULE = "a quoted cell must end with a quote, and double any inside it"

Row = tuple[Line, list[str]]


class _UnclosedError(CorpusError):
    """The lines end inside a quoted cell."""


def _bare(line: Line) -> str:
    return line.text.rstrip("\r\n")


def _quoted_cell(first: Line, line: Line, at: int, more: Iterator[Line]) -> tuple[str, Line, int]:
    """Returns the cell that opens before `at`, and the line and the place at which it has closed."""
    parts, size = [], 0
    while (end := _INSIDE.match(line.text, at).end()) == len(line.text):  # type: ignore[union-attr]
        parts.append(line.text[at:] + "\n" * (not line.text.endswith(("\r", "\n"))))
        size += len(parts[-1])
        if size > MAX_LINE:
            raise first.error(f"a cell is longer than the limit of {MAX_LINE:,} characters; {_RULE}")
        if (following := next(more, None)) is None:
            raise _UnclosedError(first.error(f"this record is not valid CSV: a quote is never closed; {_RULE}"))
        line, at = following, 0
    return "".join([*parts, line.text[at:end]]).replace('""', '"'), line, end + 1


def _cells(first: Line, more: Iterator[Line], delimiter: str) -> Iterator[tuple[str, bool]]:
    """Yields each cell of the record that begins on a line, and whether it is quoted."""
    line, text, at = first, _bare(first), 0
    while at <= len(text):
        opening, stop = _OPENING.match(text, at), text.find(delimiter, at)
        stop = len(text) if stop < 0 else stop
        if opening:
            # A quote after spaces opens a cell only if that closes properly on the same line.
            is_spaced = opening.end() > at + 1
            try:
                cell, last, end = _quoted_cell(first, line, opening.end(), iter(()) if is_spaced else more)
                last_text = text if last is line else _bare(last)
                after = last_text.find(delimiter, end)
                after = len(last_text) if after < 0 else after
                if last_text[end:after].strip(" "):
                    raise first.error(f"this record is not valid CSV: text follows a closing quote; {_RULE}")
            except CorpusError:
                if not is_spaced:
                    raise
            else:
                yield cell, True
                line, text, at = last, last_text, after + 1
                continue
        yield text[at:stop], False
        at = stop + 1


def _easy_row(line: Line, delimiter: str) -> list[str] | None:
    """Returns the cells of a record that stands on one line and keeps strictly to the rules."""
    if delimiter == ONE_COLUMN or line.text[0] == " " or _SPACED_QUOTE.search(line.text):
        return None
    try:
        return next(csv.reader((line.text,), delimiter=delimiter, strict=True))
    except csv.Error:
        return None


def _marked_rows(lines: Sequence[Line], delimiter: str, is_cut_short: bool) -> list[list[tuple[str, bool]]] | None:
    """Returns the records of some lines if they are read with quoting, or None if they cannot be."""
    rows, rest = [], iter(lines)
    try:
        for line in rest:
            rows += [list(_cells(line, rest, delimiter))] if line.text.strip() else []
    except CorpusError as error:
        return rows if is_cut_short and isinstance(error, _UnclosedError) else None
    return rows


def _has_quoting(lines: Sequence[Line], delimiter: str, width: int, is_cut_short: bool) -> tuple[bool, bool]:
    """Says whether quotes enclose cells or are just text, and whether that is certain.

    `width` is 0 if it is not known.
    """
    rows = _marked_rows(lines, delimiter, is_cut_short)
    if rows is None:
        return False, True
    cells, bare_rows = list(chain.from_iterable(rows)), [line.text.split(delimiter) for line in lines if _bare(line)]
    width = width or Counter(map(len, rows or bare_rows)).most_common(1)[0][0]
    quoted, bare = ([cell for cell, is_quoted in cells if is_quoted == wanted] for wanted in (True, False))
    misfits, bare_misfits = (sum(len(row) != width for row in reading) for reading in (rows, bare_rows))
    # A writer that quotes leaves no quote bare, and one that does not has no cause to double any.
    if any('"' in cell for cell in bare):
        return misfits < bare_misfits, True
    if misfits != bare_misfits:
        return misfits < bare_misfits, True
    if not quoted or any('"' in cell or not cell for cell in quoted):
        return True, True
    if any(mark in cell for cell in quoted for mark in (delimiter, "\t", "\n", "\r")):
        return width == 1, False
    is_by_column = (len(rows) > 1 or not bare) and len({tuple(is_quoted for _, is_quoted in row) for row in rows}) == 1
    # Excel quotes each cell that has a comma, whatever the delimiter.
    is_excels = all("," in cell for cell in quoted) and not any("," in cell for cell in bare)
    return is_by_column or is_excels, len(quoted) > 1 or not (is_by_column or is_excels)


class Dialect(NamedTuple):
    """How a table's lines are cut into cells."""

    delimiter: str
    is_quoted: bool | None = None  # whether quotes enclose cells; None if only the rows can tell

    def _settled(self, line: Line, rest: Iterator[Line], width: int, is_quiet: bool) -> tuple["Dialect", list[Line]]:
        """Looks ahead from the first line that has a quote. Also returns the lines that it has taken."""
        ahead, size = [line], 0
        for following in islice(rest, _EVIDENCE_LINES):
            ahead.append(following)
            if (size := size + len(following.text)) > _EVIDENCE_CHARACTERS:
                break
        is_cut_short = size > _EVIDENCE_CHARACTERS or len(ahead) > _EVIDENCE_LINES
        is_quoted, is_certain = _has_quoting(ahead, self.delimiter, width, is_cut_short)
        if not is_certain and not is_quiet:
            reading = (
                "they are taken to enclose cells" if is_quoted else "they are kept as text, and each line is a row"
            )
            cause = f"it cannot be told whether this table's quotes enclose cells or are text; {reading}"
            warnings.warn(str(line.error(f"{cause}. JSON Lines would leave no doubt")), stacklevel=2)
        return self._replace(is_quoted=is_quoted), ahead

    def rows(self, lines: Iterable[Line], width: int = 0, *, is_quiet: bool = False) -> Iterator[Row]:
        """Yields each record with the line that it begins on. `width` is the number of columns, if that is known."""
        rest = iter(lines)
        for line in rest:
            if '"' not in line.text or self.is_quoted is False:
                yield line, line.text.rstrip("\r\n").split(self.delimiter)
            elif self.is_quoted:
                yield line, _easy_row(line, self.delimiter) or [cell for cell, _ in _cells(line, rest, self.delimiter)]
            else:
                dialect, ahead = self._settled(line, rest, width, is_quiet)
                yield from dialect.rows(chain(ahead, rest))

    def sample_rows(self, sample: Sequence[Line]) -> list[Row]:
        """Returns the rows of a file's first lines that are not blank, as far as they can be read."""
        rows: list[Row] = []
        with suppress(CorpusError):
            rows += (row for row in self.rows(sample, is_quiet=True) if any(map(str.strip, row[1])))
        return rows

    def cells(self, line: Line, width: int = 0) -> list[str]:
        """Cuts a row of a table of tokens, whose rows never span lines, and in which a lone quote is a word."""
        bare = _bare(line).split(self.delimiter)
        if '"' not in line.text:
            return bare
        if self.is_quoted:
            return [cell for cell, _ in _cells(line, iter(()), self.delimiter)]
        rows = _marked_rows([line], self.delimiter, False) if len(bare) != width else None
        if rows and (len(rows[0]) == width or (not width and len(rows[0]) > 1)):
            return [cell for cell, _ in rows[0]]
        return [found[1].replace('""', '"') if (found := _QUOTED.fullmatch(cell.strip())) else cell for cell in bare]


def dialect_of(delimiter: str) -> Dialect:
    """CSV has one rule for quotes. Tables with tabs or bars are written both with and without it."""
    return Dialect(delimiter, delimiter in _ALWAYS_QUOTED or None)


def declared_delimiter(line: Line) -> str | None:
    """Excel reads a first line such as "sep=;"."""
    found = _DECLARATION.match(line.text)
    return found[1] if found and not line.text[found.end() :].strip(found[1] + " \r\n") else None


def likely_dialects(sample: Sequence[Line], usual: str = "\t") -> list[tuple[Dialect, float]]:
    """Lists the dialects, likeliest first, with the share of the lines that have each one's delimiter.

    `usual` wins a tie.
    """
    if sample and (declared := declared_delimiter(sample[0])):
        return [(dialect_of(declared), 1)]
    texts = [line.text for line in sample if line.text.strip()]
    shares = {mark: sum(mark in text for text in texts) / max(len(texts), 1) for mark in usual + _DELIMITERS}

    def regularity(mark: str) -> float:
        counts = Counter(_QUOTED.sub("", text).count(mark) for text in texts if len(text) < 10_000)
        return max((lines for count, lines in counts.items() if count), default=0) / max(len(texts), 1)

    # Text seldom holds a tab, so where most lines do, it is the delimiter.
    ranked = sorted(shares, key=lambda mark: -2 if mark == "\t" and shares[mark] > 0.5 else -regularity(mark))
    return [(dialect_of(mark), shares[mark]) for mark in ranked]


def find_header(rows: Sequence[Sequence[str]], is_header: Callable[[Sequence[str]], object]) -> int | None:
    """Returns the place of the header among a table's first rows. Whatever stands above it is a title."""
    for at, cells in enumerate(rows[:MOST_TITLE_ROWS]):
        # Under several rows that are as full as it is, it is just a row.
        if is_header(cells) and (at < 3 or sum(filled(row) == filled(cells) > 1 for row in rows[:at]) < 2):
            return at
    return None


def count_titles(rows: Sequence[Sequence[str]]) -> int:
    """Counts the first rows that fill only their first cell, in a table with no header where most rows fill more."""
    later = rows[len(rows) // 2 :]
    if 2 * sum(filled(row) > 1 for row in later) <= len(later):
        return 0
    return next((at for at, row in enumerate(rows[:MOST_TITLE_ROWS]) if filled(row) > 1 or not row[0].strip()), 0)


def filled(cells: Sequence[str]) -> int:
    """Counts the cells that are not blank."""
    return sum(bool(cell.strip()) for cell in cells)


def warn_of_title(line: Line) -> None:
    """Says that a line is left out."""
    if not declared_delimiter(line):
        warnings.warn(str(line.error(f"{excerpt(_bare(line))} is taken as a title")), stacklevel=3)
