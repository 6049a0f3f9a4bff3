import itertools
import json
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_hmm_tagger import NoPathError, Tagger, TaggerError

DOCTOR_FILE = Path(__file__).parents[2] / "docs" / "doctor.json"
DOCTOR = Tagger.from_tables(**json.loads(DOCTOR_FILE.read_text()))
ICE_CREAM = Tagger.from_tables(
    {"H": 0.8, "C": 0.2},
    {"H": {"H": 0.6, "C": 0.4}, "C": {"H": 0.5, "C": 0.5}},
    {"H": {"1": 0.2, "2": 0.4, "3": 0.4}, "C": {"1": 0.5, "2": 0.4, "3": 0.1}},
)


def cells(tagger, text):
    return [{cell.tag: math.exp(cell.score) for cell in column} for column in tagger.explain(text.split()).cells]


def paths(tagger, text, n):
    words = text.split()
    return {" ".join(tags): tagger.textbook.joint_probability(words, tags) for tags, _ in tagger.nbest(words, n)}


def exactly(expected):
    return pytest.approx(expected, rel=1e-7, abs=0)


def test_ice_cream():
    assert cells(ICE_CREAM, "3 1") == [exactly({"H": 0.32, "C": 0.02}), exactly({"H": 0.0384, "C": 0.064})]
    assert paths(ICE_CREAM, "3 1", 1) == exactly({"H C": 0.064})
    assert ICE_CREAM.textbook.likelihood(["3", "1"]) == exactly(0.1094)


def test_the_doctor_is_in(cli):
    text = "the doctor is in"
    expected = [
        {"D": 0.21},
        {"N": 0.0756, "V": 0.00021},
        {"N": 0.001512, "V": 0.027216},
        {"P": 0.0054432, "A": 0.00027216},
    ]
    assert cells(DOCTOR, text) == list(map(exactly, expected))
    assert paths(DOCTOR, text, 2) == exactly({"D N V A": 2.7216e-5, "D N N A": 6.048e-7})
    assert DOCTOR.textbook.likelihood(text.split()) == pytest.approx(2.783277e-5, rel=1e-6)
    shown = cli("explain", text, "--model", DOCTOR_FILE).stdout
    assert all(part in shown for part in ("0.0054432", "best: D N V A", "runner-up: D N N A"))


def test_flies_like_a_flower():
    rest = dict.fromkeys(["N", "V", "P", "ART"], 0.0001)
    moves = {
        "ART": {"N": 1},
        "N": {"V": 0.43, "N": 0.13, "P": 0.44},
        "V": {"N": 0.35, "ART": 0.65},
        "P": {"ART": 0.74, "N": 0.26},
    }
    emissions = {
        "N": {"flies": 0.025, "like": 0.012, "a": 0.001, "flower": 0.063, "birds": 0.076},
        "V": {"flies": 0.076, "like": 0.1, "flower": 0.05},
        "P": {"like": 0.068},
        "ART": {"the": 0.54, "a": 0.36},
    }
    tagger = Tagger.from_tables(
        rest | {"ART": 0.71, "N": 0.29}, {tag: rest | row for tag, row in moves.items()}, emissions
    )
    flies, like, a, _ = cells(tagger, "flies like a flower")
    assert flies == exactly({"N": 0.00725, "V": 7.6e-6})
    assert like == exactly({"V": 3.1175e-4, "P": 2.1692e-4, "N": 1.131e-5})
    assert a["ART"] == exactly(7.29495e-5)
    assert paths(tagger, "flies like a flower", 2) == exactly({"N V ART N": 4.5958185e-6, "N P ART N": 3.640611744e-6})
    assert tagger.textbook.tag_probability(["N", "V", "ART", "N"]) == exactly(0.081055)


def test_estimating_from_counts():
    text = "martin/N justin/N can/M watch/V will/N|spot/N will/M watch/V martin/N|"
    text += "will/M justin/N spot/V martin/N|martin/N will/M pat/V spot/N"
    corpus = [[token.split("/") for token in line.split()] for line in text.split("|")]
    tagger = Tagger.train(corpus, "bigram", smoothing="none")
    assert tagger.textbook.tables() == {
        "start": {"N": 3 / 4, "M": 1 / 4},
        "transitions": {"N": {"N": 1 / 9, "M": 1 / 3, "V": 1 / 9}, "M": {"N": 1 / 4, "V": 3 / 4}, "V": {"N": 1}},
        "end": {"N": 4 / 9},
        "emissions": {
            "N": {"martin": 4 / 9, "justin": 2 / 9, "will": 1 / 9, "spot": 2 / 9},
            "M": {"will": 3 / 4, "can": 1 / 4},
            "V": {"spot": 1 / 4, "watch": 1 / 2, "pat": 1 / 4},
        },
    }
    assert paths(tagger, "justin will spot will", 1) == exactly({"N M V N": 1 / 2592})
    assert tagger.textbook.likelihood("justin will spot will".split()) == exactly(4.0160507e-4)
    with pytest.raises(NoPathError, match=r"'zebra' \(position 1\)"):
        tagger.tag(["justin", "zebra", "will"])
    smoothed = Tagger.train(corpus, "bigram", k=1, end_state=False).textbook.tables()
    assert smoothed["transitions"]["V"] == exactly({"N": 5 / 7, "M": 1 / 7, "V": 1 / 7})
    assert (smoothed["emissions"]["M"]["will"], smoothed["unknown"]["M"]) == exactly((4 / 12, 1 / 12))
    assert Tagger.from_tables(**smoothed).textbook.tables() == smoothed


def test_race():
    moves = {"TO": {"VB": 0.83, "NN": 0.00047}, "VB": {"NR": 0.0027}, "NN": {"NR": 0.0012}}
    emissions = {"TO": {"to": 1}, "VB": {"race": 0.00012}, "NN": {"race": 0.00057}, "NR": {"tomorrow": 1}}
    found = paths(Tagger.from_tables({"TO": 1}, moves, emissions), "to race tomorrow", 5)
    assert found == exactly({"TO VB NR": 2.6892e-7, "TO NN NR": 3.2148e-10})


@given(seed=st.integers(0, 10**6))
def test_agreement_with_hmmlearn(library, seed):
    chance, tags, symbols = np.random.default_rng(seed), "ABC", "wxyz"
    peer = library("hmmlearn.hmm").CategoricalHMM(3, n_features=4, init_params="", n_iter=3, tol=-np.inf)
    peer.startprob_, peer.transmat_ = chance.dirichlet([2] * 3), chance.dirichlet([2] * 3, 3)
    peer.emissionprob_ = chance.dirichlet([2] * 4, 3)

    def peer_tables():
        def rows(table, names):
            return {tag: dict(zip(names, row, strict=True)) for tag, row in zip(tags, table, strict=True)}

        return (
            dict(zip(tags, peer.startprob_, strict=True)),
            rows(peer.transmat_, tags),
            rows(peer.emissionprob_, symbols),
        )

    tagger = Tagger.from_tables(*peer_tables())
    samples = [np.array([0, 1, 2, 3]), *(chance.integers(4, size=length) for length in (1, 12, 7))]
    texts = [[symbols[symbol] for symbol in sample] for sample in samples]
    for sample, words in zip(samples, texts, strict=True):
        assert tagger.textbook.joint_probability(words, tagger.tag(words), log=True) == exactly(
            peer.decode(sample[:, None])[0]
        )
        assert tagger.textbook.likelihood(words, log=True) == exactly(peer.score(sample[:, None]))
    peer.fit(np.concatenate(samples)[:, None], list(map(len, samples)))
    ours, (start, transitions, emissions) = tagger.baum_welch(texts, 3).textbook.tables(), peer_tables()
    assert ours["start"] == pytest.approx(start)
    for tag in tags:
        assert ours["transitions"][tag] == pytest.approx(transitions[tag])
        assert ours["emissions"][tag] == pytest.approx(emissions[tag])


def test_baum_welch_with_an_end_state_raises_the_likelihood():
    texts = [[word for word, _ in DOCTOR.textbook.sample(seed=seed)] for seed in range(20)]
    models = [DOCTOR, DOCTOR.baum_welch(texts, 1), DOCTOR.baum_welch(texts, 5)]
    totals = [sum(model.textbook.likelihood(words, log=True) for words in texts) for model in models]
    assert totals[0] < totals[1] < totals[2] < 0


def test_entropy_and_samples_follow_the_distribution():
    words = ["3", "1", "2"]
    assert ICE_CREAM.textbook.entropy(words) == exactly(-sum(p * math.log2(p) for _, p in ICE_CREAM.nbest(words, 8)))
    drawn = Counter(tuple(ICE_CREAM.textbook.sample(2, seed=seed)) for seed in range(4000))
    for sample in itertools.product(itertools.product("123", "HC"), repeat=2):
        expected = ICE_CREAM.textbook.joint_probability(*zip(*sample, strict=True))
        assert drawn[sample] / 4000 == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: Tagger.from_tables({"A": 2}, {}, {"A": {"a": 1}}), "not a probability"),
        (lambda: Tagger.from_tables({"B": 1}, {}, {"A": {"a": 1}}), "'B', which has no emissions"),
        (lambda: DOCTOR.tag(["the"]), "cannot end there"),
        (ICE_CREAM.textbook.sample, "needs a length"),
        (lambda: Tagger.load().textbook, "method='bigram'"),
    ],
)
def test_errors(action, message):
    with pytest.raises(TaggerError, match=message):
        action()


def test_the_trellis_adds_up_along_the_best_path(english):
    words = "Prices fell as the old man the boats".split()
    trellis, total = english.explain(words), 0
    assert trellis.best.tags == english.tag(words) != trellis.runner_up.tags
    for column, tag, previous in zip(trellis.cells, trellis.best.tags, [None, *trellis.best.tags], strict=False):
        (cell,) = (cell for cell in column if cell.tag == tag)
        total += cell.transition + cell.emission
        assert (cell.score, cell.backpointer) == (pytest.approx(total), previous)
    assert total == pytest.approx(english.engine.decoder.decode(words).lattice.best_path()[1])
    assert trellis._repr_svg_().startswith("<svg")
    assert "runner-up" in str(trellis)
