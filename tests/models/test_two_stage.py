import math
from itertools import chain

import pytest
import toy
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.models.base import Query
from spacy_hmm_tagger.models.hmm.reference import HMMLattice
from spacy_hmm_tagger.models.hmm.refined import RefinedLattice
from spacy_hmm_tagger.models.hmm.two_stage import TwoStageHMM

words = st.lists(
    st.sampled_from([*toy.NOUNS, *toy.VERBS, "the", "big", "as", ".", "Ana", "new"]), min_size=1, max_size=6
)


@pytest.fixture(scope="module")
def fine():
    tagger = Tagger.from_bytes(Tagger.train(toy.finely_tagged()).to_bytes())
    assert isinstance(tagger.engine.model, TwoStageHMM)
    return tagger


@pytest.fixture(scope="module")
def coarse():
    return Tagger.train([[(word, upos) for word, _, upos in sentence] for sentence in toy.finely_tagged()])


def test_fine_tags_agree_with_their_neighbours(fine):
    """A determiner or an adjective has one of ten tags, and only its noun tells which."""
    held_out = toy.finely_tagged(60, seed=1)
    pairs = zip(chain(*held_out), chain(*fine.tag_sents(toy.column(held_out))), strict=True)
    hits = [tag == token[1] for token, tag in pairs if token[2] in ("DET", "ADJ")]
    assert sum(hits) > 0.8 * len(hits)


@given(words)
def test_upos_and_its_probabilities_are_those_of_a_model_trained_on_upos_alone(fine, coarse, words):
    assert fine.tag(words, column="upos") == coarse.tag(words)
    for ours, theirs in zip(fine.posteriors(words, column="upos"), coarse.posteriors(words), strict=True):
        assert ours == pytest.approx(theirs, abs=0.02)


@given(words, st.sets(st.integers(1, 30), max_size=3))
def test_the_kernel_and_the_reference_agree(fine, compiled, words, allowed):
    model, query = fine.engine.model, Query(words, {0: frozenset(allowed)} if allowed else {})
    rough = Query(words, {0: frozenset(model.coarse_numbers[list(allowed)].tolist())} if allowed else {})
    coarse_lattice = HMMLattice(model.coarse.tables, rough)
    coarse_lattice.settle()
    ours, theirs = model.lattice(query), RefinedLattice(coarse_lattice, model.classifier, model.coarse_numbers, query)
    assert ours.best_path() == (theirs.best_path()[0], pytest.approx(theirs.best_path()[1]))
    assert ours.posteriors(1)[0] == pytest.approx(theirs.posteriors(1)[0])


def test_it_has_every_feature_of_the_hmm(fine):
    sentence = ["the", "light", "", "dog"]
    assert [tag for tag, _ in fine.confidence(sentence)] == fine.tag(sentence)
    assert fine.explain(sentence).best.tags == fine.tag(["the", "light", "dog"])
    assert math.fsum(probability for _, probability in fine.nbest(sentence, 10_000)) == pytest.approx(1)
    assert fine.tag(sentence, constraints={1: "VER", 3: {"NOU7"}})[1::2] == ["VER", "NOU7"]
    assert fine.with_lexicon({"the": "ADJ3"}).tag(sentence)[0] == "ADJ3"
    updated = fine.update([[("wow", "INT9", "INTJ"), ("dog", "NOU99", "NOUN")]], 500)
    assert Tagger.from_bytes(updated.to_bytes()).tag(["wow", "dog"]) == ["INT9", "NOU99"]
