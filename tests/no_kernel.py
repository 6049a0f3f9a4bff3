"""Hides the compiled kernel, so that the reference can be compared with it."""

from contextlib import contextmanager
from unittest import mock

from spacy_hmm_tagger import native


@contextmanager
def no_kernel():
    native.kernel.cache_clear()
    try:
        with mock.patch.object(native, "_find_kernel", lambda: False):
            yield
    finally:
        native.kernel.cache_clear()
