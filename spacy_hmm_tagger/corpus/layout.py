"""Works out how a column file is laid out, from its first lines."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..storage.lines import Line, excerpt
from .dialect import count_titles, declared_delimiter, dialect_of, find_header, likely_dialects, warn_of_title
from .roles import checked_roles, guess_roles, headed_roles, is_header
from .rows import is_mostly, trimmed

_MOST_COLUMNS = 30
_COMMENT_MARK = re.compile("#+ ")


@dataclass(frozen=True)
class Layout:
    """How to cut a line into cells, and what each cell is."""

    delimiter: str | None  # None is any white space
    roles: tuple[str, ...] = ()
    header: tuple[str, ...] = ()
    first_line: int = 0  # the number of the first line after any titles
    spacing: int = 0  # blank lines that stand between any two rows, and so end no sentence
    ids_restart: bool = False  # whether the word numbers begin again in each sentence

    def cells(self, line: Line) -> list[str]:
        """Returns the row's cells; none for a blank row."""
        if self.delimiter is None:
            cells = line.text.split()
            # A no-break space may be a word, or inside one.
            is_odd = cells and self.roles and len(cells) != len(self.roles)
            return re.findall(r"[^ \t]+", line.text) if is_odd else cells
        row = line if self.delimiter == "\t" else line._replace(text=line.text.strip(" \t"))
        cells = list(map(trimmed, dialect_of(self.delimiter).cells(row, len(self.roles))))
        if self.delimiter != "\t" and self.roles and len(cells) == len(self.roles) + 2 and not any(cells):
            raise line.error(f"a {self.delimiter!r} that is a word or a tag must be quoted in CSV")
        while len(cells) > len(self.roles) and not cells[-1].strip():
            cells.pop()
        return cells if any(map(str.strip, cells)) else []

    def is_remark(self, line: Line) -> bool:
        """Says whether a row is a title, a comment or a marker. A `#hashtag` or `#` with its tag is none of those."""
        text = line.text.strip()
        if line.number < self.first_line:
            return True
        if text.startswith("#"):
            if self.delimiter == "\t":
                if "\t" in text:
                    return bool(_COMMENT_MARK.match(text)) and text.split("\t")[0].strip(" #") != ""
                return " = " in text or len(text.split()) != len(self.roles)
            if not _COMMENT_MARK.match(text):
                return False
            return self.delimiter is not None or " = " in text or len(text.split()) > max(len(self.roles), 2)
        return text.startswith("-DOCSTART-") or (line.number == 1 and declared_delimiter(line) is not None)


def find_delimiter(lines: Sequence[Line]) -> str | None:
    """Returns the mark that most of the lines are cut by; None for white space."""
    dialect, share = likely_dialects([line._replace(text=line.text.strip()) for line in lines], ";")[0]
    if dialect.delimiter == "\t":
        return "\t" if share > 0.5 else None
    is_spaced = all(len(line.text.split()) > 1 for line in lines) and share < 1
    return dialect.delimiter if share > 0.8 and not is_spaced else None


def _is_prose(text: str) -> bool:
    """Says whether a line is a paragraph. A table's row may hold a whole sentence too, but then it ends with a tag."""
    return len(text.split()) > _MOST_COLUMNS and "\t" not in text and text.rstrip().endswith((".", "?", "!", '."'))


def _has_unnamed_header(rows: Sequence[Sequence[str]]) -> bool:
    """Says whether the first row ends in an ordinary word where all the others have a tag in capitals."""
    return len(rows) > 5 and rows[0][-1] != rows[0][-1].upper() and all(row[-1] == row[-1].upper() for row in rows[1:])


def _without_titles(found: list[tuple[Line, list[str]]], width: int) -> list[tuple[Line, list[str]]]:
    """Whatever stands above a header is a title. With no header, so is a phrase that lacks the table's columns."""
    rows = [cells for _, cells in found]
    if (at := find_header(rows, is_header)) is not None:
        # A title with as many cells as the header could have been a token.
        for line, _ in (row for row in found[:at] if len(row[1]) == len(rows[at])):
            warn_of_title(line)
        return found[at:]
    line, cells = found[0]
    lacks_columns = len(cells) != width > 1 and is_mostly(len(row) == width for row in rows)
    if (lacks_columns or count_titles(rows)) and " " in line.text.strip() and len(line.text.split()) != width:
        warn_of_title(line)
        return found[1:]
    return found


def find_layout(sample: Sequence[Line], named: Sequence[str] | None) -> Layout:
    """`named` gives the columns' roles, if the user has."""
    filled = [line for line in sample if line.text.strip()]
    plain = [line for line in filled if not line.text.lstrip().startswith(("#", "-DOCSTART-", "sep="))] or filled
    if not named and _is_prose(plain[0].text) and is_mostly(_is_prose(line.text) for line in plain):
        raise plain[0].error(f"{excerpt(plain[0].text)} is not tagged text; training needs a tag for each word")
    layout = Layout(declared_delimiter(filled[0]) or find_delimiter(plain))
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
