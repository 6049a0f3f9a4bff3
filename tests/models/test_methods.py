import itertools
import math
import random

import numpy as np
import pytest
import toy

from spacy_hmm_tagger import CorpusError, Tagger, TaggerError
from spacy_hmm_tagger.learning.training_set import prepare
from spacy_hmm_tagger.models.base import Query
from spacy_hmm_tagger.models.linear import crf, memm
from spacy_hmm_tagger.models.linear.model import Problem
from spacy_hmm_tagger.tagsets import iob
from spacy_hmm_tagger.text.normalise import normalise_sentence

UNSEEN = "Zoë re-painted a 3rd ÉCOLE / walking , dogs".split()


def test_every_method_learns_and_shares_the_features(method):
    progress = []
    tagger, gold = Tagger.train(toy.sentences(40), method, progress=progress.append), toy.pairs(20, seed=1)
    pairs = zip(
        itertools.chain(*tagger.tag_sents(toy.column(gold))), itertools.chain(*toy.column(gold, 1)), strict=True
    )
    assert np.mean([ours == theirs for ours, theirs in pairs]) > (0.8 if method in ("frequency", "rules") else 0.97)
    assert progress or method in ("bigram", "frequency", "rules")
    words = ["the", "light", "dog"]
    assert tagger.tag([]) == []
    for odd in UNSEEN, ["", *UNSEEN[::-1], " ", "the"]:
        assert tagger.tag(odd) == tagger.tag(odd, constraints={})
    assert tagger.tag(words, constraints={0: "VBD"})[0] == "VBD"
    assert tagger.explain(words).best.tags == tagger.tag(words)
    if method in ("perceptron", "rules"):
        with pytest.raises(TaggerError, match="no probabilities"):
            tagger.confidence(words)
    else:
        assert sum(probability for _, probability in tagger.nbest(words, 1000)) == pytest.approx(1)
        assert [tag for tag, _ in tagger.confidence(words)] == tagger.tag(words)


@pytest.mark.parametrize("name", ["hmm", "memm", "perceptron", "crf"])
def test_training_and_tagging_without_the_kernel_give_the_same(name, without_kernel):
    def run():
        tagger = Tagger.train(toy.sentences(12), name)
        return tagger.engine.decoder.decode(UNSEEN).lattice.best_path()

    states, score = run()
    without_kernel()
    assert run() == (states, pytest.approx(score, abs=0.1))


@pytest.mark.parametrize("corpus", [toy.pairs(6), toy.chunks(6)], ids=["tags", "spans"])
@pytest.mark.parametrize("loss", [crf.loss, memm.loss])
def test_gradients(loss, corpus):
    problem, chance = Problem(prepare(corpus, normalise_sentence)), np.random.default_rng(0)
    point = chance.normal(0, 0.3, len(problem.observed))
    for direction in chance.normal(size=(5, len(point))):
        slope = (loss(problem, point + 1e-6 * direction)[0] - loss(problem, point - 1e-6 * direction)[0]) / 2e-6
        assert loss(problem, point)[1] @ direction == pytest.approx(slope, rel=1e-5)


def test_the_crfs_partition_function():
    problem = Problem(prepare([[("a", "X"), ("b", "Y"), ("a", "Z"), ("c", "Y")]], normalise_sentence))
    point = np.random.default_rng(0).normal(0, 0.3, len(problem.observed))
    weights, transition = problem.split(point)
    emission = problem.design.scores(weights, 0, 4)

    def score(path):
        return emission[range(4), path].sum() + transition[[0, *path], [*path, 0]].sum()

    total = sum(math.exp(score(path)) for path in itertools.product((1, 2, 3), repeat=4))
    assert crf.loss(problem, point)[0] == pytest.approx(math.log(total) - score(problem.data.gold))


def test_the_memm_is_locally_normalised():
    model = Tagger.train(toy.pairs(10), "memm").engine.model
    every_state = dict.fromkeys(range(len(UNSEEN)), frozenset(range(1, len(model.states))))
    assert model.lattice(Query(UNSEEN, every_state)).posteriors(1)[1] == pytest.approx(0, abs=1e-3)


def test_the_lstms_gradients_and_its_numpy_twin(torch):
    from spacy_hmm_tagger.models.neural.model import BiLSTMCRF, feature_names
    from spacy_hmm_tagger.models.neural.training import CRFLoss, Network
    from spacy_hmm_tagger.tables.keys import text_keys

    words = ["a", "dog", "ran"]
    data = prepare([list(zip(words, ["B-X", "I-X", "O"], strict=True))], normalise_sentence)
    torch.manual_seed(0)
    network = Network(3, 4, len(data.states)).double().eval()
    torch.nn.init.normal_(network.embedding.weight)
    inputs = torch.arange(3), torch.arange(3), 1

    def loss(hidden_weights, transition):
        emission = torch.func.functional_call(network, {"lstm.weight_hh_l0_reverse": hidden_weights}, inputs)
        return CRFLoss.apply(emission, transition, data)

    assert torch.autograd.gradcheck(loss, (network.lstm.weight_hh_l0_reverse, network.transition))
    arrays = network.arrays() | {"embedding": network.embedding.weight.detach().numpy()}
    twin = BiLSTMCRF(data.states, text_keys(feature_names(word, None)[0] for word in words), arrays)
    assert twin.scores(words, None) == pytest.approx(network(*inputs).detach().numpy(), abs=0.005)


def test_rules_from_a_file(tmp_path):
    path, words = tmp_path / "my.rules", ["the", "blorp", "dog", "walk", "Ana"]
    path.write_text('# mine\nambiguous or unknown, after DET and before NN: ADJ\nis "walk", not last: not NOUN\n')
    tagger = Tagger.train(toy.sentences(), "rules", rules=path)
    assert tagger.tag(words) == ["DT", "JJ", "NN", "VBD", "NNP"]
    for text, message in (
        ("sometimes: NN", "not a condition"),
        ("unknown: NOPE", "unknown tag"),
        ("unknown NN", "a colon"),
    ):
        path.write_text(f"\n{text}")
        with pytest.raises(CorpusError, match=f"line 2: .*{message}"):
            Tagger.train(toy.sentences(), "rules", rules=path)


@pytest.mark.filterwarnings("ignore:the English rules")
@pytest.mark.parametrize("with_pos", [False, True])
def test_decoding_never_gives_invalid_iob(method, with_pos):
    corpus = [[(token if with_pos else token[0], label) for token, label in sentence] for sentence in toy.chunks(15)]
    tagger, chance = Tagger.train(corpus, method), random.Random(0)
    vocabulary = [token for sentence in corpus for token, _ in sentence] + [
        (w, "?") if with_pos else w for w in ("", "new")
    ] * 9
    for _ in range(40):
        tokens = chance.choices(vocabulary, k=5)
        for tags in (
            tagger.tag(tokens),
            tagger.tag([corpus[0][0][0], *tokens[:3], corpus[0][1][0]], constraints={4: "I-NP"}),
        ):
            assert all(itertools.starmap(iob.may_follow, itertools.pairwise(["O", *tags])))


def test_other_span_schemes_are_learnt_as_iob2():
    for labels in ("I-P I-P O I-Q", "B-P E-P O S-Q", "B-P L-P O U-Q"):
        tagger = Tagger.train([list(zip("abcd", labels.split(), strict=True))])
        assert tagger.spans(list("abcd")) == [(0, 2, "P"), (3, 4, "Q")]
