"""The `hmm-tagger` command: one module a subcommand."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, NoReturn

import typer

from .. import __version__
from ..errors import TaggerError
from .compare import compare
from .download import download
from .evaluate import evaluate
from .explain import explain
from .info import info
from .tag import tag
from .tag_files import tag_files
from .tags import tags
from .terminal import say
from .train import train

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000

app = typer.Typer(
    help="A fast, explainable HMM part-of-speech tagger.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"hmm-tagger {__version__}")
        raise typer.Exit


@app.callback()
def _common_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def _fail(cause: str) -> NoReturn:
    say(f"error: {cause}")
    raise typer.Exit(1)


def _with_plain_errors(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(**arguments: Any) -> None:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
                command(**arguments)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader has what it wanted. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except KeyboardInterrupt:
            say("interrupted; no unfinished file was left")
            raise typer.Exit(128 + signal.SIGINT) from None
        except TaggerError as error:
            _fail(str(error))
        except OSError as error:
            _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))

    return run


for _command in (tag, download, train, evaluate, compare, explain, tags, info, tag_files):
    app.command()(_with_plain_errors(_command))


def main() -> None:
    """Runs the command."""
    # As an exception, a termination lets half-written files be cleared away.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    # What has been imported stays to the end, and the commands make few cycles, so the collector has little to find.
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    app(prog_name="hmm-tagger")
