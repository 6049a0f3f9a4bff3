"""CSV as spreadsheets save it and open it."""

import csv
import re
from collections.abc import Iterable, Iterator

from ..storage.lines import MAX_LINE, Line

_FORMULA_START = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NUMBER = re.compile(r"[+-]?[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]+)?")


def defused(cell: str) -> str:
    """Puts an apostrophe before a cell that a spreadsheet could take for a formula."""
    return f"'{cell}" if _FORMULA_START.match(cell) and not _NUMBER.fullmatch(cell) else cell


def undefused(cell: str) -> str:
    """The reverse of `defused`."""
    return cell[1:] if cell.startswith("'") and defused(cell[1:]) == cell else cell


def read_records(lines: Iterable[Line], delimiter: str) -> Iterator[tuple[Line, list[str]]]:
    """Each record with the line that it begins on. A quoted cell may hold line breaks."""
    # The limit is shared by the whole process, so it is only ever raised.
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    held: list[Line] = []

    def texts() -> Iterator[str]:
        for line in lines:
            held.append(line)
            # Spaces after a record's closing quote would make it invalid.
            bare = line.text.rstrip(" ")
            yield (bare if bare.endswith('"') else line.text) + "\n"

    try:
        for cells in csv.reader(texts(), delimiter=delimiter, strict=True, skipinitialspace=delimiter != "\t"):
            yield held[0], cells
            held.clear()
    except csv.Error as error:
        cause = f"this record is not valid CSV ({error}); a quoted cell must end with a quote, and double any inside it"
        raise held[0].error(cause) from None
