"""Draws a trellis."""

from html import escape
from itertools import accumulate, pairwise

from .table import Cell, TrellisTable, printable

_COLOURS = {"best": ("#0b6bcb", "#dcebfb"), "runner-up": ("#c25e00", "#fdeedd"), "": ("#9aa3ad", "#ffffff")}
_MARGIN, _TOP, _HEIGHT, _ROW, _GAP, _LINE = 16, 48, 62, 74, 30, 18
_MOST_CELLS = 8


def _text(x: float, y: float, content: str, style: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" {style}>{escape(printable(content, 10_000))}</text>'


def _shown(trellis: TrellisTable, place: int) -> list[Cell]:
    cells = trellis.cells[place]
    return [cell for rank, cell in enumerate(cells) if rank < _MOST_CELLS or trellis.role(place, cell.tag)]


def _figures(trellis: TrellisTable, cell: Cell) -> list[tuple[str, str]]:
    score = trellis.number(cell.score) + ("" if cell.ending is None else f" · end {trellis.number(cell.ending)}")
    return [("t", trellis.number(cell.transition)), ("e", trellis.number(cell.emission)), ("=", score)]


def _box(trellis: TrellisTable, place: int, cell: Cell, x: float, y: float, width: float) -> str:
    role = trellis.role(place, cell.tag)
    stroke, fill = _COLOURS[role]
    parts = [
        f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{_HEIGHT}" rx="6" fill="{fill}" stroke="{stroke}"/>',
        _text(x + width / 2, y + 16, printable(cell.tag), 'text-anchor="middle" font-weight="bold"'),
    ]
    for line, (name, figure) in enumerate(_figures(trellis, cell)):
        parts.append(_text(x + 7, y + 30 + 13 * line, name, 'font-size="11" fill="#59636e"'))
        parts.append(_text(x + width - 7, y + 30 + 13 * line, figure, 'font-size="11" text-anchor="end"'))
    meaning = (trellis.meanings or {}).get(cell.tag)
    return f"<g><title>{escape(meaning)}</title>{''.join(parts)}</g>" if meaning else "".join(parts)


def draw(trellis: TrellisTable) -> str:
    """Returns a whole SVG document."""
    columns = [_shown(trellis, place) for place in range(len(trellis.words))]
    widths = [
        max(
            9 * len(printable(word)),
            *(9 * len(printable(cell.tag)) + 14 for cell in cells),
            *(7 * len(figure) + 30 for cell in cells for _, figure in _figures(trellis, cell)),
        )
        for word, cells in zip(trellis.words, columns, strict=True)
    ]
    lefts = list(accumulate((width + _GAP for width in widths), initial=_MARGIN))
    tops = [{cell.tag: _TOP + _ROW * row for row, cell in enumerate(cells)} for cells in columns]

    def link(place: int, previous: str | None, tag: str, style: str) -> str:
        if previous not in tops[place - 1] or tag not in tops[place]:
            return ""
        start, end = tops[place - 1][previous or ""] + _HEIGHT / 2, tops[place][tag] + _HEIGHT / 2
        return f'<line x1="{lefts[place] - _GAP}" y1="{start:g}" x2="{lefts[place]}" y2="{end:g}" {style}/>'

    parts = [
        link(place, cell.backpointer, cell.tag, f'stroke="{_COLOURS[""][0]}"')
        for place in range(1, len(columns))
        for cell in columns[place]
    ]
    for role, path, dashes in ("runner-up", trellis.runner_up, "5 3"), ("best", trellis.best, "none"):
        style = f'stroke="{_COLOURS[role][0]}" stroke-width="3" stroke-dasharray="{dashes}"'
        parts += [link(place, *pair, style) for place, pair in enumerate(pairwise(path.tags if path else []), 1)]
    for place, (word, cells) in enumerate(zip(trellis.words, columns, strict=True)):
        middle = lefts[place] + widths[place] / 2
        parts.append(
            _text(middle, _TOP - 14, printable(word), 'text-anchor="middle" font-size="15" font-weight="bold"')
        )
        parts += [_box(trellis, place, cell, lefts[place], tops[place][cell.tag], widths[place]) for cell in cells]
        if hidden := len(trellis.cells[place]) - len(cells):
            parts.append(
                _text(middle, _TOP + _ROW * len(cells) + 2, f"{hidden} more", 'text-anchor="middle" font-size="11"')
            )

    kind = "probabilities" if trellis.is_exact else "log scores"
    notes = [(line, _COLOURS[role][0]) for line, role in zip(trellis.summary(), ("best", "runner-up"), strict=False)]
    notes.append((f"t transition, e emission, = path so far, as {kind}. Grey lines are back-pointers.", "#59636e"))
    notes += [(line, "#59636e") for line in trellis.legend()]
    bottom = _TOP + _ROW * max(map(len, columns)) + _LINE
    parts += [
        _text(_MARGIN, bottom + _LINE * row, note, f'fill="{colour}"') for row, (note, colour) in enumerate(notes)
    ]
    width = max(lefts[-1] - _GAP + _MARGIN, *(2 * _MARGIN + 8 * len(note) for note, _ in notes))
    height = bottom + _LINE * len(notes)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        'role="img" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#1f2328">\n'
        '<title>Viterbi trellis</title><rect width="100%" height="100%" fill="#ffffff"/>\n'
        + "\n".join(filter(None, parts))
        + "\n</svg>\n"
    )
