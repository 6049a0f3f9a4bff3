"""What runs on a Dask worker."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import __version__
from ..errors import TaggerError
from ..storage.atomic import atomic_write
from ..tagger import Tagger
from .options import Options
from .reading import read_batches
from .stamps import UNFINISHED, stamp_for, write_stamp
from .stream import FileTagger

# Each run's model, and each thread's FileTagger.
_runs: dict[str, tuple[Tagger, Options, threading.local]] = {}


def readiness_check(paths: list[str]) -> Callable[[], str | None]:
    """Returns a function that says what keeps a worker from working.

    It is sent whole, as the worker may lack this package.
    """
    version = __version__

    def check() -> str | None:
        import importlib
        import os

        try:
            found = getattr(importlib.import_module("spacy_hmm_tagger"), "__version__", "0.1.0")
            importlib.import_module("spacy_hmm_tagger.tagger")
        except ImportError as error:
            return f"cannot import spacy-hmm-tagger ({error}); install it on the scheduler and on every worker"
        if found != version:
            return f"has spacy-hmm-tagger {found}, and not {version}; install the same release all over the cluster"
        missing = [path for path in paths if not os.path.exists(path)]
        return (
            f"cannot see {missing[0]}; every worker needs the inputs and the output folder at the same paths"
            if missing
            else None
        )

    return check


def plugin(run: str, model: bytes, options: Options) -> Any:
    """Dask hands a plugin to each worker once, also to one that joins or restarts later."""
    from distributed import WorkerPlugin

    class Model(WorkerPlugin):
        def setup(self, worker: Any) -> None:
            _receive(run, model, options)

        def teardown(self, worker: Any) -> None:
            _forget(run)

    return Model()


def _receive(run: str, model: bytes, options: Options) -> None:
    _runs[run] = Tagger.from_bytes(model), options, threading.local()


def _forget(run: str) -> None:
    _runs.pop(run, None)


def tag_file(run: str, digest: str, source: Path, target: Path) -> str | None:
    """Writes one output and its stamp. Returns what is wrong with the input, if anything."""
    tagger, options, local = _runs[run]
    if not hasattr(local, "file_tagger"):
        local.file_tagger = FileTagger(tagger, options)
    try:
        # A pipe can be read only once, so its output is never taken to be up to date.
        encoding = tagger.engine.expected_encoding(options.encoding)
        stamp = stamp_for(source, digest, encoding) if source.is_file() else UNFINISHED
        batches = read_batches(source, options, encoding=encoding, vocabulary=local.file_tagger.vocabulary)
        with atomic_write(target) as stream:
            stream.writelines(local.file_tagger.stream(batches))
            write_stamp(target, UNFINISHED)
        write_stamp(target, stamp)
    except (TaggerError, OSError) as error:
        return str(error)
    return None
