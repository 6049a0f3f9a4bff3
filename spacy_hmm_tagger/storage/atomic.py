"""Files that appear whole or not at all."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

PathLike = str | os.PathLike[str]
PARTIAL_SUFFIX = ".partial"


def partial_prefix(target: PathLike) -> str:
    """Returns how the name of an unfinished copy of `target` begins."""
    return f".{os.path.basename(target)[:50]}"


def check_writable(path: PathLike) -> None:
    """A rename would replace a file whatever its permissions, and so would anything that root does."""
    if os.path.isfile(path) and not (os.access(path, os.W_OK) and os.stat(path).st_mode & 0o222):
        raise PermissionError(errno.EACCES, "the file is write-protected", os.fspath(path))


def start_writing_back(stream: BinaryIO) -> None:
    """Asks the system to begin saving a large file now, so that `atomic_write` has little to wait for at the end."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.posix_fadvise(stream.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Writes beside `path` and renames on success, so that a failure leaves the old file as it was."""
    if os.path.exists(path) and not os.path.isfile(path):
        # A pipe or device cannot be replaced, and open() gives the right error for a folder.
        with open(path, "wb") as stream:
            yield stream
        return
    check_writable(path)
    target = os.path.realpath(path)
    partial = os.path.join(os.path.dirname(target), f"{partial_prefix(target)}.{os.urandom(6).hex()}{PARTIAL_SUFFIX}")
    try:
        with open(partial, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if os.path.exists(target):
            os.chmod(partial, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(partial, target)
    except OSError as error:
        if error.filename == partial:
            error.filename = os.fspath(path)
        raise
    finally:
        if os.path.exists(partial):
            os.unlink(partial)
