"""Keeps spreadsheets from running the cells of our CSV as formulas."""

import re

_FORMULA_START = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NUMBER = re.compile(r"[+-]?[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]+)?")


def defused(cell: str) -> str:
    """Puts an apostrophe before a cell that a spreadsheet could take for a formula."""
    return f"'{cell}" if _FORMULA_START.match(cell) and not _NUMBER.fullmatch(cell) else cell


def undefused(cell: str) -> str:
    """Reads what `defused` gave."""
    return cell[1:] if cell.startswith("'") and defused(cell[1:]) == cell else cell
