"""Keeps the tags that an input has, and makes the search agree with them."""

import warnings
from collections.abc import Sequence
from typing import Any

from ..corpus.formats.conllu import Block
from ..errors import TaggerError
from ..tagsets.states import States
from .batch import Batch

_CONLLU_FIELDS = {"tag": "XPOS", "upos": "UPOS", "lemma": "LEMMA", "morph": "FEATS"}
# What CoNLL-U and TreeTagger write where they have no value.
_MISSING = ("_", "<unknown>")

Given = dict[str, list[str | None]]


def given_columns(batch: Batch) -> Given:
    """Gives each token's own tag, UPOS, lemma and features."""
    if batch.kind not in ("conllu", "vertical"):
        raise TaggerError("--keep-tags is for CoNLL-U or a vertical file, and this input has no tags to keep")
    return {
        name: [
            None if value in _MISSING else value
            for unit in batch.units
            for value in unit.column(field if isinstance(unit, Block) else name)
        ]
        for name, field in _CONLLU_FIELDS.items()
    }


def allowed_states(given: Given, states: States) -> dict[int, frozenset[int]]:
    """A tag that the model lacks constrains nothing. If no state has both of a word's tags, its own tag decides."""
    by_tag, by_upos, allowed = states.by_field["tag"], states.by_field["upos"], {}
    if unknown := set(filter(None, given["tag"])) - by_tag.keys():
        cause = f"the model lacks some of the input's tags, such as {min(unknown)}"
        warnings.warn(f"{cause}. They are kept, but the other columns may not agree with them", stacklevel=2)
    for place, (tag, upos) in enumerate(zip(given["tag"], given["upos"], strict=True)):
        with_tag, with_upos = by_tag.get(tag or "", frozenset()), by_upos.get(upos or "", frozenset())
        if agreeing := (with_tag & with_upos) or with_tag or with_upos:
            allowed[place] = agreeing
    return allowed


def with_given(columns: dict[str, list[Any]], given: Given, tag_column: str) -> dict[str, list[Any]]:
    """Puts the input's own values in place of the model's."""
    own: dict[str, Sequence[str | None]] = {**given, "tag": given[tag_column]}
    return {
        name: [kept or value for kept, value in zip(own[name], values, strict=True)] if name in own else values
        for name, values in columns.items()
    }
