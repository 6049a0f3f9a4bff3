"""Fits the screen to foretell, from a word's emissions and its two neighbours' cues, the state that the model picks."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from spacy_hmm_tagger.models.base import Query
from spacy_hmm_tagger.models.hmm.cues import NO_CUE, Cues
from spacy_hmm_tagger.models.hmm.model import HMM
from spacy_hmm_tagger.models.hmm.reference import stretch_entries

from .fit_cues import Examples, as_bytes, fit_weights

_L2 = 1.0


def _examples(model: HMM, cue_count: int, sentences: Iterable[list[str]]) -> Examples:
    cells, own_cues, chosen, candidates = [], [], [], []
    for words in sentences:
        query = Query(model.normalise(words), {})
        path = iter(model.lattice(query).best_path()[0])
        for stretch in stretch_entries(query, model.tables):
            shown = [NO_CUE, *(entry.cue for entry in stretch), NO_CUE]
            for position, (entry, state) in enumerate(zip(stretch, path, strict=False)):
                if len(entry.candidates) > 1:
                    cells.append((shown[position], cue_count + shown[position + 2]))
                    own_cues.append(entry.cue)
                    chosen.append(state)
                    candidates.append(entry.candidates)
    owners = np.repeat(np.arange(len(candidates)), list(map(len, candidates)))
    states = np.array([state for scores in candidates for state in scores])
    emissions = np.array([score for scores in candidates for score in scores.values()])
    return Examples(np.array(cells), np.array(own_cues), owners, states, emissions, states == np.array(chosen)[owners])


def fit_screen(model: HMM, sentences: Iterable[list[str]]) -> Cues:
    """The model's cues, with a screen. The model itself must not be screening yet."""
    cues = model.tables.cues
    assert cues is not None and not model.tables.settings.screen_beam
    weights = fit_weights(_examples(model, len(cues.roles), sentences), cues.columns, 2, l2=_L2, temperature=1)
    return replace(cues, screen=as_bytes(weights))
