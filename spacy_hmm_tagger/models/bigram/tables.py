"""Builds a textbook HMM from tables that a person wrote."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import TaggerError
from ...lattice import BOUNDARY
from ...tagsets.states import MAX_STATES, State, States
from ...tagsets.ud import UPOS
from .model import BigramHMM, sparse_emissions

Table = Mapping[str, float]


def _mapping(table: Any, name: str) -> Mapping[str, Any]:
    if not isinstance(table, Mapping) or not all(isinstance(key, str) and key.strip() for key in table):
        raise TaggerError(f"{name} must be a dict whose keys are strings, none blank")
    return table


def _probabilities(table: Any, name: str) -> Table:
    for key, value in _mapping(table, name).items():
        if isinstance(value, bool | str) or not hasattr(value, "__float__") or not 0 <= value <= 1:
            raise TaggerError(f"{name}[{key!r}] is {value!r}, which is not a probability from 0 to 1")
    return {key: float(value) for key, value in table.items()}


def from_tables(
    start: Table,
    transitions: Mapping[str, Table],
    emissions: Mapping[str, Table],
    end: Table | None,
    unknown: Table | None,
) -> BigramHMM:
    """Whatever is not listed has probability 0. Rows need not sum to 1: textbooks often print part of a model."""
    tags = list(_mapping(emissions, "emissions"))
    if not 1 <= len(tags) <= MAX_STATES:
        raise TaggerError(f"emissions must list from 1 to {MAX_STATES} tags")
    numbers = {tag: number for number, tag in enumerate(tags, 1)}

    def number(tag: str, name: str) -> int:
        if tag not in numbers:
            raise TaggerError(f"{name} names the tag {tag!r}, which has no emissions; the tags are {' '.join(tags)}")
        return numbers[tag]

    def row(table: Any, name: str) -> np.ndarray:
        cells = np.zeros(len(tags) + 1)
        for tag, probability in _probabilities(table, name).items():
            cells[number(tag, name)] = probability
        return cells

    transition = np.zeros((len(tags) + 1, len(tags) + 1))
    transition[BOUNDARY] = row(start, "start")
    for tag, table in _mapping(transitions, "transitions").items():
        transition[number(tag, "transitions")] = row(table, f"transitions[{tag!r}]")
    transition[:, BOUNDARY] = 1 if end is None else row(end, "end")

    by_word: dict[str, np.ndarray] = {}
    for tag in tags:
        table = _probabilities(emissions[tag], f"emissions[{tag!r}]")
        for word, probability in zip(BigramHMM.normalise(list(table)), table.values(), strict=True):
            by_word.setdefault(word, np.zeros(len(tags) + 1))[numbers[tag]] += probability
    states = States(State(tag, tag if UPOS.issuperset(tags) else None) for tag in tags)
    emission = sparse_emissions(np.array(list(by_word.values())).reshape(-1, len(states)))
    return BigramHMM(states, transition, end is not None, list(by_word), emission, row(unknown or {}, "unknown"))


def to_tables(model: BigramHMM) -> dict[str, Any]:
    """Reads what `from_tables` gave."""
    tags = model.states.tags

    def row(cells: np.ndarray) -> dict[str, float]:
        return {tag: cell for tag, cell in zip(tags[1:], cells[1:].tolist(), strict=True) if cell}

    emissions: dict[str, dict[str, float]] = {tag: {} for tag in tags[1:]}
    entries = model.emission.entry_rows().tolist(), model.emission.columns.tolist(), model.emission.values.tolist()
    for word, state, probability in zip(*entries, strict=True):
        emissions[tags[state]][model.vocabulary[word]] = probability
    transitions = {tag: row(cells) for tag, cells in zip(tags[1:], model.transition[1:], strict=True)}
    tables = {"start": row(model.transition[BOUNDARY]), "transitions": transitions, "emissions": emissions}
    if model.has_end:
        tables["end"] = row(model.transition[:, BOUNDARY])
    return tables | ({"unknown": row(model.unlisted)} if model.unlisted[1:].any() else {})
