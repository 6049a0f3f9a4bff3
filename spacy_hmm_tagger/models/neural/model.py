"""Word and character features through a bidirectional LSTM into a CRF. Tagging needs NumPy alone.

See Huang, Xu and Yu, "Bidirectional LSTM-CRF models for sequence tagging" (2015).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import TaggerError
from ...features.words import spelling
from ...lattice import Lattice
from ...learning.training_set import TrainingSet
from ...sharing import cached_property
from ...storage.modelfile import Parts, checked, nest, within
from ...tables.keys import key_index, text_key, text_keys
from ...tagsets.states import States
from ...text.case import lower
from ..base import Model, Query, TrainingRun, require_positive

_MAX_WIDTH = 4096


def feature_names(word: str, pos: str | None) -> list[str]:
    """The word itself comes first."""
    return [f"w{lower(word)}", *spelling(word), *([f"P{pos}"] if pos else [])]


def _run_lstm(
    inputs: np.ndarray, input_weights: np.ndarray, hidden_weights: np.ndarray, bias: np.ndarray
) -> np.ndarray:
    """cell = forget · cell + input · candidate; hidden = output · tanh(cell)."""
    size = hidden_weights.shape[1]
    hidden, cell, outputs = (
        np.zeros(size, np.float32),
        np.zeros(size, np.float32),
        np.empty((len(inputs), size), np.float32),
    )
    for position, driven in enumerate(inputs @ input_weights.T + bias):
        gates = (driven + hidden_weights @ hidden).reshape(4, size)
        input_gate, forget_gate, _, output_gate = 0.5 + 0.5 * np.tanh(0.5 * gates)
        cell = forget_gate * cell + input_gate * np.tanh(gates[2])
        outputs[position] = hidden = output_gate * np.tanh(cell)
    return outputs


@dataclass(frozen=True)
class BiLSTMCRF(Model):
    """A token's input is the sum of its features' embeddings. The LSTM's arrays hold forward, then backward."""

    states: States
    keys: np.ndarray
    arrays: dict[str, np.ndarray]

    reads_pos = True
    beam = 15

    @classmethod
    def train(cls, data: TrainingSet, run: TrainingRun, *, epochs: int = 6, width: int = 128) -> "BiLSTMCRF":
        require_positive(epochs=epochs, width=width)
        if width > _MAX_WIDTH:
            raise TaggerError(f"the option width may be up to {_MAX_WIDTH}, not {width!r}")
        try:
            from .training import fit
        except ImportError as error:
            raise TaggerError(
                f'training a bilstm-crf needs PyTorch ({error}): run pip install "spacy-hmm-tagger[torch]"'
            ) from None
        data, numbers = data.tagged_only(), dict[str, int]()
        tokens = list(zip(data.words.tolist(), data.pos or [""] * len(data.words), strict=True))
        by_token = {
            token: [
                numbers.setdefault(name, len(numbers)) for name in feature_names(data.vocabulary[token[0]], token[1])
            ]
            for token in dict.fromkeys(tokens)
        }
        arrays = fit(data, [by_token[token] for token in tokens], len(numbers), int(epochs), int(width), run)
        return cls(data.states, text_keys(numbers), arrays)

    @cached_property
    def _rows(self) -> dict[int, int]:
        return key_index(self.keys)

    @cached_property
    def _transition(self) -> np.ndarray:
        return self.arrays["transition"] + self.states.barrier

    def scores(self, words: Sequence[str], pos: Sequence[str | None] | None) -> np.ndarray:
        """Returns a table of word × state."""
        arrays = self.arrays
        inputs = np.zeros((len(words), arrays["embedding"].shape[1]), np.float32)
        for position, token in enumerate(zip(words, pos or [None] * len(words), strict=True)):
            rows = [self._rows[key] for key in text_keys(feature_names(*token)).tolist() if key in self._rows]
            inputs[position] = arrays["embedding"][rows].sum(axis=0)
        forward, backward = zip(arrays["input"], arrays["hidden"], arrays["bias"], strict=True)
        hidden = np.hstack([_run_lstm(inputs, *forward), _run_lstm(inputs[::-1], *backward)[::-1]])
        return (hidden @ arrays["output"].T + arrays["output_bias"]).astype(np.float64)

    def lattice(self, query: Query) -> Lattice:
        return self.chain(self.scores(query.words, query.pos), self._transition, query)

    def knows(self, word: str) -> bool:
        return text_key(feature_names(word, None)[0]) in self._rows

    def to_parts(self) -> Parts:
        return {"keys": self.keys} | nest(
            "arrays", {name: array.astype(np.float16) for name, array in self.arrays.items()}
        )

    @classmethod
    def from_parts(cls, parts: Parts, states: States) -> "BiLSTMCRF":
        keys, stored, size = checked(parts["keys"], np.uint64, None), within("arrays", parts), len(states)
        width = stored["embedding"].shape[1]
        shapes = {
            "embedding": (len(keys), width),
            "input": (2, 4 * width, width),
            "hidden": (2, 4 * width, width),
            "bias": (2, 4 * width),
            "output": (size, 2 * width),
            "output_bias": (size,),
            "transition": (size, size),
        }
        return cls(states, keys, {name: checked(stored[name], np.float32, *shape) for name, shape in shapes.items()})
