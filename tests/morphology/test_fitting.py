"""The two ways in which the wide classifier of features is spared work."""

import numpy as np
import pytest

from corpora_scripts.data import ud
from spacy_hmm_tagger.learning.training_set import prepare
from spacy_hmm_tagger.models.base import no_progress
from spacy_hmm_tagger.morphology import fitting


@pytest.fixture(scope="module")
def welsh(data):
    """Gives a training set, and a corpus of it whose labels are bundles of features."""
    training_set = prepare(ud("cy_ccg", "dev"), list)
    morphs, labels = np.unique([note.morph for _, note in training_set.annotations], return_inverse=True)
    corpus = fitting.Corpus(training_set.vocabulary, training_set.words, training_set.gold, labels, training_set.starts)
    return training_set.states, corpus, fitting.label_values(morphs.tolist(), lambda morph: morph.split("|"))


def fitted(states, corpus, values):
    return fitting.fit_classifier(corpus, states, values, np.zeros(len(states), int), no_progress, None, "wide")


def chosen(classifier, corpus):
    return (classifier.compiled or classifier).choose(*corpus.run_of(np.arange(len(corpus.words))))


def test_a_thinned_sample_chooses_as_the_whole_one_does(welsh, monkeypatch):
    states, corpus, values = welsh
    large, sizes, thin = corpus._replace(most_tokens=len(corpus.words) - 1), [], fitting._Problem.thinned

    def measured(problem):
        thinned = thin(problem)
        sizes.append((len(problem.gold), len(thinned.gold), thinned.counts.sum()))
        return thinned

    monkeypatch.setattr(fitting._Problem, "thinned", measured)
    from_sample = chosen(fitted(states, large, values), corpus)
    whole, kept, stood_for = np.sum(sizes, axis=0)
    assert kept < 0.9 * whole and stood_for == pytest.approx(whole, rel=0.03)
    monkeypatch.setattr(fitting._Problem, "thinned", lambda problem: problem)
    assert np.mean(from_sample == chosen(fitted(states, large, values), corpus)) > 0.995


def test_dropping_idle_choices_changes_no_label_of_the_corpus(welsh):
    states, corpus, values = welsh
    classifier = fitted(states, corpus, values)
    pruned = fitting.without_idle_choices(classifier, corpus)
    assert len(pruned.priors.choices.columns) < len(classifier.priors.choices.columns)
    assert (chosen(pruned, corpus) == chosen(classifier, corpus)).all()
