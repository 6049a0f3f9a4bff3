import itertools
import math

import pytest
import toy

from spacy_hmm_tagger import Tagger, TaggerError


@pytest.mark.parametrize("name", ["hmm", "bigram"])
def test_further_training_equals_training_on_both(name):
    first, second = toy.sentences(40), toy.sentences(20, seed=1)
    stored = Tagger.from_bytes(Tagger.train(first, name).to_bytes())
    updated, at_once = stored.update(second, 2), Tagger.train(first + second + second, name)
    for words in toy.column(toy.pairs(10, seed=2)):
        for ours, theirs in zip(updated.posteriors(words), at_once.posteriors(words), strict=True):
            assert all(math.isclose(ours.get(tag, 0), p, abs_tol=0.02) for tag, p in theirs.items())


@pytest.mark.parametrize(
    ("corpus", "error", "message"),
    [
        ([], TaggerError, "empty"),
        ([[("a", "_")]], TaggerError, "empty"),
        ([("word", "TAG")], TypeError, "sentence 1"),
        ([[("a", 1)]], TypeError, "tags must be strings"),
        ([[("a", "DT", "NOPE")]], TaggerError, "not a UPOS tag"),
        (([("N", f"w{n}")] for n in itertools.count()), TaggerError, "swapped"),
    ],
)
def test_bad_training_data(corpus, error, message):
    with pytest.raises(error, match=message):
        Tagger.train(corpus)


def test_missing_tags_and_traces_are_never_predicted(method):
    corpus = [*toy.sentences(10), [("*T*", "-NONE-"), ("odd", "_", "_"), ("dog", None, "NOUN")], [("odd", None)]]
    assert set(Tagger.train(corpus, method).tags) <= {tag for sentence in toy.pairs() for _, tag in sentence}


def test_the_least_corpus(method):
    assert Tagger.train([[("a", "X")]], method).tag(["a", "b", ""]) == ["X"] * 3


def test_other_tagsets_need_a_map_for_upos():
    corpus = [[("le", "d"), ("chat", "n")]]
    with pytest.raises(TaggerError, match="no UPOS"):
        Tagger.train(corpus).tag(["le"], column="upos")
    with pytest.raises(TaggerError, match="lacks these tags of the corpus: n"):
        Tagger.train(corpus, tag_map={"d": "DET"})
    assert Tagger.train(corpus, tag_map={"d": "DET", "n": "NOUN"}).tag(["le", "chat"], column="upos") == ["DET", "NOUN"]


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("hmm", {"caseless": "false"}, "caseless must be true or false"),
        ("bigram", {"end_state": "no"}, "true or false"),
        ("bigram", {"k": "1"}, "must be a number"),
        ("bigram", {"k": float("nan")}, "at least 0"),
        ("crf", {"iterations": 2.5}, "whole number"),
        ("crf", {"l2": True}, "must be a number"),
        ("perceptron", {"epochs": 0}, "positive"),
        ("perceptron", {"seed": -1}, "seed"),
        ("rules", {"rules": 3}, "path"),
    ],
)
def test_every_options_type_and_range_are_checked(method, options, message):
    with pytest.raises(TaggerError, match=message):
        Tagger.train(toy.sentences(3), method, **options)
