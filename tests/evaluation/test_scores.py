import pytest
from seqeval import metrics

from spacy_hmm_tagger.evaluation import scores


def test_span_scores_agree_with_seqeval():
    import random

    chance = random.Random(0)
    gold, guess = ([chance.choices(["O", "B-X", "I-X", "B-Y", "I-Y"], k=6) for _ in range(200)] for _ in range(2))
    found = scores.span_scores(gold, guess)
    expected = [measure(gold, guess) for measure in (metrics.precision_score, metrics.recall_score, metrics.f1_score)]
    assert [found["precision"], found["recall"], found["f1"]] == pytest.approx(expected)


def test_the_bootstrap_interval_is_near_the_normal_one():
    gold, ours = [["A"]] * 1000, [["A"]] * 1000
    theirs = [["B"]] * 100 + [["A"]] * 900
    interval = scores.paired_bootstrap(scores.sentence_counts(gold, ours), scores.sentence_counts(gold, theirs), 0)
    assert interval == pytest.approx((0.1 - 0.0186, 0.1 + 0.0186), abs=0.003)
