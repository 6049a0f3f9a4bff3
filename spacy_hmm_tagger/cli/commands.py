"""Puts the subcommands together, and turns their errors into plain messages."""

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
from .pipes import is_closed_output, silence_output
from .tag import tag
from .tag_files import tag_files
from .tags import tags
from .terminal import say
from .train import train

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
        except KeyboardInterrupt:
            say("interrupted; no unfinished file was left")
            raise typer.Exit(128 + signal.SIGINT) from None
        except TaggerError as error:
            _fail(str(error))
        except OSError as error:
            if is_closed_output(error):
                # The reader has what it wanted.
                return silence_output()
            _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))

    return run


for _command in (tag, download, train, evaluate, compare, explain, tags, info, tag_files):
    app.command()(_with_plain_errors(_command))
