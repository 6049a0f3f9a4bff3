"""L2-regularised fitting by L-BFGS.

See Liu and Nocedal, "On the limited memory BFGS method for large scale optimization" (1989).
"""

from collections.abc import Callable, Iterator

import numpy as np

Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]
_CELLS_AT_ONCE = 1 << 17


def slices(count: int, states: int) -> Iterator[tuple[int, int]]:
    """Ranges of examples whose scores fit in the processor's cache."""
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
    """The weights that minimise loss(w) + l2 · |w|² / 2.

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
