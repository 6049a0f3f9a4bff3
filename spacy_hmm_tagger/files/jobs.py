"""Shares batches among processes. Tokenising and writing hold the GIL, so threads would not do."""

import gc
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import get_context, parent_process
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

from ..errors import TaggerError
from ..sharing import usable_cores

Item = TypeVar("Item")
Result = TypeVar("Result")
_ITEMS_IN_HAND = 4
_MOST_OWN_ITEMS = 24  # enough to keep busy while the other processes start
_SWITCH_SECONDS = 0.001
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000
_LOST = "a tagging process was killed, perhaps for lack of memory, so the output is not complete; try fewer --jobs"


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)


def _receive(pipe: Any, inbox: SimpleQueue[bytes]) -> None:
    with suppress(EOFError, OSError):
        while True:
            inbox.put(pipe.recv_bytes())
    os._exit(0)


def _send(pipe: Any, outbox: SimpleQueue[bytes]) -> None:
    with suppress(OSError):
        while True:
            pipe.send_bytes(outbox.get())
    os._exit(0)


def _answer(work: Callable[[Item], Result], item: Item) -> tuple[Result | None, Exception | None]:
    """An error waits its turn like a result, so that all that comes before it is written."""
    try:
        return work(item), None
    except Exception as error:
        return None, error


def _serve(pipe: Any) -> None:
    """A process's whole life: it is sent a function, and then answers each item with a result or an error.

    Threads take in the next items and hand over the answers meanwhile, so the work never waits for the pipe.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    inbox, outbox = SimpleQueue[bytes](), SimpleQueue[bytes]()
    sys.setswitchinterval(_SWITCH_SECONDS)
    threading.Thread(target=_send, args=(pipe, outbox), daemon=True).start()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    threading.Thread(target=_receive, args=(pipe, inbox), daemon=True).start()
    work = pickle.loads(inbox.get())
    while True:
        outbox.put(pickle.dumps(_answer(work, pickle.loads(inbox.get()))))


@contextmanager
def _interrupts_held_back() -> Iterator[None]:
    """A new process inherits this thread's mask, and so prints no traceback if Ctrl-C comes while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it clears the mask
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _talk(action: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return action(*arguments)
    except (EOFError, OSError):
        raise TaggerError(_LOST) from None


class _Share(Generic[Item, Result]):
    """The items that are being worked on, in order: each is the pipe of its process, or its answer if it is ours."""

    def __init__(self, pipes: list[Any]) -> None:
        self.pending, self.free_pipes = deque[Any](), deque(pipes * _ITEMS_IN_HAND)

    def hand_over(self, item: Item) -> None:
        _talk(self.free_pipes[0].send, item)
        self.pending.append(self.free_pipes.popleft())

    def is_next_ready(self) -> bool:
        return bool(self.pending) and (isinstance(self.pending[0], tuple) or _talk(self.pending[0].poll))

    def next_result(self) -> Result:
        answer = self.pending.popleft()
        if not isinstance(answer, tuple):
            self.free_pipes.append(answer)
            answer = _talk(answer.recv)
        result: Result = answer[0]
        if answer[1] is not None:
            raise answer[1]
        return result


def _start(stack: ExitStack) -> Any:
    """Starts a process that ends with the stack, and returns its pipe."""
    context = get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    with _interrupts_held_back():
        process.start()
    theirs.close()
    for cleanup in (ours.close, process.join, process.kill):
        stack.callback(cleanup)
    return ours


def in_processes(work: Callable[[Item], Result], items: Iterable[Item], jobs: int) -> Iterator[Result]:
    """Works like `map`. Each process has a pipe of its own, so one that dies cannot leave the others waiting on a lock.

    If no core is left for reading and writing, this process is one of the jobs. It works while the rest are busy.
    """
    joins_in = jobs >= usable_cores()
    with ExitStack() as stack:
        pipes, packed = [_start(stack) for _ in range(jobs - joins_in)], pickle.dumps(work)
        for pipe in pipes:
            _talk(pipe.send_bytes, packed)
        share, most_pending = _Share[Item, Result](pipes), len(pipes) * _ITEMS_IN_HAND + joins_in * _MOST_OWN_ITEMS
        for item in items:
            if share.free_pipes:
                share.hand_over(item)
            else:
                share.pending.append(_answer(work, item))
            while len(share.pending) >= most_pending or share.is_next_ready():
                yield share.next_result()
        while share.pending:
            yield share.next_result()
