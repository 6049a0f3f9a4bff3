"""Writes a workbook's numbers and dates as its sheet shows them, by their number formats such as "00000" or "d mmm".

Only formats of the kinds that are listed here are applied. Any other gives the plain value.
"""

import calendar
import datetime
import re
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import lru_cache
from itertools import takewhile
from typing import Any

# Text in quotes, an escaped character, padding, a part in brackets, a run of one date letter, digits, or any character.
_PIECE = re.compile(r'(?i)"[^"]*"|\\.|[_*].|\[[^]]*\]|am/pm|general|([ymdhs])\1*|.')
_DIGITS = "0#?"
# Excel shows these in the reader's own way, which a file does not record.
_LOCAL_FORMATS = {"mm-dd-yy": "yyyy-mm-dd", "m/d/yy h:mm": "yyyy-mm-dd h:mm"}
_SIGNIFICANT_DIGITS = 15
_MOST_DIGITS = 400
# A piece that stands for nothing in the value: text, padding, a colour, or a currency with no other calendar.
_LITERAL = re.compile(
    r'(?i)"[^"]*"|[\\_*].|\[(black|blue|cyan|green|magenta|red|white|yellow|color ?\d+)\]'
    r"|\[\$[^]-]*(-(?!f[48]00)[0-9a-f]{1,4}|-[a-z]{2}-[a-z]{2})?\]|[^a-z0-9#?.,%/@\[]"
)
# With L for a literal and G for "General": an amount, a mask such as a telephone number's, or the number in words.
_NUMBER_SHAPE = re.compile(r"[L%]*(?!,)([#?]|,(?=[#?0]))*(0|,(?=0))*(\.0*[#?]*)?((?<=[0#?]),+)?[L%]*|[L#]*[L0]*|L*GL*")
_DATE_PIECE = re.compile(r"(?i)y{1,4}|m{1,5}|d{1,4}|hh?|ss?|am/pm|[.,/]")
_NAMED_PIECE = re.compile(r"(?i)m{3,}|d{3,}|am/pm")
_OTHER_LANGUAGE = re.compile(r"(?i)\[\$[^]-]*-(?![0-9a-f]{1,2}09\]|en-).*")
_ELAPSED = re.compile(r"(?i)\[(h+|m+|s+)\]")


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[list[str]]:
    """Cuts a format into its sections, for positive numbers, negative ones and zero, and each of those into pieces."""
    sections: list[list[str]] = [[]]
    for piece in _PIECE.finditer(_LOCAL_FORMATS.get(number_format, number_format)):
        if piece[0] == ";":
            sections.append([])
        else:
            sections[-1].append(piece[0])
    return [pieces for pieces in sections if "@" not in pieces] or [[]]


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
    if not any(piece in _DIGITS for piece in pieces):
        return "".join(f"{value:.{_SIGNIFICANT_DIGITS}g}" if p.lower() == "general" else _literal(p) for p in pieces)
    point = pieces.index(".") if "." in pieces else len(pieces)
    decimals = [at for at in range(point, len(pieces)) if pieces[at] in _DIGITS]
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
    if piece.lower() == "am/pm":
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
    order, has_am_pm, shown = list(units), any(piece.lower() == "am/pm" for piece in pieces), []
    for at, piece in enumerate(pieces):
        # An "m" after hours or before seconds is minutes, and any other is the month.
        before = [units[other] for other in order if other < at][-1:]
        after = [units[other] for other in order if other > at][:1]
        if piece[0] == "[" and units.get(at) in elapsed:
            shown.append(str(elapsed[units[at]]).zfill(len(piece) - 2))
        else:
            shown.append(_date_piece(piece, value, before == ["h"] or after == ["s"], has_am_pm))
    return "".join(shown)


@lru_cache(maxsize=1024)
def _is_number_format(number_format: str) -> bool:
    """Says whether every section is understood, since a condition in one changes what the others are for."""
    shapes = (
        "".join("L" if _LITERAL.fullmatch(p) else "G" if p.lower() == "general" else p.lower() for p in pieces)
        for pieces in _sections(number_format)
    )
    return all(map(_NUMBER_SHAPE.fullmatch, shapes))


def _is_date_format(value: Any, sections: list[list[str]]) -> bool:
    """Says whether we know what a sheet shows. We know no names but the English ones, and round no seconds."""
    pieces, is_span = sections[0], isinstance(value, datetime.timedelta)
    if len(sections) > 1 or (is_span and value.days < 0):
        return False
    if any(map(_NAMED_PIECE.fullmatch, pieces)) and any(map(_OTHER_LANGUAGE.fullmatch, pieces)):
        return False
    microseconds = value.microseconds if is_span else getattr(value, "microsecond", 0)
    if microseconds >= 500_000 and any(piece.lower().strip("[]") in ("s", "ss") for piece in pieces):
        return False
    if not isinstance(value, datetime.date) and any(piece[0] in "yYdD" for piece in pieces):
        return False
    return all(_LITERAL.fullmatch(p) or _DATE_PIECE.fullmatch(p) or (is_span and _ELAPSED.fullmatch(p)) for p in pieces)


def _signed_number(value: float, sections: list[list[str]]) -> str:
    """Returns "" where a format hides the number, or rounds it to a zero with a sign."""
    if value < 0 and len(sections) > 1:
        return _number(-value, sections[1]).strip()
    shown = _number(abs(value), sections[2 if value == 0 and len(sections) > 2 else 0]).strip()
    return shown if value >= 0 else f"-{shown}" if re.search("[1-9]", shown) else ""


def as_shown(value: Any, number_format: str | None) -> Any:
    """Returns a cell's value as text. A number with no format that we understand stays one, and None stays None."""
    if isinstance(value, bool):
        return str(value).upper()
    if value is None or isinstance(value, str):
        return value
    sections = _sections(number_format or "General")
    if not isinstance(value, int | float):
        return (_is_date_format(value, sections) and _date(value, sections[0])) or str(value)
    plain = value if isinstance(value, int) else float(f"{value:.{_SIGNIFICANT_DIGITS}g}")
    if not number_format or number_format == "General" or not _is_number_format(number_format):
        return plain
    return _signed_number(value, sections) or plain
