"""The charts of the docs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

_STYLES = [("#0b6bcb", "o"), ("#c25e00", "s"), ("#59636e", "^"), ("#2d8a4e", "D"), ("#8250df", "v")]


def _axes(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    axes = Figure(figsize=(width, height), layout="constrained").subplots()
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e3e7eb")
    axes.set_axisbelow(True)
    return axes


def _save(axes: Any, path: Path) -> None:
    from matplotlib import rc_context

    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "chart"}):
        axes.figure.savefig(path, metadata={"Date": None, "Creator": None})


def draw_accuracy(scores: Mapping[str, Mapping[str, float]], names: Sequence[str], path: Path) -> None:
    """Draws each tagger's accuracy on each corpus, as an SVG file."""
    axes = _axes(8, 3.6)
    for rank, (name, (colour, marker)) in enumerate(zip(names, _STYLES, strict=False)):
        values = [found.get(name, np.nan) for found in scores.values()]
        axes.scatter(
            values, list(scores), color=colour, marker=marker, label=name, s=26 if rank else 60, zorder=9 - rank
        )
    axes.invert_yaxis()
    axes.set_xlabel("test accuracy (%), every tagger trained on the same split")
    axes.legend(loc="upper left", framealpha=1)
    _save(axes, path)


def draw_reliability(bins: np.ndarray, path: Path) -> None:
    """Each bin is (mean confidence, accuracy, tokens)."""
    axes = _axes(4.8, 4.2)
    axes.plot([0, 1], [0, 1], color="#9aa3ad", linestyle="--", label="perfect calibration")
    axes.plot(bins[:, 0], bins[:, 1], color=_STYLES[0][0], marker="o", label="bundled model (tokens in each bin)")
    for confidence, accuracy, tokens in bins:
        axes.annotate(f"{tokens:,.0f}", (confidence, accuracy), (5, -11), textcoords="offset points", fontsize=8)
    axes.set(xlabel="confidence", ylabel="share of tags that are right", xlim=(0, 1.12))
    axes.legend(loc="upper left", framealpha=1)
    _save(axes, path)
