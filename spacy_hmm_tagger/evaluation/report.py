"""One self-contained HTML page for a comparison. It has no script, and all corpus text is escaped."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from ..explain.table import printable
from ..storage.resources import read_resource
from ..tagsets.glossary import meanings
from .comparison import Comparison, summary_table
from .gold import tag_counts
from .scores import confusion_counts

_MOST_TAGS, _MOST_SENTENCES, _MOST_WORDS = 20, 25, 40
_WIDTH, _HEIGHT, _LEFT, _BOTTOM, _EDGE = 760, 340, 56, 44, 16


def _safe(text: str, most: int = 80) -> str:
    return escape(printable(text, most))


def _row(cells: Iterable[str], tag: str = "td") -> str:
    return "<tr>" + "".join(f"<{tag}>{_safe(cell)}</{tag}>" for cell in cells) + "</tr>"


def _chart(taggers: Sequence[Mapping[str, Any]]) -> str:
    speeds = [math.log10(row["tokens_per_second"]) for row in taggers]
    scores = [100 * row["accuracy"] for row in taggers]
    step = next(size for size in (0.5, 1, 2, 5, 10, 20) if max(scores) - min(scores) <= 6 * size)
    low, high = math.floor(min(scores) / step - 0.3), math.ceil(max(scores) / step + 0.3)
    slow, fast = math.floor(min(speeds)), math.floor(max(speeds)) + 1

    def x(speed: float) -> float:
        return round(_LEFT + (speed - slow) / (fast - slow) * (_WIDTH - _LEFT - 3 * _EDGE), 1)

    def y(score: float) -> float:
        return round(_EDGE + (high - score / step) / (high - low) * (_HEIGHT - _BOTTOM - _EDGE), 1)

    parts = []
    for power in range(slow, fast + 1):
        parts.append(f'<path d="M{x(power)} {_EDGE}V{y(low * step)}"/>')
        parts.append(f'<text x="{x(power)}" y="{y(low * step) + 18}" class="tick middle">{10**power:,}</text>')
    for score in (level * step for level in range(low, high + 1) if 0 <= level * step <= 100):
        parts.append(f'<path d="M{_LEFT} {y(score)}H{x(fast)}"/>')
        parts.append(f'<text x="{_LEFT - 6}" y="{y(score) + 4}" class="tick end">{score:g}%</text>')
    parts.append(f'<text x="{_WIDTH / 2}" y="{_HEIGHT - 4}" class="tick middle">tokens a second (log scale)</text>')
    label_y = 0.0
    for score, speed, name in sorted(zip(scores, speeds, (row["name"] for row in taggers), strict=True), reverse=True):
        kind, is_right = "ours" if name.startswith("spacy-hmm-tagger") else "peer", x(speed) > _WIDTH * 0.7
        label_y = max(y(score) + 4, label_y + 14)
        parts.append(f'<circle cx="{x(speed)}" cy="{y(score)}" r="5" class="{kind}"/>')
        place = f'x="{x(speed) + (-9 if is_right else 9)}" y="{label_y}"'
        parts.append(f'<text {place} class="{"end" if is_right else "start"}">{_safe(name)}</text>')
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="Accuracy against speed">{"".join(parts)}</svg>'
    )


def _heat_map(comparison: Comparison) -> str:
    mistakes = {
        pair: n
        for pair, n in confusion_counts(comparison.gold, comparison.entries[0].tags).items()
        if pair[0] != pair[1]
    }
    if not mistakes:
        return "<p>It made no mistakes.</p>"
    involved = Counter[str]()
    for pair, count in mistakes.items():
        involved.update(dict.fromkeys(pair, count))
    tags, most = sorted(tag for tag, _ in involved.most_common(_MOST_TAGS)), max(mistakes.values())

    def cell(count: int) -> str:
        heat = math.sqrt(count / most)
        ink = "#fff" if heat > 0.6 else "#1f2328"
        return f'<td style="background:rgba(11,107,203,{heat:.2f});color:{ink}">{count or ""}</td>'

    rows = [
        f"<tr><th>{_safe(gold)}</th>{''.join(cell(mistakes.get((gold, tag), 0)) for tag in tags)}</tr>" for gold in tags
    ]
    known = meanings(tag_counts(comparison.gold))
    legend = "".join(f"<li><code>{_safe(tag)}</code> {_safe(known[tag])}</li>" for tag in tags if tag in known)
    table = f'<div class="scroll"><table class="heat">{_row(["", *tags], "th")}{"".join(rows)}</table></div>'
    return table + (f'<ul class="legend">{legend}</ul>' if legend else "")


def _sentences(comparison: Comparison) -> str:
    """Shows the sentences in which the taggers disagree, or in which a lone tagger is wrong."""
    shown: list[str] = []
    total, is_alone = 0, len(comparison.entries) == 1
    for number, (words, gold) in enumerate(zip(comparison.words, comparison.gold, strict=True)):
        answers = [entry.tags[number] for entry in comparison.entries] + [gold] * is_alone
        places = [place for place, truth in enumerate(gold) if truth and len({tags[place] for tags in answers}) > 1]
        total += bool(places)
        if not places or len(shown) == _MOST_SENTENCES:
            continue
        start = max(0, min(places[0] - _MOST_WORDS // 2, len(words) - _MOST_WORDS))
        window = range(start, min(start + _MOST_WORDS, len(words)))
        rows = [_row(["", *(words[at] if isinstance(words[at], str) else words[at][0] for at in window)], "th")]
        for name, tags in [("gold", gold), *((entry.name, entry.tags[number]) for entry in comparison.entries)]:
            kinds = ["wrong" if gold[at] and tags[at] != gold[at] else "right" for at in window]
            cells = (f'<td class="{kind}">{_safe(tags[at] or "")}</td>' for at, kind in zip(window, kinds, strict=True))
            rows.append(f"<tr><th>{_safe(name)}</th>{''.join(cells)}</tr>")
        shown.append(f'<div class="scroll"><table class="sentence">{"".join(rows)}</table></div>')
    heading, verb = ("Its errors", "It errs") if is_alone else ("Where the taggers disagree", "They disagree")
    lead = f"{verb} in {total:,} of {len(comparison.words):,} sentences."
    lead += f" Here are the first {len(shown)}, with wrong tags marked." if shown else ""
    return f"<h2>{heading}</h2>\n<p>{lead}</p>{''.join(shown)}"


def render_report(comparison: Comparison, summary: Mapping[str, Any], title: str) -> str:
    """Returns the whole page. `summary` is the comparison's own."""
    heading, *rows = summary_table(summary)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Taggers compared: {_safe(title)}</title>
<style>{read_resource("evaluation/report.css").decode()}</style></head><body>
<h1>Taggers compared</h1>
<p>{summary["tokens"]:,} tokens of {_safe(title, 300)}.</p>
<div class="scroll"><table class="scores">{_row(heading, "th")}{"".join(map(_row, rows))}</table></div>
{"".join(f'<p class="note">{_safe(note, 1000)}</p>' for note in summary["notes"])}
<h2>Accuracy against speed</h2>
{_chart(summary["taggers"])}
<h2>Confusions of {_safe(comparison.entries[0].name)}</h2>
<p>Rows are gold tags, columns the tags given instead; at most the {_MOST_TAGS} tags most often confused.</p>
{_heat_map(comparison)}
{_sentences(comparison)}
</body></html>
"""
