"""Reads the cells of an Excel workbook as its sheets show them."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any, NamedTuple

from ..errors import CorpusError
from ..storage.atomic import PathLike
from ..storage.lines import Line
from .number_formats import as_shown
from .optional import naming_damage, optional_library

SUFFIXES = (".xlsx", ".xlsm")
# A workbook keeps its distinct texts in one table, which must be held in memory.
MAX_SHARED_TEXT = 1 << 30
_KIND = "an Excel workbook"

# A row's place, whose text is that of its first cell, and its cells. An empty cell is None.
SheetRow = tuple[Line, list[Any]]


class ErrorValue(str):
    """A cell such as #N/A, which is no text."""


class Sheet(NamedTuple):
    """One sheet, whose rows are read as they are asked for."""

    title: str
    rows: Iterator[SheetRow]


def _load(path: PathLike, stack: ExitStack, *, has_values: bool) -> Any:
    book = optional_library("openpyxl").load_workbook(path, read_only=True, data_only=has_values)
    return stack.enter_context(closing(book))


def _formula_rows(path: PathLike, title: str, stack: ExitStack) -> Iterator[tuple[int, Any]]:
    """Yields a sheet's rows with formulas in place of their values. The file is opened for that only when asked."""
    sheet = _load(path, stack, has_values=False)[title]
    sheet.reset_dimensions()
    yield from enumerate(sheet.iter_rows(), 1)


def _value(cell: Any) -> Any:
    if cell.value is None:
        return None
    if cell.data_type == "e":
        return ErrorValue(cell.value)
    if isinstance(cell.value, str):
        # A workbook spells a control character as _x000D_.
        return optional_library("openpyxl.utils.escape").unescape(cell.value) if "_x" in cell.value else cell.value
    return as_shown(cell.value, cell.number_format)


def _rows(path: PathLike, sheet: Any, stack: ExitStack) -> Iterator[SheetRow]:
    """Leaves out the empty rows at the start and at the end, of which a formatted sheet may have a million."""
    source, last, has_warned = f"{path}, sheet {sheet.title!r}", 0, False
    formula_rows = _formula_rows(path, sheet.title, stack)
    with naming_damage(path, _KIND):
        sheet.reset_dimensions()
        for number, cells in enumerate(sheet.iter_rows(), 1):
            values = list(map(_value, cells))
            # A cell that is stored with no value is either only formatted, or a formula that was never calculated.
            blanks = [
                at for at, c in enumerate(cells) if values[at] is None and c.data_type == "n" and hasattr(c, "row")
            ]
            if blanks and not has_warned:
                formulas = next(row for at, row in formula_rows if at == number)
                if uncalculated := [formulas[at] for at in blanks if formulas[at].data_type == "f"]:
                    cause = (
                        f"the formula in {uncalculated[0].coordinate} has no value, and any such cell is read as empty"
                    )
                    warnings.warn(f"{source}: {cause}. Open the workbook in a spreadsheet, and save it", stacklevel=2)
                    has_warned = True
            if filled := [value for value in values if value is not None]:
                yield from ((Line(source, empty, ""), []) for empty in range(last + 1, number) if last)
                last = number
                yield Line(source, number, str(filled[0])), values


def _chosen(path: PathLike, sheets: list[Any], wanted: str | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == wanted.strip().casefold()]
    numbered = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
    if not named + numbered:
        raise CorpusError(f"{path} has no sheet {wanted!r}, only {', '.join(repr(sheet.title) for sheet in sheets)}")
    return (named + numbered)[:1]


@contextmanager
def open_sheets(path: PathLike, wanted: str | None) -> Iterator[list[Sheet]]:
    """Gives the sheet that has a name or a number from 1, or else all those that are not hidden."""
    optional_library("openpyxl")
    with ExitStack() as stack:
        with naming_damage(path, _KIND):
            with zipfile.ZipFile(path) as archive:
                if any("sharedStrings" in one.filename and one.file_size > MAX_SHARED_TEXT for one in archive.filelist):
                    raise CorpusError(f"{path} holds more text than the limit of 1 GiB; save it as CSV")
            sheets = _chosen(path, _load(path, stack, has_values=True).worksheets, wanted)
        yield [Sheet(sheet.title, _rows(path, sheet, stack)) for sheet in sheets]


def warn_of_other_sheets(path: PathLike, sheets: list[Sheet], title: str, verb: str) -> None:
    """Says which sheet is used, if there are several."""
    if len(sheets) > 1:
        warnings.warn(f"{path} has several sheets, and only {title!r} is {verb}; --sheet picks another", stacklevel=3)
