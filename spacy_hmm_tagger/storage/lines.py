"""The one place where users' text files are opened and decoded."""

import codecs
import gzip
import io
import os
import re
import stat
import sys
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from ..errors import CorpusError
from .atomic import PathLike
from .code_pages import Encoding, Expected, advice, detect

STANDARD_INPUT = "-"
MAX_LINE = 1 << 24
_PROSE_PIECE = 100_000
_LONGEST_UNBROKEN = 1 << 20  # Prose that goes on for longer with no place to cut it is cut anywhere.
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
# A long line is cut at its last space. Chinese has none, and is cut after a stop, or failing that at any letter.
_LAST_GAP = re.compile(r".*\s|.*[。！？；，、]|.*(?=[^\W\d])(?<=[^\x00-\u0dff])", re.DOTALL)
_LOOK_AHEAD, _SAMPLE = 1 << 20, 1 << 14  # in characters: all that is read to judge an encoding, and that is not ASCII
_LEAST_FOR_UTF_8 = 3  # characters that are not ASCII. Fewer may be valid UTF-8 by chance.


class Line(NamedTuple):
    """One line of a file, with where it came from."""

    source: str
    number: int
    text: str

    def error(self, cause: str) -> CorpusError:
        """Returns an error that names the file and the line."""
        return CorpusError(f"{self.source}, line {self.number}: {cause}")


class Piece(Line):
    """A part of a long line that is not its last."""


def excerpt(text: str) -> str:
    """Returns the start of a text, quoted for a message."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def suffix(path: PathLike) -> str:
    """Returns a file's ending in lower case, such as ".csv", before any ".gz"."""
    return os.path.splitext(os.fspath(path).lower().removesuffix(".gz"))[1]


def _extends_ascii(encoding: str) -> bool:
    """Says whether an encoding is a code page that leaves ASCII as it is."""
    try:
        name = codecs.lookup(encoding).name
        is_transparent = "ab+~\\u".encode(encoding) == b"ab+~\\u"
    except (LookupError, UnicodeError):
        raise CorpusError(f"unknown encoding {encoding!r}; examples are cp1252, latin-1 and utf-16") from None
    return is_transparent and not name.startswith(("utf", "iso2022"))


def _first_encoding(start: bytes, declared: str | None) -> str:
    """A file's own mark wins over what the user declares. A code page waits for the first byte that needs it."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    if declared:
        return "utf-8" if _extends_ascii(declared) else declared
    even, odd = start[0:400:2].count(0), start[1:400:2].count(0)
    if max(even, odd) > max(len(start[:400]) // 16, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _open(path: PathLike, name: str, declared: str | None, stack: ExitStack) -> io.TextIOWrapper:
    stream: Any = sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(open(path, "rb"))  # noqa: SIM115
    if not hasattr(stream, "peek"):
        stream = io.BufferedReader(stream)
    if stream.peek(2).startswith(b"\x1f\x8b"):
        stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
    start = stream.peek(400)
    if start.startswith(_ARCHIVES):
        raise CorpusError(f"{name} is not a text file; unpack it, or export it as text")
    text = io.TextIOWrapper(stream, _first_encoding(start, declared), "surrogateescape", newline="")
    stack.callback(text.detach)
    return text


class _OriginalBytes(io.RawIOBase):
    """The bytes of some text that was read as UTF-8, so that they can be decoded afresh."""

    def __init__(self, pieces: Iterable[str]) -> None:
        self._pieces, self._held = iter(pieces), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._held = self._held or memoryview(next(self._pieces, "").encode(errors="surrogateescape"))
        size = min(len(buffer), len(self._held))
        buffer[:size], self._held = self._held[:size], self._held[size:]
        return size


def _may_wait(stream: io.TextIOWrapper) -> bool:
    """Says whether the stream is a pipe or a terminal, whose writer may be waiting for an answer to each line."""
    try:
        return not stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    except (OSError, ValueError):
        return False


def _legacy_code_page(line: Line, sample: str, expected: Expected) -> str | None:
    """Judges a file by a sample of the lines that are not ASCII, read as UTF-8. Returns None if that is right."""
    invalid = len(_UNDECODED.findall(sample))
    valid = len(sample) - len(sample.encode("ascii", "ignore")) - invalid
    declared = expected.declared if expected.declared and _extends_ascii(expected.declared) else None
    if declared and (invalid or (valid < _LEAST_FOR_UTF_8 and _has_wide_characters(declared))):
        return declared
    if declared:
        warnings.warn(f"{line.source} is in UTF-8, and is read as that and not as {declared}", stacklevel=2)
    if invalid <= valid // 4 or expected.declared:
        return None
    data = sample.encode(errors="surrogateescape")
    if not (detected := detect(data, expected)):
        raise line.error(f"the file is not valid utf-8. {advice(data, expected)}")
    code_page, preview = detected
    warnings.warn(
        f"{line.source} is not in UTF-8, and is read as {code_page}: {preview}. --encoding names another", stacklevel=2
    )
    return code_page


def _has_wide_characters(encoding: str) -> bool:
    return len("中".encode(encoding, "ignore")) > 1


def _reopened(stream: io.TextIOWrapper, first: Line, expected: Expected) -> io.TextIOWrapper:
    """Settles the encoding at the first line that is not ASCII, and returns a stream that begins with that line."""
    ahead, sample, size = [first.text], first.text[:_LOOK_AHEAD], 0
    while len(sample) < _SAMPLE and size < _LOOK_AHEAD and not _may_wait(stream):
        if not (piece := stream.readline(_PROSE_PIECE)):
            break
        ahead.append(piece)
        sample, size = sample if piece.isascii() else sample + piece, size + len(piece)
    code_page = _legacy_code_page(first, sample, expected)
    read = partial(stream.readline if _may_wait(stream) else stream.read, _PROSE_PIECE)
    original = io.BufferedReader(_OriginalBytes(chain(ahead, iter(read, ""))))
    return io.TextIOWrapper(original, code_page or "utf-8", "surrogateescape", newline="")


def _undecodable(line: Line, stream: io.TextIOWrapper, expected: Expected) -> CorpusError:
    data = line.text.encode(stream.encoding, "surrogateescape")[:_SAMPLE]
    return line.error(f"the file is not valid {stream.encoding}. {advice(data, expected)}")


def read_lines(
    path: PathLike, encoding: Encoding = None, *, is_prose: bool = False, keeps_ends: bool = False
) -> Iterator[Line]:
    """Yields lines without byte-order marks or, by default, endings. A long line of prose comes in pieces."""
    expected = encoding if isinstance(encoding, Expected) else Expected(encoding)
    name = "standard input" if path == STANDARD_INPUT else str(path)
    number, held, follows_return, is_open = 1, "", False, False
    longest = _PROSE_PIECE if is_prose else MAX_LINE + 1
    ending = "\x1a" if keeps_ends else "\r\n\x1a"
    with ExitStack() as stack:
        try:
            stream = _open(path, name, expected.declared, stack)
            is_settled = stream.encoding != "utf-8"
            while piece := stream.readline(longest):
                is_ordinary = piece[-1] == "\n" and piece.isascii() and "\0" not in piece and len(piece) < longest
                if is_ordinary and not (held or follows_return or is_open):
                    # Nearly every line is, and what follows would take as long as tagging a few of its words.
                    yield _new_tuple(Line, (name, number, piece.rstrip(ending)))
                    number += 1
                    continue
                if not is_settled and not piece.isascii():
                    is_settled = True
                    if not piece.startswith("\ufeff"):
                        stream = _reopened(stream, Line(name, number, piece), expected)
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
                    raise _undecodable(line, stream, expected)
                if len(piece) == _PROSE_PIECE and is_prose and piece[-1] not in "\r\n":
                    gap = _LAST_GAP.match(piece)
                    held = piece[gap.end() :] if gap else line.text if len(line.text) < _LONGEST_UNBROKEN else ""
                    if len(held) < len(line.text):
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
