"""The one way to the compiled kernel, which an install without a C compiler lacks.

Code asks for a compiled twin with `kernel("tables._keys")`, and goes on in plain Python if that gives None.
"""

import warnings
from functools import cache
from importlib import import_module
from typing import Any

# Between them, these import every compiled module that all models need. None is left for the first call to import,
# since a fork during an import strands that module's lock.
_MODULES = (
    "models.hmm._search",
    "decoding._decoder",
    "morphology._classifier",
    "morphology._corpus_index",
    "morphology._lemmatiser",
    "features._dictionary",
    "learning._hashed",
    "respelling._habits",
    "segmentation._marks",
    "segmentation._splitter",
    "tables._records",
)


@cache
def _find_kernel() -> bool:
    try:
        for name in _MODULES:
            import_module(f"{__package__}.{name}")
    except ImportError as error:
        warnings.warn(
            f"spacy-hmm-tagger's compiled kernel is missing ({error}), so the Python reference is used: the same "
            "tags, but hundreds of times slower. Install a wheel, or install a C compiler and then the package again.",
            RuntimeWarning,
            stacklevel=2,
        )
        return False
    return True


def is_compiled() -> bool:
    """Says whether the compiled modules can be imported. The first time that they cannot, it warns."""
    return _find_kernel()


@cache
def kernel(name: str) -> Any:
    """Returns a compiled module by its name within the package, or None without the kernel."""
    return import_module(f"{__package__}.{name}") if _find_kernel() else None
