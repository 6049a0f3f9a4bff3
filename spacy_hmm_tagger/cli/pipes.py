"""Standard input and output as pipes. On Windows one says that it is seekable, and a closed one raises EINVAL."""

import errno
import os
import stat
import sys
from contextlib import suppress


def is_input_a_file() -> bool:
    """Says whether all of standard input is there already, so that nobody is waiting for each line's answer."""
    try:
        return stat.S_ISREG(os.fstat(sys.stdin.fileno()).st_mode)
    except (OSError, ValueError):
        return False


def write_output(data: bytes) -> None:
    """Writes to standard output at once."""
    try:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    except OSError as error:
        raise BrokenPipeError if error.errno == errno.EINVAL else error from None


def is_closed_output(error: OSError) -> bool:
    """Says whether the error is that the reader has gone.

    EINVAL has other causes too, so standard output is tried again.
    """
    if error.errno == errno.EINVAL and not error.filename:
        try:
            sys.stdout.flush()
        except OSError:
            return True
    return isinstance(error, BrokenPipeError)


def silence_output() -> None:
    """Python would complain of the closed pipe again when it flushes at exit."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
