"""Trains the BiLSTM-CRF with PyTorch. Thinc's LSTM would need no extra, but its gradients fail a numerical check."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate, chain
from typing import Any

import numpy as np
import torch
from threadpoolctl import threadpool_limits
from torch import nn

from ...lattice.expectations import expectations
from ...learning.training_set import TrainingSet
from ...tables.rows import to_half
from ..base import TrainingRun

_BATCH_TOKENS = 400
_LEAST_BATCHES = 40
_RATE, _EMBEDDING_RATE = 3e-3, 4e-2
_DROPOUT, _FEATURE_DROPOUT = 0.3, 0.1


class CRFLoss(torch.autograd.Function):
    """Σ log Z − score(gold), by the forward-backward that trains the plain CRF."""

    @staticmethod
    def forward(context: Any, emission: torch.Tensor, transition: torch.Tensor, gold: TrainingSet) -> torch.Tensor:
        scores, steps = (tensor.detach().double().numpy() for tensor in (emission, transition))
        barrier, tokens = gold.states.barrier, np.arange(len(scores))
        expected, moves = expectations(scores, steps + barrier, gold.starts), gold.transition_counts() * (barrier == 0)
        expected.states[tokens, gold.gold] -= 1
        context.gradients = [
            torch.from_numpy(g).to(emission.dtype) for g in (expected.states, expected.transitions - moves)
        ]
        return emission.new_tensor(expected.log_total - scores[tokens, gold.gold].sum() - (moves * steps).sum())

    @staticmethod
    def backward(context: Any, *upstream: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        return (*(upstream[0] * gradient for gradient in context.gradients), None)


class Network(nn.Module):
    """The BiLSTM that scores each word's states."""

    def __init__(self, features: int, width: int, states: int) -> None:
        super().__init__()
        self.embedding = nn.EmbeddingBag(features, width, mode="sum", sparse=True)
        nn.init.normal_(self.embedding.weight, std=0.02)
        self.lstm = nn.LSTM(width, width, bidirectional=True, batch_first=True)
        self.dropout, self.output = nn.Dropout(_DROPOUT), nn.Linear(2 * width, states)
        self.transition = nn.Parameter(torch.zeros(states, states))

    def forward(self, features: torch.Tensor, offsets: torch.Tensor, sentences: int) -> torch.Tensor:
        """Returns a table of token × state, for sentences of one length."""
        inputs = self.dropout(self.embedding(features, offsets))
        hidden, _ = self.lstm(inputs.view(sentences, -1, inputs.shape[1]))
        scores: torch.Tensor = self.output(self.dropout(hidden)).flatten(0, 1)
        return scores

    def arrays(self) -> dict[str, np.ndarray]:
        """Returns its weights, for tagging with NumPy alone."""

        def both_ways(name: str) -> torch.Tensor:
            return torch.stack([getattr(self.lstm, f"{name}_l0{side}") for side in ("", "_reverse")])

        tensors = {
            "embedding": self.embedding.weight * (1 - _FEATURE_DROPOUT),
            "input": both_ways("weight_ih"),
            "hidden": both_ways("weight_hh"),
            "bias": both_ways("bias_ih") + both_ways("bias_hh"),
            "output": self.output.weight,
            "output_bias": self.output.bias,
            "transition": self.transition,
        }
        return {name: to_half(tensor.detach().numpy()) for name, tensor in tensors.items()}


def _batches(data: TrainingSet, chance: np.random.Generator) -> list[np.ndarray]:
    """Returns sentence × position arrays of token numbers. Equal lengths need no padding."""
    lengths, batches = np.diff(data.starts), []
    budget = min(_BATCH_TOKENS, len(data.gold) // _LEAST_BATCHES + 1)
    for length in np.unique(lengths).tolist():
        starts = chance.permutation(data.starts[:-1][lengths == length])
        count = min(len(starts), -(-len(starts) * length // budget))
        batches += [part[:, None] + np.arange(length) for part in np.array_split(starts, count)]
    return [batches[number] for number in chance.permutation(len(batches))]


@contextmanager
def _one_thread() -> Iterator[None]:
    """The matrices are too small to share out, and the result would depend on the number of cores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with threadpool_limits(1, "blas"):
            yield
    finally:
        torch.set_num_threads(threads)


def fit(
    data: TrainingSet, features: list[list[int]], count: int, epochs: int, width: int, run: TrainingRun
) -> dict[str, np.ndarray]:
    """`features` holds each token's feature numbers, the word's own first."""
    chance = np.random.default_rng(run.seed)
    # The rarer a feature, the more often it is hidden, so that the network learns to tag unknown words.
    seen = np.bincount(np.fromiter(chain.from_iterable(features), np.int64), minlength=count)
    keep_rate = (1 - _FEATURE_DROPOUT) * seen / (seen + 0.5)
    with torch.random.fork_rng(devices=[]), _one_thread():
        torch.manual_seed(run.seed)
        network = Network(count, width, len(data.states))
        dense = [parameter for name, parameter in network.named_parameters() if not name.startswith("embedding")]
        optimisers = [torch.optim.Adam(dense), torch.optim.Adagrad(network.embedding.parameters(), eps=1e-3)]
        schedule = [batch for _ in range(max(epochs, 1)) for batch in _batches(data, chance)]
        for step, batch in enumerate(schedule):
            tokens = batch.ravel()
            bags = [features[token] for token in tokens.tolist()]
            flat, offsets = np.fromiter(chain.from_iterable(bags), np.int64), [0, *accumulate(map(len, bags[:-1]))]
            kept = chance.random(len(flat)) < keep_rate[flat]
            kept_offsets = np.append(0, np.cumsum(kept))[offsets]
            emission = network(torch.from_numpy(flat[kept]), torch.from_numpy(kept_offsets), len(batch))
            starts = np.arange(0, len(tokens) + 1, batch.shape[1])
            CRFLoss.apply(
                emission, network.transition, TrainingSet(data.states, [], tokens, data.gold[tokens], starts, None)
            ).backward()
            nn.utils.clip_grad_norm_(dense, 100)
            with torch.sparse.check_sparse_tensor_invariants(False):
                for optimiser, rate in zip(optimisers, (_RATE, _EMBEDDING_RATE), strict=True):
                    optimiser.param_groups[0]["lr"] = rate * (1 - step / len(schedule))
                    optimiser.step()
                    optimiser.zero_grad()
            run.advance(step / len(schedule))
        return network.arrays()
