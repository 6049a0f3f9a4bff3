"""The Viterbi trellis of one sentence, one cell for each word and tag."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Cell(NamedTuple):
    """Scores are natural logs: score = the score that the path came with + transition + emission."""

    tag: str
    transition: float
    emission: float
    score: float
    backpointer: str | None  # the previous word's tag on the best path to this cell
    ending: float | None = None  # log P(end | tag), for the last word of a textbook HMM with an end state


class Path(NamedTuple):
    """One way to tag the sentence."""

    tags: list[str]
    probability: float | None  # given the words; None for a method without probabilities


@dataclass(frozen=True)
class TrellisTable:
    """The cells of a trellis, and the two best paths through them."""

    words: list[str]
    cells: Sequence[Sequence[Cell]]  # for each word, best first
    best: Path
    runner_up: Path | None
    is_exact: bool  # whether the scores are true log probabilities, which are then shown as probabilities
    meanings: Mapping[str, str] | None = None

    def number(self, score: float) -> str:
        """Formats a score.

        Args:
            score: A log score.

        Returns:
            The probability if the scores are exact, and otherwise the log score.
        """
        if not self.is_exact:
            return f"{score:.2f}"
        return f"{math.exp(score):.8g}" if not -math.inf < score < -700 else f"e^{score:.1f}"

    def summary(self) -> list[str]:
        """Names the paths.

        Returns:
            A line each for the best path and the runner-up.
        """
        paths = [("best", self.best)] + ([("runner-up", self.runner_up)] if self.runner_up else [])
        return [
            f"{name}: {' '.join(path.tags)}" + ("" if path.probability is None else f"  (p = {path.probability:.3g})")
            for name, path in paths
        ]

    def legend(self) -> list[str]:
        """Says what the tags mean, where that is known.

        Returns:
            A line for each tag of the best path and of the runner-up.
        """
        shown = dict.fromkeys(self.best.tags + (self.runner_up.tags if self.runner_up else []))
        return [f"{printable(tag)}: {self.meanings[tag]}" for tag in shown if self.meanings and tag in self.meanings]

    def rows(self) -> list[list[str]]:
        """Lays the trellis out as a table.

        Returns:
            A row of headings, and a row of strings for each cell.
        """
        has_ending = any(cell.ending is not None for cells in self.cells[-1:] for cell in cells)
        rows = [["word", "tag", "from", "transition", "emission", "score", *["end"] * has_ending, "path"]]
        for place, (word, cells) in enumerate(zip(self.words, self.cells, strict=True)):
            for rank, cell in enumerate(cells):
                numbers = map(self.number, (cell.transition, cell.emission, cell.score))
                ending = ["" if cell.ending is None else self.number(cell.ending)] * has_ending
                rows.append(
                    [
                        "" if rank else word,
                        cell.tag,
                        cell.backpointer or "",
                        *numbers,
                        *ending,
                        self.role(place, cell.tag),
                    ]
                )
        return [[printable(text) for text in row] for row in rows]

    def role(self, place: int, tag: str) -> str:
        """Says which path a cell is on.

        Args:
            place: The word's position.
            tag: The cell's tag.

        Returns:
            "best", "runner-up" or "".
        """
        if tag == self.best.tags[place]:
            return "best"
        return "runner-up" if self.runner_up and tag == self.runner_up.tags[place] else ""

    def __str__(self) -> str:
        rows = self.rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join(
            ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows] + self.summary() + self.legend()
        )


def printable(text: str, most: int = 40) -> str:
    """Makes a text short, and frees it of whatever a terminal would obey or XML would refuse."""
    clipped = text if len(text) <= most else f"{text[: most - 1]}…"
    return "".join(
        character if character.isprintable() or character in "\u200c\u200d" else "\ufffd" for character in clipped
    )
