"""L2-regularised fitting by L-BFGS.

See Liu and Nocedal, "On the limited memory BFGS method for large scale optimization" (1989).
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

Batch = TypeVar("Batch")
Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]
_CELLS_AT_ONCE = 1 << 17


def slices(count: int, states: int) -> Iterator[tuple[int, int]]:
    """Returns ranges of examples whose scores fit in the processor's cache."""
    size = max(1, _CELLS_AT_ONCE // states)
    return ((start, min(start + size, count)) for start in range(0, count, size))


def softmax(scores: np.ndarray) -> np.ndarray:
    """Turns each row into probabilities in place, and returns the logs of the normalisers."""
    top = scores.max(axis=1, keepdims=True)
    np.exp(np.subtract(scores, top, out=scores), out=scores)
    totals = scores.sum(axis=1, keepdims=True)
    scores /= totals
    return (top + np.log(totals))[:, 0]


def minimise(
    loss: Objective, occurrences: np.ndarray, *, l2: float, iterations: int, advance: Callable[[float], None]
) -> np.ndarray:
    """Returns the weights that minimise loss(w) + l2 · |w|² / 2.

    A weight's curvature grows with its `occurrences`; scaling by them cuts the iterations needed severalfold.
    """
    from scipy.optimize import minimize
    from threadpoolctl import threadpool_limits

    scale = (l2 + 0.2 * occurrences.astype(np.float64)) ** -0.35
    done = iter(range(1, iterations + 2))

    def objective(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        weights = scaled * scale
        value, gradient = loss(weights)
        return value + l2 / 2 * float(weights @ weights), (gradient + l2 * weights) * scale

    # Sums split over threads round differently, and the model would depend on the machine's core count.
    with threadpool_limits(1, "blas"):
        result = minimize(
            objective,
            np.zeros(len(scale)),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": iterations, "maxcor": 6, "ftol": 1e-6},
            callback=lambda _: advance(next(done) / iterations),
        )
    return result.x * scale


def fit_log_linear(
    add_expectation: Callable[[Batch, np.ndarray, np.ndarray], float],
    batches: Sequence[Batch],
    observed: np.ndarray,
    *,
    l2: float,
    iterations: int,
    advance: Callable[[float], None],
) -> np.ndarray:
    """Returns the weights w that minimise Σ log Z − observed · w + l2 · |w|² / 2, where Z is an example's normaliser.

    `add_expectation(batch, weights, gradient)` adds a batch's expected feature counts to the gradient, and returns its
    Σ log Z. Every other batch goes to a second thread. That split is the same on every machine, and so are the sums.
    """
    from concurrent.futures import ThreadPoolExecutor

    def expectation(some: Sequence[Batch], weights: np.ndarray) -> tuple[float, np.ndarray]:
        gradient = np.zeros(len(weights))
        return sum(add_expectation(batch, weights, gradient) for batch in some), gradient

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odd_half = helper.submit(expectation, batches[1::2], weights) if len(batches) > 1 else None
        log_normalisers, expected = expectation(batches[::2], weights)
        odd_log_normalisers, odd_expected = odd_half.result() if odd_half else (0, 0)
        return log_normalisers + odd_log_normalisers - float(observed @ weights), expected + odd_expected - observed

    with ThreadPoolExecutor(1) as helper:
        return minimise(loss, observed, l2=l2, iterations=iterations, advance=advance)
