"""Fits candidate pruning to predict, from a word's emissions and two neighbours, the state that the model picks."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from spacy_hmm_tagger.models.base import Query
from spacy_hmm_tagger.models.hmm.context import NO_CLUSTER, ContextWeights
from spacy_hmm_tagger.models.hmm.fit_context import Fit, fit_weights
from spacy_hmm_tagger.models.hmm.held_out import Examples
from spacy_hmm_tagger.models.hmm.model import HMM
from spacy_hmm_tagger.models.hmm.reference import segment_entries

_FIT = Fit(l2=1, temperature=1)


def _examples(model: HMM, cluster_count: int, sentences: Iterable[list[str]]) -> Examples:
    cells, own_clusters, chosen, candidates = [], [], [], []
    for words in sentences:
        query = Query(model.normalise(words), {})
        path = iter(model.lattice(query).best_path()[0])
        for segment in segment_entries(query, model.tables):
            padded = [NO_CLUSTER, *(entry.cluster for entry in segment), NO_CLUSTER]
            for position, (entry, state) in enumerate(zip(segment, path, strict=False)):
                if len(entry.candidates) > 1:
                    cells.append((padded[position], cluster_count + padded[position + 2]))
                    own_clusters.append(entry.cluster)
                    chosen.append(state)
                    candidates.append(entry.candidates)
    owners = np.repeat(np.arange(len(candidates)), list(map(len, candidates)))
    states = np.array([state for scores in candidates for state in scores])
    emissions = np.array([score for scores in candidates for score in scores.values()])
    is_right, no_slots = states == np.array(chosen)[owners], np.zeros((len(cells), 0), np.int32)
    return Examples(np.array(cells), np.array(own_clusters), no_slots, owners, states, emissions, is_right)


def fit_pruning(model: HMM, sentences: Iterable[list[str]]) -> ContextWeights:
    """Returns the model's clusters, with a pruning table. The model itself must not be pruning yet."""
    context = model.tables.context
    assert context is not None and not model.tables.settings.pruning_beam
    pruning, _ = fit_weights(_examples(model, len(context.roles), sentences), context.columns, 2, _FIT)
    return replace(context, pruning=pruning)
