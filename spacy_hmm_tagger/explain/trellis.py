"""Reads the trellis off a decoding."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..decoding.contract import Decoding
from ..errors import TaggerError
from ..lattice import Lattice
from ..lattice.nbest import best_sequences, sequence_log_probability
from ..lattice.reference import path_steps, viterbi_cells
from ..models.base import Model, Query
from ..probabilities import Alternative, likeliest
from ..tagsets.glossary import meanings
from .svg import draw
from .table import Cell, Path, TrellisTable

MAX_WORDS = 200


class Trellis(TrellisTable):
    """From `Tagger.explain`. It prints as a table, and draws itself in Jupyter."""

    def to_svg(self) -> str:
        """Draws the trellis.

        Returns:
            A whole SVG document.
        """
        return draw(self)

    def _repr_svg_(self) -> str:
        return self.to_svg()


def _cells(lattice: Lattice, labels: Sequence[str], path: list[int], endings: np.ndarray | None) -> list[list[Cell]]:
    """A tag may have many Viterbi cells: one for each state and, at second order, each previous state.

    The one on the best path stands for them, or else the highest. `path` gives a place among each word's candidates.
    """
    scores, backpointers = viterbi_cells(lattice)
    columns, path_score = [], 0.0
    for position, taken in enumerate(path_steps(path, lattice.order)):
        states, steps, emissions = lattice.candidates(position), lattice.steps(position), lattice.emissions(position)
        path_score += steps[taken]
        highest_first = sorted(np.ndindex(scores[position].shape), key=lambda cell: -scores[position][cell])
        others = [((backpointers[position][cell], *cell), scores[position][cell]) for cell in highest_first]
        by_tag: dict[str, Cell] = {}
        for step, score in [(taken, path_score), *others]:
            state, emission = states[step[-1]], float(emissions[step[-1]])
            if labels[state] not in by_tag and score > -np.inf:
                previous = labels[lattice.candidates(position - 1)[step[-2]]] if position else None
                ending = float(endings[state]) if endings is not None and position == len(path) - 1 else None
                transition = float(steps[step]) - emission
                by_tag[labels[state]] = Cell(labels[state], transition, emission, float(score), previous, ending)
        columns.append(sorted(by_tag.values(), key=lambda cell: -cell.score))
    return columns


def _shown_word(decoding: Decoding, place: int) -> str:
    """Shows a token as it was typed, and then the spelling that was read if that is another: "TRES → très"."""
    token = decoding.wholes[place] if decoding.wholes else decoding.tokens[place]
    typed = token if isinstance(token, str) else token[0]
    is_as_typed = place not in decoding.respelt and token == decoding.tokens[place]
    return typed if is_as_typed else f"{typed} → {decoding.words[place]}"


def _of_first_real_words(trellis: Trellis, positions: list[int], alternatives: Sequence[Alternative]) -> Trellis:
    """Leaves out the columns of marks and clitics. `alternatives` are the likeliest tags for the others."""
    by_tag = [{cell.tag: cell for cell in column} for column in trellis.cells]

    def traced(cell: Cell, position: int, earlier: int) -> Cell:
        tag = cell.backpointer if earlier >= 0 else None
        for between in range(position - 1, earlier, -1):
            tag = by_tag[between][tag].backpointer if tag in by_tag[between] else None
        return cell._replace(backpointer=tag)

    cells = [[traced(cell, at, earlier) for cell in trellis.cells[at]] for earlier, at in pairwise([-1, *positions])]
    tags = [trellis.best.tags[at] for at in positions]
    paths = [Path(*alternative) for alternative in alternatives]
    best = next((path for path in paths if path.tags == tags), Path(tags, trellis.best.probability))
    runner_up = next((path for path in paths if path.tags != tags), None)
    return replace(trellis, cells=cells, best=best, runner_up=runner_up)


def build_trellis(model: Model, decoding: Decoding, column: str) -> Trellis:
    """Returns the trellis of a decoding, in the tags of one column."""
    lattice, scale = decoding.lattice, 1 / model.temperature
    labels, groups = model.states.column(column), model.states.groups(column)
    if not 1 <= len(lattice) <= MAX_WORDS:
        raise TaggerError(f"a trellis shows from 1 to {MAX_WORDS} words, and this input has {len(lattice)}")

    def as_path(states: list[int], log_probability: float) -> Path:
        return Path([labels[state] for state in states], math.exp(log_probability) if model.has_probabilities else None)

    states = [decoding.states[place] for place in decoding.places]
    best = as_path(states, sequence_log_probability(lattice, groups, scale, states))
    rivals = [as_path(*sequence) for sequence in best_sequences(lattice, groups, scale, 2)]
    runner_up = next((path for path in rivals if path.tags != best.tags), None)

    query = Query([decoding.words[place] for place in decoding.places], decoding.allowed)
    shown, endings = model.without_ending(query) or (lattice, None)
    positions = [at for at, place in enumerate(decoding.places) if decoding.wholes is None or place in decoding.wholes]
    trellis = Trellis(
        [_shown_word(decoding, decoding.places[position]) for position in positions],
        _cells(shown, labels, lattice.best_choices(), endings),
        best,
        runner_up,
        model.is_generative,
        meanings(labels),
    )
    if decoding.wholes is None:
        return trellis
    visible = decoding._replace(wholes={decoding.places[position]: None for position in positions})
    return _of_first_real_words(trellis, positions, likeliest(model, visible, column, 2))
