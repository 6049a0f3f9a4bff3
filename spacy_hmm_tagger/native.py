"""Finds the compiled kernel, which an install without a C compiler lacks."""

import warnings
from functools import cache
from importlib import import_module
from types import ModuleType

_PACKAGES = ("lattice", "features", "models")


@cache
def _kernels() -> dict[str, ModuleType]:
    try:
        return {name: import_module(f"spacy_hmm_tagger.{name}._kernel") for name in _PACKAGES}
    except ImportError as error:
        warnings.warn(
            f"spacy-hmm-tagger's compiled kernel is missing ({error}), so the Python reference is used: the same "
            "tags, but hundreds of times slower. Install a C compiler, then reinstall the package.",
            RuntimeWarning,
            stacklevel=2,
        )
        return {}


def kernel(package: str) -> ModuleType | None:
    """The package's compiled module, or None after one warning."""
    return _kernels().get(package)


def is_compiled() -> bool:
    return bool(_kernels())
