"""Floors for lemmas, features, sentence ends and noun chunks, on the real corpora."""

import pytest
import spacy

from corpora_scripts import annotation_scores as measure
from corpora_scripts.data import spacy_pipeline, ud
from spacy_hmm_tagger import Tagger

pytestmark = pytest.mark.usefixtures("data", "compiled")


def test_the_bundled_models_lemmas_and_features(english):
    lemmas, features = measure.lemmas_and_features(english, ud("en_gum", "dev"))
    assert lemmas >= 97.95 and features >= 91.9


@pytest.mark.parametrize(("treebank", "floors"), [("fr_sequoia", (98.3, 96.0)), ("tr_imst", (89.6, 86.0))])
def test_a_trained_models_lemmas_and_features(treebank, floors):
    lemmas, features = measure.lemmas_and_features(Tagger.train(ud(treebank, "train")), ud(treebank, "test"))
    assert lemmas >= floors[0] and features >= floors[1]


def test_the_ready_pipelines_sentences_and_noun_chunks():
    nlp, gum = spacy.load("spacy_hmm_tagger"), ud("en_gum", "dev")
    assert measure.sentence_f1(nlp, gum) >= 95.3
    assert measure.chunk_f1(nlp, spacy_pipeline(), gum) >= 90
