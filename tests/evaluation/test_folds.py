"""`hmm-tagger compare --folds`."""

import json
from statistics import stdev

import pytest


def test_each_fold_is_tagged_by_taggers_that_have_not_seen_it(cli, tmp_path):
    # Only the last fold has the tag ADV, so no tagger can get it.
    (tmp_path / "mine.txt").write_text("dogs/NOUN bark/VERB\n" * 8 + "dogs/NOUN here/ADV\n" * 4)
    summary = json.loads(cli("compare", "mine.txt", "--folds", 3, "--json").stdout)
    ours, perceptron = summary["taggers"]
    assert (summary["tokens"], perceptron["name"]) == (24, "NLTK averaged perceptron")
    assert ours["fold_accuracies"] == [1, 1, 0.5]
    assert ours["accuracy"] == pytest.approx(20 / 24)
    assert ours["standard_deviation"] == pytest.approx(stdev([1, 1, 0.5]))
    assert "28.87 (50.00 to 100.00)" in cli("compare", "mine.txt", "--folds", 3, "--report", "r.html").stdout
    assert "s.d. of folds" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize("options", [[0], [1], [10_000], [3, "--pretrained"], [3, "--test", "toy.conllu"]])
def test_folds_that_make_no_sense_are_refused(cli, corpus, options):
    assert "--folds" in cli("compare", corpus, "--folds", *options, status=1).stderr
