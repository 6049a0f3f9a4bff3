"""Further training with another tagset, and with little weight."""

import pytest
import toy

from spacy_hmm_tagger import Tagger, TaggerError

WORDS, UPOS = "the zorb glimmed Ana .".split(), "DET NOUN VERB PROPN PUNCT".split()


@pytest.mark.parametrize("as_token", [lambda w, u: (w, u), lambda w, u: (w, None, u), lambda w, u: (w, u, u)])
def test_upos_alone_constrains_the_models_own_tags(small, as_token):
    updated = small.update([list(map(as_token, WORDS, UPOS))], weight=20)
    assert updated.tags == small.tags
    assert updated.tag(["zorb"]) + updated.tag(["glimmed"]) == ["NN", "VBD"]


def test_penn_tags_teach_a_model_of_upos_their_upos():
    tagger = Tagger.train([[(word, upos) for word, _, upos in sentence] for sentence in toy.sentences()])
    updated = tagger.update([list(zip(WORDS, "DT NN VBD NNP .".split(), strict=True))], weight=20)
    assert updated.tags == tagger.tags
    assert updated.tag(["glimmed"]) == ["VERB"]


def test_nltks_universal_tags_are_refused(small):
    with pytest.raises(TaggerError, match="12 universal tags"):
        small.update([[("dogs", "NOUN"), ("and", "CONJ"), ("cats", "NOUN")]])


def test_a_small_update_keeps_the_guesser_and_a_large_one_fits_it_again(small):
    def guess(tagger):
        return tagger.engine.model.tables.cased.guesser.scores("blorfing").tolist()

    further = [[("glimming", "VBD", "VERB")]]
    assert (
        guess(small.update(further, weight=1e-6)) == guess(small) != guess(small.update(further * 8 + toy.sentences(9)))
    )
