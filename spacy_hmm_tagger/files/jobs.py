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
from typing import Any, TypeVar

from ..errors import TaggerError

Item = TypeVar("Item")
Result = TypeVar("Result")
_ITEMS_IN_HAND = 4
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
        try:
            outbox.put(pickle.dumps((work(pickle.loads(inbox.get())), None)))
        except Exception as error:
            outbox.put(pickle.dumps((None, error)))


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


def _result(pipe: Any) -> Any:
    result, error = _talk(pipe.recv)
    if error is not None:
        raise error
    return result


def in_processes(work: Callable[[Item], Result], items: Iterable[Item], jobs: int) -> Iterator[Result]:
    """Like `map`. Each process has a pipe of its own, so one that dies cannot leave the others waiting on a lock."""
    context, idle, busy = get_context("spawn"), deque[Any](), deque[Any]()
    with ExitStack() as stack:
        for _ in range(jobs):
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            with _interrupts_held_back():
                process.start()
            theirs.close()
            for cleanup in (ours.close, process.join, process.kill):
                stack.callback(cleanup)
            idle.append(ours)
        packed = pickle.dumps(work)
        for pipe in idle:
            _talk(pipe.send_bytes, packed)
        idle *= _ITEMS_IN_HAND
        for item in items:
            finished = []
            if not idle:
                finished.append(_result(busy[0]))
                idle.append(busy.popleft())
            _talk(idle[0].send, item)
            busy.append(idle.popleft())
            yield from finished
        yield from map(_result, busy)
