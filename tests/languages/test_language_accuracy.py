"""Floors for contractions and large tagsets, on the real treebanks."""

import pytest

from corpora_scripts.data import ud
from corpora_scripts.language_scores import TREEBANKS, contraction_score, upos_score, without_annotation
from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.segmentation.surface import as_written

pytestmark = pytest.mark.usefixtures("data", "compiled")


def plain_score(treebank):
    """Of a model that has seen neither fine tags nor contractions."""
    train = without_annotation(ud(treebank, TREEBANKS[treebank], "upos"))
    return upos_score(Tagger.train(train), ud(treebank, "test"))


@pytest.mark.parametrize(("treebank", "floor"), [("fr_sequoia", 97.6), ("pt_bosque", 94.5)])
def test_contractions_are_learnt_at_little_cost_to_split_words(treebank, floor):
    tagger, test = Tagger.train(ud(treebank, TREEBANKS[treebank]), lang=treebank[:2]), ud(treebank, "test")
    assert upos_score(tagger, [as_written(sentence) for sentence in test]) >= floor
    assert contraction_score(tagger, test) >= 97.8
    assert upos_score(tagger, test) >= plain_score(treebank) - 0.1


@pytest.mark.parametrize("treebank", ["cs_cac", "la_ittb", "ko_kaist"])
def test_fine_tags_do_not_cost_upos(treebank):
    tagger = Tagger.train(ud(treebank, "dev"))
    assert len(tagger.tags) > 400
    assert upos_score(tagger, ud(treebank, "test")) >= plain_score(treebank) - 0.3
