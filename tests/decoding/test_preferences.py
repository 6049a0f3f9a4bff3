"""A lexicon's weights, its folding of case, and the tags that a model lacks."""

import pickle

import pytest
import toy

from spacy_hmm_tagger import CorpusError, Tagger, TaggerError


def test_a_weight_prefers_a_tag_and_the_context_may_still_win(english):
    tagger = pickle.loads(pickle.dumps(english.with_lexicon({"book": {"tag": "NN", "weight": 5}})))
    assert tagger.tag("I want to book a flight .".split())[3] == "VB"
    alone, preferred = (one.posteriors(["please", "book", "it"])[1].get("NN", 0) for one in (english, tagger))
    assert alone < preferred < 1
    assert english.with_lexicon({"zorbing": {"tag": "NNP", "weight": 1000}}).tag(["I", "like", "zorbing"])[2] == "NNP"


@pytest.mark.parametrize("corpus", [toy.sentences, toy.finely_tagged])
@pytest.mark.parametrize("weight", [0.2, 5, 1e6])
def test_the_kernel_and_the_reference_prefer_alike(corpus, weight, without_kernel):
    sentences = corpus()
    noun = next(token[1] for sentence in sentences for token in sentence if token[0] == "garden")
    entries = {
        "walk": {"tag": noun, "weight": weight},
        "zorb": [{"upos": "ADJ", "weight": weight}, {"upos": "VERB", "weight": 1}],
    }
    tagger = Tagger.train(sentences).with_lexicon(entries)
    texts = [text.split() for text in ("Ana walk the zorb walk .", "the walk zorb Bert", "walk")]
    expected, stored = [tagger.posteriors(words) for words in texts], tagger.to_bytes()
    without_kernel()
    for words, by_word in zip(texts, expected, strict=True):
        assert Tagger.from_bytes(stored).posteriors(words) == [pytest.approx(one, abs=2e-3) for one in by_word]
    assert weight < 1e6 or next(iter(expected[2][0])) == noun


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        *(({"tag": "NN", "weight": weight}, "must be a number") for weight in (0, -1, "5", True, float("nan"), 1e7)),
        ({"lemma": "x", "weight": 2}, "no tag to prefer"),
        (["VBD", {"tag": "NN", "weight": 2}], "both forces and prefers"),
    ],
)
def test_wrong_weights_are_refused(small, entry, message):
    with pytest.raises(TaggerError, match=message):
        small.with_lexicon({"walk": entry})


def test_only_the_hmm_takes_weights():
    with pytest.raises(TaggerError, match="method 'hmm'"):
        Tagger.train(toy.sentences(), "bigram").with_lexicon({"walk": {"tag": "NN", "weight": 2}})


def test_weights_in_a_file(small, tmp_path):
    path = toy.write(tmp_path / "words.csv", "word;tag;weight\nwalk;NN;2,5\nfish;NN;\n")
    listed = small.with_lexicon(path).engine.contents.lexicon.by_spelling
    assert [entries[0].weight for entries in listed.values()] == [2.5, None]
    with pytest.raises(CorpusError, match="'1,000' is not a plain number"):
        small.with_lexicon(toy.write(path, "word;tag;weight\nwalk;NN;1,000\n"))


def test_ignoring_case_keeps_sharp_s_apart(small):
    tagger = pickle.loads(pickle.dumps(small.with_lexicon({"Maße": ",", "Straße": ","}, ignore_case=True)))
    is_listed = [tagger.tag(["the", word])[1] == "," for word in ("maße", "Masse", "masse", "MAẞE", "STRASSE")]
    assert is_listed == [True, False, False, True, True]


def test_a_upos_that_the_model_lacks_costs_only_its_own_entries(small, tmp_path):
    path = toy.write(tmp_path / "words.csv", "word,tag\nwow,INTJ\nwalk,ADJ\n")
    with pytest.warns(UserWarning, match="never seen INTJ.*'wow'"):
        assert small.with_lexicon(path).tag(["Ana", "walk"])[1] == "JJ"
