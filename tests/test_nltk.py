import inspect
import pickle

import nltk
import pytest
import toy
from nltk.tag import BrillTaggerTrainer, TaggerI, UnigramTagger, brill

from nltk_adapters import HMMChunker, HMMTagger, pos_tag, pos_tag_sents
from spacy_hmm_tagger import TaggerError
from spacy_hmm_tagger.tagsets import penn

WORDS = "We went to a well - known café ( twice ) ; see www.example.org".split()


def test_signatures_and_return_types_are_nltks():
    for ours, theirs in (pos_tag, nltk.pos_tag), (pos_tag_sents, nltk.pos_tag_sents):
        assert [(p.name, p.default) for p in inspect.signature(ours).parameters.values()] == [
            (p.name, p.default) for p in inspect.signature(theirs).parameters.values()
        ]
    assert pos_tag([]) == []
    assert pos_tag(("", "dogs"))[0][0] == ""
    assert pos_tag_sents(iter([WORDS, []])) == [pos_tag(WORDS), []]
    assert pos_tag_sents([WORDS, WORDS[:3]] * 1500) == [pos_tag(WORDS), pos_tag(WORDS[:3])] * 1500
    assert {type(pair) for pair in pos_tag(WORDS)} == {tuple}


def test_classic_conventions_and_tagsets():
    assert [tag for _, tag in pos_tag(WORDS)] == "PRP VBD TO DT RB : VBN NN ( RB ) : VB NN".split()
    assert [tag for _, tag in pos_tag(WORDS[:4], "universal")] == ["PRON", "VERB", "PRT", "DET"]
    assert [tag for _, tag in pos_tag("She is here .".split(), "upos")] == ["PRON", "AUX", "ADV", "PUNCT"]


def test_the_tags_and_their_mapping_are_nltks_own(data, english):
    assert set(penn.TO_PETROV) == nltk.tag.PerceptronTagger().classes
    assert {penn.to_classic(*state[:2]) for state in english._model.states.items[1:]} <= set(penn.TO_PETROV)
    assert all(nltk.map_tag("en-ptb", "universal", tag) == universal for tag, universal in penn.TO_PETROV.items())


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (("a string",), TypeError),
        (([1],), TypeError),
        (("x", None, "fra"), NotImplementedError),
        ((["a"], "x"), ValueError),
    ],
)
def test_errors(arguments, error):
    with pytest.raises(error):
        pos_tag(*arguments)


def test_russian_goes_to_nltk(monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [])
    with pytest.raises(LookupError, match="averaged_perceptron_tagger_rus"):
        pos_tag(["да"], lang="rus")


def test_spacy_is_never_imported(python):
    assert (
        python("-c", "import sys; from nltk_adapters import *; HMMTagger().tag(['a']); print('spacy' in sys.modules)")
        == "False\n"
    )


def test_metrics_files_and_pickles(tmp_path):
    tagger, gold = HMMTagger.train(toy.pairs()), toy.pairs(20, seed=1)
    assert isinstance(tagger, TaggerI)
    assert tagger.accuracy(gold) == tagger.f_measure(gold)["NN"] == tagger.recall(gold)["JJ"] == 1
    assert tagger.confusion(gold)["DT", "DT"] > 0
    assert "NNP" in tagger.evaluate_per_tag(gold)
    tagger.save(tmp_path / "model")
    for copy in HMMTagger.load(tmp_path / "model"), pickle.loads(pickle.dumps(tagger)):
        assert copy.tag_sents(iter(toy.column(gold))) == gold


def test_as_backoff_it_decodes_each_sentence_once(small):
    class Counting(HMMTagger):
        calls = 0

        def tag(self, tokens):
            self.calls += 1
            return super().tag(tokens)

    backoff, words = Counting(small), ["the", "walk", "chased", "Ana"]
    tagger = UnigramTagger(model={"Ana": "MINE"}, backoff=backoff)
    assert [tag for _, tag in tagger.tag(words)] == ["DT", "NN", "VBD", "MINE"]
    words[:3] = ["Ana", "walk", "Bert"]
    assert [tag for _, tag in tagger.tag(words)] == ["MINE", "VBD", "NNP", "MINE"]
    assert backoff.calls == 2


def test_as_brills_initial_tagger(small):
    gold = [[(word, "PET" if word == "dog" else tag) for word, tag in sentence] for sentence in toy.pairs()]
    trainer = BrillTaggerTrainer(HMMTagger(small), [brill.Template(brill.Word([0]))])
    assert trainer.train(gold, max_rules=3).accuracy(gold) == 1


def test_probabilities_and_advice(small):
    tagger, words = HMMTagger(small), ["the", "light", "dog"]
    assert (
        [triple[:2] for triple in tagger.tag_with_confidence(words)] == tagger.tag(words) == tagger.nbest(words)[0][0]
    )
    assert tagger.tag(words, constraints={2: "VBD"})[1:] == [("light", "NN"), ("dog", "VBD")]
    assert tagger.with_lexicon({"dog": "VBD"}).explain(words).best.tags == ["DT", "NN", "VBD"]
    assert tagger.update([[("dog", "PET")]], 1000).tag(["dog"]) == [("dog", "PET")]


def test_chunker_returns_nltks_trees(small):
    trees = [nltk.chunk.conlltags2tree([(*token, label) for token, label in sentence]) for sentence in toy.chunks()]
    chunker = HMMChunker.train(trees[:60], "crf")
    assert chunker.parse(trees[70].leaves()) == trees[70]
    assert chunker.accuracy(trees[60:]).f_measure() == 1
    with pytest.raises(TaggerError, match="IOB"):
        HMMChunker(small)
