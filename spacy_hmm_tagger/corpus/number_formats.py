"""Writes a workbook's numbers and dates as its sheet shows them, by their number formats such as "00000" or "d mmm"."""

import calendar
import datetime
import re
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import lru_cache
from itertools import takewhile
from typing import Any

# Text in quotes, an escaped character, padding, a part in brackets, a run of one date letter, digits, or any character.
_PIECE = re.compile(r'(?i)"[^"]*"|\\.|[_*].|\[[^]]*\]|am/pm|a/p|general|e[+-]0+|([ymdhs])\1*|.')
_DIGITS = "0#?"
# Excel shows these in the reader's own way, which a file does not record.
_LOCAL_FORMATS = {"mm-dd-yy": "yyyy-mm-dd", "m/d/yy h:mm": "yyyy-mm-dd h:mm"}
_SIGNIFICANT_DIGITS = 15
_MOST_DIGITS = 400


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[list[str]]:
    """Cuts a format into its sections, for positive numbers, negative ones and zero, and each of those into pieces."""
    sections: list[list[str]] = [[]]
    for piece in _PIECE.finditer(_LOCAL_FORMATS.get(number_format, number_format)):
        if piece[0] == ";":
            sections.append([])
        else:
            sections[-1].append(piece[0])
    return sections


def _literal(piece: str) -> str:
    """Returns what a piece that stands for no digit shows. "[$€-407]" is a currency sign, and "[Red]" is nothing."""
    if piece.startswith("[$"):
        return piece[2:-1].partition("-")[0]
    if len(piece) > 1 and piece[0] in "[_*":
        return ""
    return piece[1:-1] if piece[0] == '"' else piece[-1] if piece[0] == "\\" else piece


def _whole_part(digits: str, pieces: list[str]) -> str:
    """Fills the places before the point from the right, as in "00000" or "(000) 000-0000"."""
    places = [at for at, piece in enumerate(pieces) if piece in _DIGITS]
    digits = digits.lstrip("0").zfill(pieces.count("0"))
    if places and "," in pieces[places[0] : places[-1]]:
        grouped = re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", digits)
        pieces = [*pieces[: places[0]], "#", *pieces[places[-1] + 1 :]]
        digits, places = grouped, places[:1]
    shown = ["" if piece == "," else _literal(piece) for piece in pieces]
    for place in reversed(places):
        shown[place], digits = (digits, "") if place == places[0] else (digits[-1:], digits[:-1])
    return "".join(shown) + digits


def _number(value: float, pieces: list[str]) -> str:
    """Formats a number that is not negative."""
    if not any(piece in _DIGITS for piece in pieces) or "/" in pieces:
        plain = f"{value:.{_SIGNIFICANT_DIGITS}g}"
        return (
            plain if "/" in pieces else "".join(plain if p.lower() in ("general", "@") else _literal(p) for p in pieces)
        )
    point = pieces.index(".") if "." in pieces else len(pieces)
    decimals = [at for at in range(point, len(pieces)) if pieces[at] in _DIGITS]
    if any(piece[:2].lower() in ("e+", "e-") for piece in pieces):
        return f"{value:.{len(decimals)}E}"
    last_digit = max(at for at, piece in enumerate(pieces) if piece in _DIGITS)
    thousands = len(list(takewhile(",".__eq__, pieces[last_digit + 1 :])))
    with localcontext() as context:
        context.prec = _MOST_DIGITS
        scaled = Decimal(f"{value:.{_SIGNIFICANT_DIGITS}g}").scaleb(2 * pieces.count("%") - 3 * thousands)
        whole, _, fraction = f"{scaled.quantize(Decimal(1).scaleb(-len(decimals)), ROUND_HALF_UP):f}".partition(".")
    fraction = fraction.rstrip("0").ljust(sum(pieces[at] == "0" for at in decimals), "0")
    after = (_literal(piece) for piece in pieces[point + 1 :] if piece not in _DIGITS + ",")
    return _whole_part(whole, pieces[:point]) + "." * (point < len(pieces)) + fraction + "".join(after)


def _date_piece(piece: str, moment: datetime.datetime, is_minute: bool, has_am_pm: bool) -> str:
    letter, length = piece[0].lower(), len(piece)
    if piece.lower() in ("am/pm", "a/p"):
        return piece.split("/")[moment.hour >= 12].upper()
    if letter == "y":
        return f"{moment.year:04}"[0 if length > 2 else 2 :]
    if letter in "md" and length > 2:
        name = calendar.month_name[moment.month] if letter == "m" else calendar.day_name[moment.weekday()]
        return name[: {3: 3, 5: 1}.get(length)]
    hour = (moment.hour - 1) % 12 + 1 if has_am_pm else moment.hour
    numbers = {"m": moment.minute if is_minute else moment.month, "d": moment.day, "h": hour, "s": moment.second}
    return f"{numbers[letter]:0{min(length, 2)}}" if letter in numbers else _literal(piece)


def _date(value: Any, pieces: list[str]) -> str:
    elapsed = {}
    if isinstance(value, datetime.timedelta):
        elapsed = {unit: value // datetime.timedelta(seconds=size) for unit, size in (("h", 3600), ("m", 60), ("s", 1))}
        value = datetime.datetime(2000, 1, 1) + value % datetime.timedelta(days=1)
    elif isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date(2000, 1, 1), value)
    elif not isinstance(value, datetime.datetime):
        value = datetime.datetime.combine(value, datetime.time())
    units = {
        at: piece.strip("[]")[0].lower() for at, piece in enumerate(pieces) if re.match(r"(?i)\[?[ymdhs]+\]?$", piece)
    }
    order, has_am_pm, shown = list(units), any(piece.lower() in ("am/pm", "a/p") for piece in pieces), []
    for at, piece in enumerate(pieces):
        # An "m" after hours or before seconds is minutes, and any other is the month.
        before = [units[other] for other in order if other < at][-1:]
        after = [units[other] for other in order if other > at][:1]
        if piece[0] == "[" and units.get(at) in elapsed:
            shown.append(str(elapsed[units[at]]))
        else:
            shown.append(_date_piece(piece, value, before == ["h"] or after == ["s"], has_am_pm))
    return "".join(shown)


def as_shown(value: Any, number_format: str | None) -> Any:
    """Returns a cell's value as text. A number with no format of its own stays a number, and None stays None."""
    if isinstance(value, bool):
        return str(value).upper()
    if value is None or isinstance(value, str):
        return value
    is_number = isinstance(value, int | float)
    if (number_format or "General") in ("General", "@"):
        return (
            value if isinstance(value, int) else float(f"{value:.{_SIGNIFICANT_DIGITS}g}") if is_number else str(value)
        )
    sections = _sections(number_format)
    if not is_number:
        return _date(value, sections[0])
    if value < 0 and len(sections) > 1:
        return _number(-value, sections[1]).strip()
    return "-" * (value < 0) + _number(abs(value), sections[2 if value == 0 and len(sections) > 2 else 0]).strip()
