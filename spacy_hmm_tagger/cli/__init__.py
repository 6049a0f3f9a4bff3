"""The `hmm-tagger` command: one module a subcommand. This one imports little, so that it sees an early Ctrl-C."""

import gc
import os
import signal
import sys
from typing import Any

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .commands import app

    return app


def _unless_ignored(number: int, handler: Any) -> None:
    """A signal stays ignored if the caller, such as nohup, has made it so."""
    if signal.getsignal(number) is not signal.SIG_IGN:
        signal.signal(number, handler)


def main() -> None:
    """Runs the command."""
    # Nothing has been written yet, and an exception in the middle of an import can come out as another error.
    _unless_ignored(signal.SIGINT, lambda number, _: os._exit(128 + number))
    # The imports and the commands make few cycles, so the collector has little to find.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    # Nothing here multiplies large matrices, and idle threads would spin as each process starts.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from .commands import app

    gc.freeze()
    # As an exception, a termination or a hang-up lets half-written files be cleared away.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            _unless_ignored(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        _unless_ignored(signal.SIGINT, signal.default_int_handler)
        app(prog_name="hmm-tagger")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
