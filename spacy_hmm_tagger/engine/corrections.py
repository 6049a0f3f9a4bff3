"""Adds a user's lexicon to a model, and puts its lemmas and features in place of the model's."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..decoding.lexicon import Given, UserLexicon, allowed_states, entries_of, without_absent_upos
from ..errors import TaggerError
from ..languages.conventions import conventions_of
from ..storage.atomic import PathLike
from ..storage.code_pages import Encoding
from ..tagsets.states import States
from .contents import Contents

_MOST_REMEMBERED = 1 << 16
_LONGEST_REMEMBERED = 200


class Corrections:
    """The corrections for one model. `morphs` are its bundles of features, the lexicon's included."""

    def __init__(self, lexicon: UserLexicon, states: States, morphs: Sequence[str]) -> None:
        self._lexicon, self._states = lexicon, states
        self._morph_numbers = {morph: number for number, morph in enumerate(morphs)}
        self._remembered = lru_cache(_MOST_REMEMBERED)(self._readings)

    def _readings(self, token: str) -> list[tuple[frozenset[int], str | None, str | None]]:
        entries = self._lexicon.entries_for(token)
        return [(entry.states(self._states), entry.lemma, entry.morph) for entry in entries]

    def apply(
        self, tokens: Sequence[str], states: np.ndarray, morphs: np.ndarray | None, lemmas: list[str] | None
    ) -> None:
        """Changes `morphs` and `lemmas` in place. The tokens are as they were typed."""
        for place, token in enumerate(tokens):
            readings = self._remembered(token) if len(token) <= _LONGEST_REMEMBERED else self._readings(token)
            for allowed, lemma, morph in readings:
                if allowed and states[place] not in allowed:
                    continue
                if lemmas is not None and lemma is not None:
                    lemmas[place] = lemma
                if morphs is not None and morph is not None:
                    morphs[place] = self._morph_numbers[morph]


def with_lexicon(
    contents: Contents, given: Mapping[str, Given] | PathLike, encoding: Encoding, ignore_case: bool
) -> Contents:
    """Does the work of `Tagger.with_lexicon`."""
    states, analyser = contents.model.states, contents.analyser
    if not isinstance(given, Mapping):
        from ..corpus.lexicons import read_lexicon

        def check(word: str, entry: object) -> None:
            allowed_states(without_absent_upos(entries_of(word, entry), states)[0], states)

        given = read_lexicon(given, check, encoding)
    old = replace(contents.lexicon, has_dotless_i="dotless_i" in conventions_of(contents.card["lang"]).traits)
    lexicon = old.extended(given, states, ignore_case=ignore_case)
    if lexicon.has_weights and (contents.card["method"] != "hmm" or states.is_iob):
        raise TaggerError("a lexicon's weights are for the method 'hmm', and for parts of speech")
    for column, name in ("lemma", "lemmas"), ("morph", "features"):
        if lexicon.values_of(column) and not (analyser and column in analyser.columns):
            warnings.warn(f"this model gives no {name}, so those of the lexicon will not be seen", stacklevel=3)
    return contents._replace(lexicon=lexicon)
