"""The one place where users' text files are opened and decoded."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any, NamedTuple

from ..errors import CorpusError
from .atomic import PathLike

STANDARD_INPUT = "-"
MAX_LINE = 1 << 24
_PROSE_PIECE = 100_000
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-", b"\xfd7zXZ", b"\x89PNG", b"\x89HMMTAG")
_UNDECODED = re.compile("[\udc80-\udcff]")
_new_tuple = tuple.__new__  # makes a named tuple with no call to Python code
_LAST_GAP = re.compile(r".*\s", re.DOTALL)
_ENCODING_ADVICE = "If it is in a legacy code page, name that: for example --encoding"


class Line(NamedTuple):
    """One line of a file, with where it came from."""

    source: str
    number: int
    text: str

    def error(self, cause: str) -> CorpusError:
        """An error that names the file and the line."""
        return CorpusError(f"{self.source}, line {self.number}: {cause}")


class Piece(Line):
    """A part of a long line that is not its last."""


def excerpt(text: str) -> str:
    """The start of a text, quoted for a message."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def suffix(path: PathLike) -> str:
    """A file's ending in lower case, such as ".csv", before any ".gz"."""
    return os.path.splitext(os.fspath(path).lower().removesuffix(".gz"))[1]


def _encoding(start: bytes, declared: str | None) -> str:
    """What the file itself marks wins over what the user declares."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    if declared:
        try:
            "".encode(declared)
        except LookupError:
            raise CorpusError(f"unknown encoding {declared!r}; examples are cp1252, latin-1 and utf-16") from None
        return declared
    even, odd = start[0:400:2].count(0), start[1:400:2].count(0)
    if max(even, odd) > max(len(start[:400]) // 16, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _open(path: PathLike, name: str, encoding: str | None, stack: ExitStack) -> io.TextIOWrapper:
    stream: Any = sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(open(path, "rb"))  # noqa: SIM115
    if not hasattr(stream, "peek"):
        stream = io.BufferedReader(stream)
    if stream.peek(2).startswith(b"\x1f\x8b"):
        stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
    start = stream.peek(400)
    if start.startswith(_ARCHIVES):
        raise CorpusError(f"{name} is not a text file; unpack it, or export it as text")
    text = io.TextIOWrapper(stream, _encoding(start, encoding), "surrogateescape", newline="")
    stack.callback(text.detach)
    return text


def _undecodable(line: Line, stream: io.TextIOWrapper) -> CorpusError:
    """The example is a code page in which the line can be read."""
    try:
        line.text.encode(stream.encoding, "surrogateescape").decode("cp1252")
        example = "cp1252"
    except UnicodeError:
        example = "cp850"
    return line.error(f"the file is not valid {stream.encoding}. {_ENCODING_ADVICE} {example}")


def read_lines(
    path: PathLike, encoding: str | None = None, *, is_prose: bool = False, keeps_ends: bool = False
) -> Iterator[Line]:
    """Lines without byte-order marks or, by default, endings. A long line of prose comes in pieces, cut at spaces."""
    name = "standard input" if path == STANDARD_INPUT else str(path)
    number, held, follows_return, is_open = 1, "", False, False
    longest = _PROSE_PIECE if is_prose else MAX_LINE + 1
    ending = "\x1a" if keeps_ends else "\r\n\x1a"
    with ExitStack() as stack:
        try:
            stream = _open(path, name, encoding, stack)
            while piece := stream.readline(longest):
                is_ordinary = piece[-1] == "\n" and piece.isascii() and "\0" not in piece and len(piece) < longest
                if is_ordinary and not (held or follows_return or is_open):
                    # Nearly every line is, and what follows would take as long as tagging a few of its words.
                    yield _new_tuple(Line, (name, number, piece.rstrip(ending)))
                    number += 1
                    continue
                # Python's csv module on Windows ends lines with CR CR LF unless it is told not to.
                is_rest_of_ending = follows_return and not keeps_ends and piece in ("\r\n", "\n")
                follows_return = piece[-1] == "\r"
                if is_rest_of_ending:
                    continue
                line = Line(name, number, (held + piece).rstrip(ending).lstrip("\ufeff"))
                if len(line.text) > MAX_LINE:
                    raise line.error(f"the line is longer than the limit of {MAX_LINE:,} characters")
                if "\0" in piece:
                    raise line.error("a NUL byte: this is a binary file, or UTF-16 that needs --encoding utf-16-le")
                if not piece.isascii() and _UNDECODED.search(piece):
                    raise _undecodable(line, stream)
                if len(piece) == _PROSE_PIECE and is_prose and piece[-1] not in "\r\n":
                    gap = _LAST_GAP.match(piece)
                    held = piece[gap.end() :] if gap else line.text
                    if gap:
                        is_open = True
                        yield Piece(name, number, line.text[: len(line.text) - len(held)])
                    continue
                held, number, is_open = "", number + 1, False
                yield line
            if held or is_open:
                yield Line(name, number, held)
        except UnicodeError as error:
            raise CorpusError(f"{name}, near line {number}: it cannot be decoded ({error})") from None
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise CorpusError(f"{name} is a damaged or truncated gzip file: {error}") from None
