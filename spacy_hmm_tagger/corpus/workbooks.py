"""Reads the cells of an Excel workbook as its sheets show them."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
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
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_ZEROS = (0, datetime.time(), datetime.timedelta())

# A row's place, whose text is that of its first cell, and its cells. An empty cell is None.
SheetRow = tuple[Line, list[Any]]


class ErrorValue(str):
    """A cell such as #N/A, which is no text."""


class Sheet(NamedTuple):
    """One sheet, whose rows are read as they are asked for."""

    title: str
    rows: Iterator[SheetRow]


def _shared_texts(reader: Any) -> Iterator[str]:
    """Yields them still escaped. openpyxl's own reading undoes one escape, after which the others are ambiguous."""
    constants, text = optional_library("openpyxl.xml.constants"), optional_library("openpyxl.cell.text").Text
    if (part := reader.package.find(constants.SHARED_STRINGS)) is not None:
        with reader.archive.open(part.PartName[1:]) as source:
            for _, node in optional_library("openpyxl.xml.functions").iterparse(source):
                if node.tag == f"{{{constants.SHEET_MAIN_NS}}}si":
                    yield text.from_tree(node).content
                    node.clear()


def _load(path: PathLike, stack: ExitStack, *, has_values: bool) -> Any:
    """Returns openpyxl's reader, whose `wb` is the workbook."""
    reader = optional_library("openpyxl.reader.excel").ExcelReader(path, read_only=True, data_only=has_values)
    stack.enter_context(reader.archive)
    reader.read_strings = lambda: reader.shared_strings.extend(_shared_texts(reader))
    reader.read()
    return reader


def _formula_rows(path: PathLike, title: str, stack: ExitStack) -> Iterator[tuple[int, Any]]:
    """Yields a sheet's rows with formulas in place of their values. The file is opened for that only when asked."""
    sheet = _load(path, stack, has_values=False).wb[title]
    sheet.reset_dimensions()
    yield from enumerate(sheet.iter_rows(), 1)


def _unescaped(text: str) -> str:
    """A workbook spells a control character as _x000D_, and may spell the two halves of an emoji so."""
    halves: str = optional_library("openpyxl.utils.escape").unescape(text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _may_be_uncalculated(cell: Any, has_placeholders: bool) -> bool:
    """A formula that was never calculated is stored with no value, as a cell that is only formatted is, or with 0."""
    if cell.value is None:
        return cell.data_type == "n" and hasattr(cell, "row")
    return has_placeholders and cell.data_type != "b" and cell.value in _ZEROS


def _value(cell: Any) -> Any:
    if cell.value is None:
        return None
    if cell.data_type == "e":
        return ErrorValue(cell.value)
    if isinstance(cell.value, str):
        return _unescaped(cell.value) if "_x" in cell.value else cell.value
    return as_shown(cell.value, cell.number_format)


def _rows(path: PathLike, sheet: Any, stack: ExitStack, has_placeholders: bool) -> Iterator[SheetRow]:
    """Leaves out the empty rows at the start and at the end, of which a formatted sheet may have a million."""
    source, last, has_warned = f"{path}, sheet {sheet.title!r}", 0, False
    formula_rows = _formula_rows(path, sheet.title, stack)
    with naming_damage(path, _KIND):
        sheet.reset_dimensions()
        for number, cells in enumerate(sheet.iter_rows(), 1):
            values = list(map(_value, cells))
            doubtful = [at for at, cell in enumerate(cells) if _may_be_uncalculated(cell, has_placeholders)]
            formulas = next(row for at, row in formula_rows if at == number) if doubtful else ()
            for place in (at for at in doubtful if formulas[at].data_type == "f"):
                if not has_warned:
                    cause = (
                        f"the formula in {formulas[place].coordinate} has no value, and any such cell is read as empty"
                    )
                    warnings.warn(
                        f"{source}: {cause}. Recalculate the workbook in a spreadsheet, and save it", stacklevel=2
                    )
                values[place], has_warned = None, True
            if filled := [value for value in values if value is not None]:
                yield from ((Line(source, empty, ""), []) for empty in range(last + 1, number) if last)
                last = number
                yield Line(source, number, str(filled[0])), values


def _chosen(path: PathLike, sheets: list[Any], wanted: str | None) -> list[Any]:
    if wanted is None:
        if hidden := ", ".join(repr(sheet.title) for sheet in sheets if sheet.sheet_state != "visible"):
            warnings.warn(f"{path}: hidden sheets are left out ({hidden}); --sheet picks one", stacklevel=2)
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
            reader = _load(path, stack, has_values=True)
            sheets = _chosen(path, reader.wb.worksheets, wanted)
            # openpyxl reports this flag as set even where the file lacks it.
            has_placeholders = bool(_AWAITS_CALCULATION.search(reader.archive.read(reader.parser.workbook_part_name)))
        yield [Sheet(sheet.title, _rows(path, sheet, stack, has_placeholders)) for sheet in sheets]


def warn_of_other_sheets(path: PathLike, sheets: list[Sheet], title: str, verb: str) -> None:
    """Says which sheet is used, if there are several."""
    if len(sheets) > 1:
        warnings.warn(f"{path} has several sheets, and only {title!r} is {verb}; --sheet picks another", stacklevel=3)
