"""Accuracy and its breakdowns. A token whose gold tag is None is not scored."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..errors import TaggerError
from ..tagsets import iob

Tags = Sequence[Sequence[str | None]]
_RESAMPLES = 2000


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _retrieval(right: int, predicted: int, gold: int) -> dict[str, float]:
    f1 = 2 * right / (predicted + gold) if right else 0.0
    return {"precision": right / max(predicted, 1), "recall": right / max(gold, 1), "f1": f1, "support": gold}


def _by_label(right: Counter[str], predicted: Counter[str], gold: Counter[str]) -> dict[str, dict[str, float]]:
    labels = sorted(gold | predicted, key=lambda label: (-gold[label], label))
    return {label: _retrieval(right[label], predicted[label], gold[label]) for label in labels}


def confusion_counts(gold: Tags, predicted: Tags) -> Counter[tuple[str, str]]:
    """Counts how often each (gold, predicted) pair of tags occurs."""
    return Counter(
        (truth, guess or "")
        for truths, guesses in zip(gold, predicted, strict=True)
        for truth, guess in zip(truths, guesses, strict=True)
        if truth
    )


def sentence_counts(gold: Tags, predicted: Tags) -> np.ndarray:
    """Returns a table of sentence × (tokens right, tokens scored)."""
    return np.array(
        [
            (sum(bool(t) and t == g for t, g in zip(truths, guesses, strict=True)), sum(map(bool, truths)))
            for truths, guesses in zip(gold, predicted, strict=True)
        ]
    ).reshape(-1, 2)


def accuracy(gold: Tags, predicted: Tags) -> float:
    """Returns the share of gold tags that were predicted."""
    right, scored = sentence_counts(gold, predicted).sum(axis=0).tolist()
    if not scored:
        raise TaggerError("the gold data has no tags to score")
    return float(right / scored)


def span_scores(gold: Tags, predicted: Tags) -> dict[str, Any]:
    """Scores by the CoNLL rules: a span is right only if its ends and its label all are."""
    right, guessed, true = Counter[str](), Counter[str](), Counter[str]()
    for truths, guesses in zip(gold, predicted, strict=True):
        true_spans, guessed_spans = set(iob.to_spans(truths)), set(iob.to_spans(guesses))
        for counter, spans in (right, true_spans & guessed_spans), (guessed, guessed_spans), (true, true_spans):
            counter.update(span.label for span in spans)
    return _retrieval(right.total(), guessed.total(), true.total()) | {"per_label": _by_label(right, guessed, true)}


def token_scores(gold: Tags, predicted: Tags, known: Iterable[Iterable[bool]], top: int) -> dict[str, Any]:
    """`known` says which tokens' words the model saw in training."""
    overall, sentences = accuracy(gold, predicted), sentence_counts(gold, predicted)
    sentences = sentences[sentences[:, 1] > 0]
    unknown_gold = [
        [None if seen else tag for tag, seen in zip(*pair, strict=True)] for pair in zip(gold, known, strict=True)
    ]
    unknown_right, unknown = sentence_counts(unknown_gold, predicted).sum(axis=0).tolist()
    all_right, tokens = sentences.sum(axis=0).tolist()
    right, guessed, true = Counter[str](), Counter[str](), Counter[str]()
    pairs = confusion_counts(gold, predicted)
    for (truth, guess), count in pairs.items():
        true[truth] += count
        guessed[guess] += count
        right[truth] += count * (truth == guess)
    mistakes = [{"gold": t, "predicted": g, "count": count} for (t, g), count in pairs.most_common() if t != g]
    return {
        "accuracy": overall,
        "tokens": tokens,
        "known_accuracy": _share(all_right - unknown_right, tokens - unknown),
        "unknown_accuracy": _share(unknown_right, unknown),
        "unknown_tokens": unknown,
        "sentence_accuracy": float((sentences[:, 0] == sentences[:, 1]).mean()),
        "sentences": len(sentences),
        "per_tag": _by_label(right, guessed, true),
        "confusions": mistakes[:top],
    }


def paired_bootstrap(ours: np.ndarray, theirs: np.ndarray, seed: int) -> tuple[float, float]:
    """Returns the 95% interval of the gap in accuracy, from resampling sentences. It takes two `sentence_counts`."""
    lead, scored = (column[ours[:, 1] > 0] for column in (ours[:, 0] - theirs[:, 0], ours[:, 1]))
    chance = np.random.default_rng(seed)
    draws = (chance.integers(len(lead), size=len(lead)) for _ in range(_RESAMPLES))
    low, high = np.quantile([lead[draw].sum() / scored[draw].sum() for draw in draws], [0.025, 0.975])
    return float(low), float(high)


def calibration(confidence: np.ndarray, is_right: np.ndarray, bins: int = 10) -> tuple[float, np.ndarray]:
    """Returns ECE = Σ over bins of |right − confidence| / tokens, and each bin's (confidence, accuracy, tokens)."""
    place = np.minimum((confidence * bins).astype(int), bins - 1)
    hoped, right, sizes = (np.bincount(place, values, bins) for values in (confidence, is_right, None))
    used = sizes > 0
    table = np.column_stack([hoped[used] / sizes[used], right[used] / sizes[used], sizes[used]])
    return float(np.abs(right - hoped).sum() / len(confidence)), table
