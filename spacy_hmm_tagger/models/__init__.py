"""One module a method; each turns words into a lattice."""

from importlib import import_module

from ..errors import TaggerError
from .base import Model

# Imported on use, so that the other methods cost the HMM nothing.
METHODS = {
    "hmm": "hmm.model.HMM",
    "bigram": "bigram.BigramHMM",
    "frequency": "frequency.Frequency",
    "rules": "rules.Rules",
    "memm": "memm.MEMM",
    "perceptron": "perceptron.Perceptron",
    "crf": "crf.CRF",
    "bilstm-crf": "bilstm_crf.BiLSTMCRF",
}


def model_class(method: str) -> type[Model]:
    if method not in METHODS:
        raise TaggerError(f"unknown method {method!r}; the methods are {', '.join(METHODS)}")
    module, _, name = METHODS[method].rpartition(".")
    found: type[Model] = getattr(import_module(f"{__name__}.{module}"), name)
    return found
