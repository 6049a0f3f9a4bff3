"""Works out how a column file is laid out, from its first lines."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..storage.lines import Line, excerpt
from .roles import checked_roles, guess_roles, headed_roles, is_header
from .rows import is_mostly, trimmed

_QUOTED = re.compile(r'"((?:[^"]|"")+)"')
_MOST_TITLE_ROWS = 8
_MOST_COLUMNS = 30


@dataclass(frozen=True)
class Layout:
    """How to cut a line into cells, and what each cell is."""

    delimiter: str | None  # None is any white space
    roles: tuple[str, ...] = ()
    header: tuple[str, ...] = ()
    first_line: int = 0  # the number of the first line after any titles
    spacing: int = 0  # blank lines that stand between any two rows, and so end no sentence
    ids_restart: bool = False  # whether the word numbers begin again in each sentence

    def _csv_cells(self, line: Line, delimiter: str) -> list[str]:
        try:
            cells = next(csv.reader([line.text.strip(" \t")], delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise line.error(f"{excerpt(line.text)} is not valid CSV ({error})") from None
        if self.roles and len(cells) == len(self.roles) + 2 and not any(cells):
            raise line.error(f"a {delimiter!r} that is a word or a tag must be quoted in CSV")
        return list(map(trimmed, cells))

    def cells(self, line: Line) -> list[str]:
        """The row's cells; none for a blank row."""
        if self.delimiter is None:
            cells = line.text.split()
            # A no-break space may be a word, or inside one.
            is_odd = cells and self.roles and len(cells) != len(self.roles)
            return re.findall(r"[^ \t]+", line.text) if is_odd else cells
        if self.delimiter == "\t":
            cells = list(map(trimmed, line.text.split("\t")))
            if '"' in line.text:
                cells = [found[1].replace('""', '"') if (found := _QUOTED.fullmatch(cell)) else cell for cell in cells]
        else:
            cells = self._csv_cells(line, self.delimiter)
        while len(cells) > len(self.roles) and not cells[-1].strip():
            cells.pop()
        return cells if any(map(str.strip, cells)) else []

    def is_remark(self, line: Line) -> bool:
        """A title, a comment or a marker. A `#hashtag` or `#` with its tag is none of those."""
        text = line.text.strip()
        if line.number < self.first_line:
            return True
        if text.startswith("#"):
            if self.delimiter == "\t":
                return "\t" not in text and (" = " in text or len(text.split()) != len(self.roles))
            if not text.startswith("# "):
                return False
            return self.delimiter is not None or " = " in text or len(text.split()) > max(len(self.roles), 2)
        return text.startswith("-DOCSTART-") or (line.number == 1 and re.fullmatch("sep=.", text) is not None)


def find_delimiter(texts: Sequence[str]) -> str | None:
    """The mark that most of the lines are cut by; None for white space."""
    if is_mostly("\t" in text for text in texts):
        return "\t"
    shares = {mark: sum(mark in text for text in texts) / len(texts) for mark in ";,|"}
    mark = max(shares, key=shares.__getitem__)
    is_spaced = all(len(text.split()) > 1 for text in texts) and shares[mark] < 1
    return mark if shares[mark] > 0.8 and not is_spaced else None


def _is_prose(text: str) -> bool:
    """Whether a line is a paragraph. A table's row may hold a whole sentence too, but then it ends with a tag."""
    return len(text.split()) > _MOST_COLUMNS and "\t" not in text and text.rstrip().endswith((".", "?", "!", '."'))


def _has_unnamed_header(rows: Sequence[Sequence[str]]) -> bool:
    """A first row that ends in an ordinary word where all the others have a tag in capitals."""
    return len(rows) > 5 and rows[0][-1] != rows[0][-1].upper() and all(row[-1] == row[-1].upper() for row in rows[1:])


def _without_titles(found: list[tuple[Line, list[str]]], width: int) -> list[tuple[Line, list[str]]]:
    """Whatever stands above a header is a title. With no header, so is a phrase that lacks the table's columns."""
    for at, (_, cells) in enumerate(found[:_MOST_TITLE_ROWS]):
        if is_header(cells) and (at == 0 or all(len(above) != len(cells) for _, above in found[:at]) or at < 3):
            return found[at:]
    line, cells = found[0]
    is_title = len(cells) != width > 1 and " " in line.text.strip() and is_mostly(len(row) == width for _, row in found)
    if is_title and len(line.text.split()) != width:
        warnings.warn(str(line.error(f"{excerpt(line.text)} is taken as a title")), stacklevel=2)
        return found[1:]
    return found


def find_layout(sample: Sequence[Line], named: Sequence[str] | None) -> Layout:
    """`named` gives the columns' roles, if the user has."""
    filled = [line for line in sample if line.text.strip()]
    plain = [line for line in filled if not line.text.lstrip().startswith(("#", "-DOCSTART-", "sep="))] or filled
    if not named and _is_prose(plain[0].text) and is_mostly(_is_prose(line.text) for line in plain):
        raise plain[0].error(f"{excerpt(plain[0].text)} is not tagged text; training needs a tag for each word")
    layout = Layout(find_delimiter([line.text.strip() for line in plain]))
    if plain[0] is not filled[0] and not filled[0].text.startswith("# ") and is_header(layout.cells(filled[0])):
        plain.insert(0, filled[0])
    found = [(line, cells) for line in plain if (cells := layout.cells(line))] or [(plain[0], [""])]
    width = Counter(len(cells) for _, cells in found).most_common(1)[0][0]
    untitled = _without_titles(found, width)
    first, rows = untitled[0][0], [cells for _, cells in untitled]
    header = tuple(rows[0]) if is_header(rows[0]) or _has_unnamed_header(rows) else ()
    if header and not is_header(header):
        warnings.warn(f"{first.source}: line {first.number}, {excerpt(first.text)}, is taken as a header", stacklevel=2)
    rows = rows[bool(header) :]
    if named:
        roles = checked_roles(named)
    elif is_header(header):
        roles = headed_roles(header, rows, first)
    else:
        rows = [row for row in rows if len(row) == width]
        if width < 2 or len(rows) < len(found) / 2:
            raise first.error(f"{excerpt(first.text)} is not tagged text: not CoNLL-U, word/TAG, or a word and its tag")
        roles = guess_roles(rows, first)
    gaps = {b.number - a.number - 1 for (a, _), (b, _) in pairwise(untitled[bool(header) :])}
    is_double_spaced = min(gaps, default=0) == 1 and max(gaps) >= 3
    ids = [row[at] for at, role in enumerate(roles) if role == "id" for row in rows if at < len(row)]
    first_line = first.number if len(untitled) < len(found) else 0
    ids_restart = len(set(ids[-len(rows) :])) < len(ids[-len(rows) :])
    return Layout(layout.delimiter, tuple(roles), header, first_line, int(is_double_spaced), ids_restart)
