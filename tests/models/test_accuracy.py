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
FLOORS = dict(zip(SPLITS, [96.4, 94.8, 96.3, 95.3, 94.7, 97.6, 93.0, 88.9], strict=True))


@pytest.mark.parametrize("corpus", FLOORS)
def test_the_hmm_with_its_defaults(corpus):
    train, test = SPLITS[corpus]()
    assert measure.score(Tagger.train(train).tag, test) >= FLOORS[corpus]


@pytest.mark.parametrize("wrapper", ["spaCy component", "NLTK adapters"])
def test_the_bundled_model_through_each_wrapper(wrapper, data_file):
    data_file("craft")
    (xpos, upos), gum, ewt = measure.wrappers()[wrapper], ud("en_gum", "dev"), converted_ewt("test")
    assert measure.score(xpos, gum) >= 97.08 and measure.score(upos, gum, 2) >= 97.15
    assert measure.score(xpos, ewt) >= 96.32 and measure.score(upos, ewt, 2) >= 96.5
    assert measure.score(xpos, measure.craft()) >= 94.5
    right, proper = measure.score_lone_words(xpos, gum)
    assert right >= 93.8 and proper < 0.4
    assert len(measure.wrong_tags(xpos, "hard-english")) <= 10


def test_the_bundled_model_on_unsplit_and_recased_text(english):
    for gold, unsplit, recased in (ud("en_gum", "dev"), 96.9, 96.0), (converted_ewt("test"), 95.8, 95.6):
        assert measure.score(english.tag, measure.unsplit(gold)) >= unsplit
        for case in str.lower, str.upper:
            assert measure.score(english.tag, measure.recased(gold, case)) >= recased


def test_the_bundled_model_is_calibrated(english):
    assert measure.calibration_on(english, converted_ewt("test"))[0] < 0.01


def test_pos_tag_on_nltks_home_ground():
    assert measure.score_words_only(measure.without_words(nltk_adapters.pos_tag), SPLITS["treebank"]()[1]) >= 96.2


def test_the_ladder_on_a_slice():
    train, dev = ud("en_ewt", "train", "upos")[::10], ud("en_ewt", "dev", "upos")[::2]
    floors = {"frequency": 80.1, "rules": 87.5, "memm": 91.4, "perceptron": 91.0, "crf": 91.5}
    found = {name: measure.score(Tagger.train(train, name).tag, dev) for name in floors}
    assert all(found[name] >= floors[name] for name in floors), found


def test_chunking_on_a_slice():
    sentences = read_corpus("nltk:conll2000:train.txt", column="pos+iob")
    train, held_out = sentences[:800], sentences[-200:]
    for name, floor in ("hmm", 0.9025), ("crf", 0.932):
        assert (
            span_scores(column_of(held_out, 1), Tagger.train(train, name).tag_sents(column_of(held_out, 0)))["f1"]
            > floor
        )
