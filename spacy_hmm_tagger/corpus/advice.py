"""Finds a flag that would get past an error in a corpus. Each is tried on the file before it is advised."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from ..errors import CorpusError
from .rows import BadSentenceError, NotUposError, Request, UnclearRolesError


def _remedies(error: CorpusError, request: Request) -> Iterator[tuple[Request, str]]:
    if isinstance(error, NotUposError):
        yield replace(request, column="xpos"), "To learn the other tag column alone, use --column xpos"
        roles = [("_" if "tag" in request.roles else "tag") if role == "upos" else role for role in request.roles]
        if "upos" in request.roles:
            yield replace(request, columns=roles), f"To read them as the corpus's own, use --columns {','.join(roles)}"
    if isinstance(error, UnclearRolesError):
        yield (
            replace(request, columns=error.example),
            f"Name the columns in order, as in --columns {','.join(error.example)}",
        )
    if isinstance(error, BadSentenceError):
        yield replace(request, skip_bad=True), "To leave out such sentences and count them, use --skip-bad"


def with_advice(error: CorpusError, request: Request, attempt: Callable[[Request], object]) -> CorpusError:
    """Returns the error as the user gets it. `attempt` reads the file again, and raises if it cannot."""
    for changed, advice in _remedies(error, request):
        with suppress(CorpusError):
            attempt(replace(changed, skipped=[], is_trial=True))
            return CorpusError(f"{error}. {advice}")
    return CorpusError(str(error))
