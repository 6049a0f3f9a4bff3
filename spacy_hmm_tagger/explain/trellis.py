"""Reads the trellis off a decoding."""

from collections.abc import Sequence

import numpy as np

from ..decoder import Decoder, Decoding
from ..errors import TaggerError
from ..lattice import Lattice
from ..lattice.nbest import best_sequences
from ..lattice.reference import viterbi, viterbi_cells
from .svg import draw
from .table import Cell, Path, TrellisTable

MAX_WORDS = 200


class Trellis(TrellisTable):
    """From `Tagger.explain`. Prints as a table, and draws itself in Jupyter."""

    def to_svg(self) -> str:
        return draw(self)

    def _repr_svg_(self) -> str:
        return self.to_svg()


def _cells(lattice: Lattice, labels: Sequence[str], path: list[int], endings: np.ndarray | None) -> list[list[Cell]]:
    """A tag may have many Viterbi cells: one for each state and, at second order, each previous state.

    The one on the best path stands for them, or else the highest.
    """
    scores, backpointers = viterbi_cells(lattice)
    columns = []
    for position, score in enumerate(scores):
        states, steps, emissions = lattice.candidates(position), lattice.steps(position), lattice.emissions(position)
        on_path = tuple([0, *path][position : position + 2][-lattice.order :])
        ranked = sorted(np.ndindex(score.shape), key=lambda index: (index != on_path, -score[index]))
        by_tag: dict[str, Cell] = {}
        for index in ranked:
            state, emission, history = states[index[-1]], emissions[index[-1]], (backpointers[position][index], *index)
            if labels[state] not in by_tag and score[index] > -np.inf:
                previous = labels[lattice.candidates(position - 1)[history[-2]]] if position else None
                ending = float(endings[state]) if endings is not None and position == len(scores) - 1 else None
                numbers = map(float, (steps[history] - emission, emission, score[index]))
                by_tag[labels[state]] = Cell._make([labels[state], *numbers, previous, ending])
        columns.append(sorted(by_tag.values(), key=lambda cell: -cell.score))
    return columns


def build_trellis(decoder: Decoder, decoding: Decoding, labels: Sequence[str]) -> Trellis:
    lattice, model = decoding.lattice, decoder.model
    if not 1 <= len(lattice) <= MAX_WORDS:
        raise TaggerError(f"a trellis shows from 1 to {MAX_WORDS} words, and this input has {len(lattice)}")
    best, runner_up = Path([labels[decoding.states[place]] for place in decoding.places], None), None
    for rank, (states, log_probability) in enumerate(best_sequences(lattice, labels, 1 / model.temperature)):
        path = Path(
            [labels[state] for state in states], float(np.exp(log_probability)) if model.has_probabilities else None
        )
        if path.tags == best.tags:
            best = path
        runner_up = runner_up or (path if path is not best else None)
        if runner_up and (best.probability is not None or rank >= 100):
            break
    shown, endings = model.without_ending(decoding.query) or (lattice, None)
    words = [
        token if isinstance(token, str) else token[0] for token in map(decoding.tokens.__getitem__, decoding.places)
    ]
    return Trellis(words, _cells(shown, labels, viterbi(lattice)[0], endings), best, runner_up, model.is_generative)
