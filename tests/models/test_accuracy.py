"""The accuracy that the project holds itself to, on the real corpora."""

import pytest

import nltk_adapters
from corpora_scripts import bundled_scores as measure
from corpora_scripts.data import SPLITS, ud
from corpora_scripts.english.conventions import converted_ewt
from spacy_hmm_tagger import Tagger, read_corpus
from spacy_hmm_tagger.evaluation.gold import column_of
from spacy_hmm_tagger.evaluation.scores import span_scores

pytestmark = pytest.mark.usefixtures("data", "compiled")
FLOORS = dict(zip(SPLITS, [96.4, 94.7, 96.3, 95.3, 94.7, 97.6, 92.3, 88.7], strict=True))


@pytest.mark.parametrize("corpus", FLOORS)
def test_the_hmm_with_its_defaults(corpus):
    train, test = SPLITS[corpus]()
    assert measure.score(Tagger.train(train).tag, test) >= FLOORS[corpus]


@pytest.mark.parametrize("wrapper", ["spaCy component", "NLTK adapters"])
def test_the_bundled_model_through_each_wrapper(wrapper):
    (xpos, upos), gum, ewt = measure.wrappers()[wrapper], ud("en_gum", "dev"), converted_ewt("test")
    assert measure.score(xpos, gum) >= 97.0 and measure.score(upos, gum, 2) >= 97.15
    assert measure.score(xpos, ewt) >= 95.7 and measure.score(upos, ewt, 2) >= 96.2
    assert measure.score(xpos, measure.craft()) >= 90
    right, proper = measure.score_lone_words(xpos, gum)
    assert right >= 92 and proper < 1
    assert measure.count_hard_sentences(xpos) >= 90


def test_the_bundled_model_on_unsplit_and_recased_text(english):
    for gold, unsplit, recased in (ud("en_gum", "dev"), 96.8, 95.9), (converted_ewt("test"), 95.8, 95.5):
        assert measure.score(english.tag, measure.unsplit(gold)) >= unsplit
        for case in str.lower, str.upper:
            assert measure.score(english.tag, measure.recased(gold, case)) >= recased


def test_the_bundled_model_is_calibrated(english):
    assert measure.calibration_on(english, converted_ewt("test"))[0] < 0.01


def test_pos_tag_on_nltks_home_ground():
    assert measure.score_words_only(measure.without_words(nltk_adapters.pos_tag), SPLITS["treebank"]()[1]) >= 96.26


def test_the_ladder_on_a_slice():
    train, dev = ud("en_ewt", "train", "upos")[::10], ud("en_ewt", "dev", "upos")[::2]
    found = {
        name: measure.score(Tagger.train(train, name).tag, dev)
        for name in ("frequency", "rules", "memm", "perceptron", "crf")
    }
    assert found["frequency"] < found["rules"] < 90 < min(found["memm"], found["perceptron"], found["crf"])


def test_chunking_on_a_slice():
    sentences = read_corpus("nltk:conll2000:train.txt", column="pos+iob")
    train, held_out = sentences[:800], sentences[-200:]
    for name in ("hmm", "crf"):
        assert (
            span_scores(column_of(held_out, 1), Tagger.train(train, name).tag_sents(column_of(held_out, 0)))["f1"]
            > 0.87
        )
