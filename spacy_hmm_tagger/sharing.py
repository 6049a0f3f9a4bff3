"""State that threads share without a lock. A lock that one thread holds during a fork stays held in the child."""

import os
from collections import deque
from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")
_MOST_SPARES = 16


def usable_cores() -> int:
    """Returns how many cores this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class cached_property(Generic[Value]):
    """Like that of `functools`, which takes a lock before Python 3.12. Racing threads all get the first value made."""

    def __init__(self, make: Callable[[Any], Value]) -> None:
        self._make, self.__doc__ = make, make.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value: Value = vars(instance).setdefault(self._make.__name__, self._make(instance))
        return value


class Pool(Generic[Value]):
    """Objects that only one thread may use at a time. A thread that finds none free gets a new one.

    An object that was in use during a fork or an exception is never given back, so none is ever seen half changed.
    """

    def __init__(self, make: Callable[[], Value]) -> None:
        self._make = make
        self._spares = deque[Value](maxlen=_MOST_SPARES)
        self.give_back = self._spares.append  # keeps an object for the next caller

    def borrow(self) -> Value:
        """Returns an object for the caller alone."""
        try:
            return self._spares.pop()
        except IndexError:
            return self._make()
