"""A folder for each family of methods; each turns words into a lattice."""

import inspect
import numbers
from collections.abc import Mapping
from importlib import import_module
from typing import Any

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
    """Returns the class that implements a method."""
    check_method(method)
    module, _, name = METHODS[method].rpartition(".")
    found: type[Model] = getattr(import_module(f"{__name__}.{module}"), name)
    return found


def model_factory(method: str) -> Any:
    """Returns what has the method's `train` and `from_parts`: its class, or for "hmm" the module that picks one."""
    return import_module(f"{__name__}.hmm.default") if method == "hmm" else model_class(method)


def _check_option(name: str, value: Any, default: Any) -> None:
    """An option must have the type of its default. The method checks the range."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if isinstance(default, bool):
        is_valid, wanted = value in (True, False), "true or false"
    elif isinstance(default, int):
        is_valid, wanted = is_number and value % 1 == 0, "a whole number"
    elif isinstance(default, float):
        is_valid, wanted = is_number, "a number"
    elif isinstance(default, str):
        is_valid, wanted = isinstance(value, str), "a string"
    else:
        is_valid, wanted = value is None or isinstance(value, str) or hasattr(value, "__fspath__"), "a file's path"
    if not is_valid:
        raise TaggerError(f"the option {name} must be {wanted}, not {value!r}")


def check_options(method: str, options: Mapping[str, Any]) -> None:
    """Refuses an unknown method, an option that it lacks, or a value of the wrong type."""
    check_method(method)
    if not options:
        return
    parameters = inspect.signature(model_factory(method).train).parameters
    defaults = {name: parameter.default for name, parameter in parameters.items() if name not in ("data", "run")}
    for name, value in sorted(options.items()):
        if name not in defaults:
            raise TaggerError(f"method {method!r} has no option {name!r}; it has {', '.join(defaults) or 'none'}")
        _check_option(name, value, defaults[name])
