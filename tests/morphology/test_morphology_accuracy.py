"""Floors for lemmas, features, sentence ends and noun chunks, on the real corpora."""

import pytest
import spacy

from corpora_scripts import annotation_scores as measure
from corpora_scripts.data import spacy_pipeline, ud
from corpora_scripts.dictionary_scores import calibration_error, word_scores
from corpora_scripts.raw_text_scores import trained

pytestmark = pytest.mark.usefixtures("data", "compiled")


def test_the_bundled_models_lemmas_and_features(english):
    lemmas, features = measure.lemmas_and_features(english, ud("en_gum", "dev"))
    assert lemmas >= 98.0 and features >= 91.9


@pytest.mark.parametrize(("treebank", "floors"), [("fr_sequoia", (98.3, 96.0)), ("tr_imst", (93.5, 86.0))])
def test_a_trained_models_lemmas_and_features(treebank_model, treebank, floors):
    lemmas, features = measure.lemmas_and_features(treebank_model(treebank), ud(treebank, "test"))
    assert lemmas >= floors[0] and features >= floors[1]


def test_the_ready_pipelines_sentences_and_noun_chunks():
    nlp, gum = spacy.load("spacy_hmm_tagger"), ud("en_gum", "dev")
    assert measure.sentence_f1(nlp, gum) >= 95.4
    assert measure.chunk_f1(nlp, spacy_pipeline(), gum) >= 91.9


# UPOS, features and lemmas. The floors for German and Russian are in test_real_text.py, which trains those models.
WITH_DICTIONARY_AND_CONTEXT = {
    "fr_sequoia": (98.3, 96.9, 98.9),
    "tr_imst": (94.55, 88.7, 96.2),
    "cy_ccg": (95.05, 89.0, 96.3),
}


@pytest.mark.parametrize("treebank", WITH_DICTIONARY_AND_CONTEXT)
def test_a_model_with_a_dictionary_and_context(treebank):
    tagger = trained(treebank, dictionary="auto", context=True, segmenter="rules")
    scores = word_scores(tagger, treebank)
    assert all(score >= floor for score, floor in zip(scores, WITH_DICTIONARY_AND_CONTEXT[treebank], strict=True)), (
        scores
    )
    assert calibration_error(tagger, treebank) < 0.015
