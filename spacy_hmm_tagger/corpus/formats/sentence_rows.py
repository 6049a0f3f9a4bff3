"""Tables with a sentence a row, as pandas writes them. A cell holds a list, or items with spaces between them."""

import ast
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, pairwise
from typing import NamedTuple

from ...storage.lines import Line, excerpt
from ..dialect import Dialect, count_titles, find_header, likely_dialects
from ..records import Record, read_record_lists
from ..roles import TAG_ROLES, heading_role, is_header
from ..rows import Request, RowMaker, Sample, Sentences, is_mostly, share
from . import slashed

# Python's, NumPy's and JSON's ways of writing an item. NumPy leaves out the commas, so a list is not parsed whole.
_ITEM = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|-?[0-9]+|\bNone\b|\bnull\b""")
_LIST_START = re.compile(r"""\[\s*([(\[]\s*)?(['"]|-?[0-9]+\s*[\s,\]]|\]$)""")
_SAMPLE = 40


class _Table(NamedTuple):
    dialect: Dialect
    start: int  # the number of the first line of data
    header: list[str] | None
    lists: Sequence[int]  # the columns with an item a token
    width: int


def _item(text: str) -> str:
    if text[0] not in "'\"":
        return "_" if text[0] in "Nn" else text
    if "\\" not in text:
        return text[1:-1]
    with suppress(SyntaxError, ValueError):
        # JSON writes a character beyond the first 65,536 as two halves.
        return str(ast.literal_eval(text.replace("\\/", "/"))).encode("utf-16", "surrogatepass").decode("utf-16")
    return text[1:-1]


def _columns(cell: str) -> list[list[str]]:
    """Returns the list in a cell; or several, if it holds pairs such as [('The', 'DT'), ...]."""
    cell = cell.strip()
    if not (cell.endswith("]") and (found := _LIST_START.match(cell))):
        return [cell.split()]
    items = [_item(text) for text in _ITEM.findall(cell)]
    inner_brackets = len(re.findall(r"[(\[]", _ITEM.sub("", cell))) - 1
    width = len(items) // inner_brackets if found[1] and inner_brackets else 1
    return [items[at::width] for at in range(width)] or [[]]


def _is_header(cells: Sequence[str]) -> bool:
    """Two known headings will do. So will one, if no cell could hold several tokens."""
    known = sum(heading_role(cell) != "_" for cell in cells if "[" not in cell)
    return known > 1 or (known == 1 and not any(" " in cell.strip() or "[" in cell for cell in cells))


def _is_slashed(cells: Sequence[str]) -> bool:
    return is_mostly(" " in cell for cell in cells) and slashed.marked_share(cells, slashed.best_mark(cells)) > 0.9


def _list_columns(rows: Sequence[list[str]]) -> list[int]:
    """Returns the columns that agree on how many tokens each sentence has, or else one of words with their tags."""
    columns = list(zip(*rows, strict=False))
    parsed = [[_columns(cell) for cell in column] for column in columns]
    sizes = [[len(lists[0]) for lists in column] for column in parsed]
    are_long = [share(size > 1 for size in column) >= 0.5 for column in sizes]
    agreeing = {
        at
        for pair in combinations([at for at, is_long in enumerate(are_long) if is_long], 2)
        if share(a == b for a, b in zip(sizes[pair[0]], sizes[pair[1]], strict=True)) >= 0.5
        for at in pair
    }
    paired = [at for at, column in enumerate(parsed) if is_mostly(len(lists) > 1 for lists in column)]
    marked = [at for at, column in enumerate(columns) if len(columns) > 1 and _is_slashed(column)]
    is_alone = len(marked) == 1 and not any(
        slashed.marked_share(c, "/") > 0.5 for c in columns if c != columns[marked[0]]
    )
    return paired[:1] or (marked if is_alone else sorted(agreeing - set(marked)))


def _are_context(lists: Sequence[int], header: Sequence[str], rows: Sequence[list[str]]) -> bool:
    """Says whether each row is a token, and its lists only show the sentence or phrase around it."""
    single = [name for at, name in enumerate(header) if is_mostly(len(row[at].split()) == 1 for row in rows)]
    if not is_header([name for name in single if header.index(name) not in lists]):
        return False
    are_repeated = share(one[lists[0]] == other[lists[0]] for one, other in pairwise(rows)) >= 0.5
    return are_repeated or (len(lists) > 1 and not any(heading_role(header[at]) in TAG_ROLES for at in lists))


def _table(sample: Sample, dialect: Dialect) -> _Table | None:
    if not (found := dialect.sample_rows(sample.lines)[:_SAMPLE]):
        return None
    width = len(found[len(found) // 2][1])
    found = found[count_titles([cells for _, cells in found]) :]
    if width > 50 or share(len(cells) == width for _, cells in found) < (0.9 if len(found) > 20 else 0.6):
        return None
    found = [(line, cells) for line, cells in found if len(cells) == width]
    at = find_header([cells for _, cells in found[:3]], _is_header)
    if at is None and len(found) > 2 and all(cell.replace("_", "").isalnum() or not cell for cell in found[0][1]):
        at = 0 if found[0][1][-1] != found[0][1][-1].upper() else None
    header, data = (None, found) if at is None else (found[at][1], found[at + 1 :])
    lists = _list_columns([cells for _, cells in data]) if data else []
    if lists and header and _are_context(lists, header, [cells for _, cells in data]):
        return None
    return _Table(dialect, data[0][0].number, header, lists, width) if lists else None


def _find_table(sample: Sample) -> _Table | None:
    dialects = (dialect for dialect, share in likely_dialects(sample.lines) if share or dialect.is_quoted)
    return next(filter(None, (_table(sample, dialect) for dialect in dialects)), None)


def fit(sample: Sample) -> float:
    """It fits if some delimiter gives columns of lists."""
    table = _find_table(sample)
    # A bar is also found inside tagged words, so there it must follow an ID.
    if table and table.dialect.delimiter == "|" and not table.header and slashed.fit(sample):
        return 0.85 * all(line.text.partition("|")[0].strip().isalnum() for line in sample.lines)
    return 0.85 * bool(table)


def _cells(lines: Iterable[Line], table: _Table, request: Request) -> Iterator[tuple[Line, list[str]]]:
    for line, cells in table.dialect.rows(lines, table.width):
        if line.number < table.start or not any(map(str.strip, cells)) or cells == table.header:
            continue
        if len(cells) <= table.lists[-1]:
            request.refuse(line.error(f"{excerpt(line.text)} has too few columns"))
        else:
            yield line, cells


def _records(rows: Iterable[tuple[Line, list[str]]], table: _Table) -> Iterator[Record]:
    names = [table.header[at].strip() if table.header else f"column {at + 1}" for at in table.lists]
    names = ["text" if heading_role(name) == "sentence" else name for name in names]
    for line, cells in rows:
        if len(names) == 1:
            yield line, {f"item {n}": items for n, items in enumerate(_columns(cells[table.lists[0]]), 1)}
        else:
            yield line, {name: _columns(cells[at])[0] for name, at in zip(names, table.lists, strict=True)}


def read(lines: Iterable[Line], sample: Sample, request: Request) -> tuple[str, Sentences]:
    """Returns the layout's description, and the sentences."""
    table = _find_table(sample)
    assert table is not None
    rows, at = _cells(lines, table, request), table.lists[0]
    first = next(cells for line, cells in table.dialect.sample_rows(sample.lines) if line.number == table.start)
    if len(table.lists) == 1 and len(_columns(first[at])) == 1:
        notation, maker = slashed.find_notation([first[at]], sample.lines[0]), RowMaker()
        return f"a sentence a row, as {notation}", (
            (line, notation.rows(line, cells[at], maker)) for line, cells in rows
        )
    description, sentences = read_record_lists(_records(rows, table), request)
    return f"a sentence a row ({description})", sentences
