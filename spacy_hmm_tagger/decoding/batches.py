"""Tags many sentences, a batch at a time, on one thread or several."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import TaggerError
from ..sharing import usable_cores
from .contract import SentenceLabeller

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Item = TypeVar("Item")
Result = TypeVar("Result")
MAX_THREADS = 256
_BATCH = 500


def batched(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    """Lists of `size` items; the last may be shorter."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def map_in_order(
    pool: "Executor", work: Callable[[Item], Result], items: Iterable[Item], ahead: int
) -> Iterator[Result]:
    """Works like `pool.map`, but reads only `ahead` items in advance, so that memory stays bounded."""
    pending: deque[Future[Result]] = deque()
    for item in items:
        pending.append(pool.submit(work, item))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def threads_for(sentences: Iterable[Any]) -> int:
    """Picks a few threads for a long list. Building the results holds the GIL, so more would gain little."""
    if not isinstance(sentences, list | tuple) or len(sentences) < 4 * _BATCH:
        return 1
    return min(usable_cores(), 4)


def _labelled_batches(labeller: SentenceLabeller, batches: Iterable[list[Any]], threads: int) -> Iterator[list[Any]]:
    if threads == 1:
        yield from map(labeller.many, batches)
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads) as pool:
        yield from map_in_order(pool, labeller.many, batches, 4 * threads)


def label_sentences(
    labeller: SentenceLabeller, sentences: Iterable[Iterable[Any]], threads: int = 1
) -> list[list[Any]]:
    """Returns a label for each token of each sentence."""
    if isinstance(sentences, str | bytes):
        raise TypeError("expected a list of sentences, each a list of tokens, but got one string")
    if not isinstance(threads, int) or not 1 <= threads <= MAX_THREADS:
        raise TaggerError(f"threads must be a whole number from 1 to {MAX_THREADS}, not {threads!r}")
    if iter(sentences) is sentences:
        # A generator may refill one list, or yield groups that die with the next, so each is copied at once.
        sentences = (words if isinstance(words, str | bytes) else tuple(words) for words in sentences)
    return list(chain.from_iterable(_labelled_batches(labeller, batched(sentences, _BATCH), threads)))
