"""A folder for each family of methods; each turns words into a lattice."""

from importlib import import_module

from ..errors import TaggerError
from .base import Model

# Imported on use, so that the other methods cost the HMM nothing.
METHODS = {
    "hmm": "hmm.model.HMM",
    "bigram": "bigram.model.BigramHMM",
    "frequency": "rules.frequency.Frequency",
    "rules": "rules.model.Rules",
    "memm": "linear.memm.MEMM",
    "perceptron": "linear.perceptron.Perceptron",
    "crf": "linear.crf.CRF",
    "bilstm-crf": "neural.model.BiLSTMCRF",
}


def check_method(method: str) -> None:
    """Refuses a name that is not a method's."""
    if method not in METHODS:
        raise TaggerError(f"unknown method {method!r}; the methods are {', '.join(METHODS)}")


def model_class(method: str) -> type[Model]:
    """The class that implements a method."""
    check_method(method)
    module, _, name = METHODS[method].rpartition(".")
    found: type[Model] = getattr(import_module(f"{__name__}.{module}"), name)
    return found
