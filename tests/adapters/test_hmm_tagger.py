import pickle

import pytest
import toy
from nltk.tag import BrillTaggerTrainer, TaggerI, UnigramTagger, brill

from nltk_adapters import HMMTagger
from spacy_hmm_tagger import TaggerError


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


def test_scores_leave_out_traces_and_refuse_no_data(small):
    tagger, gold = HMMTagger(small), [[("*T*", "-NONE-"), *sentence] for sentence in toy.sentences(10)]
    assert tagger.accuracy(gold) == tagger.recall(iter(gold))["DT"] == 1
    assert "-NONE-" not in tagger.evaluate_per_tag(gold)
    for score in tagger.accuracy, tagger.f_measure, tagger.confusion:
        with pytest.raises(TaggerError, match="no tags"):
            score([[]])
