"""Fetches one file of a treebank, and verifies it."""

import hashlib
import http.client
import os
import ssl
import time
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

from ..errors import TaggerError
from ..languages.catalogue import Treebank

DEFAULT_MIRROR = "https://raw.githubusercontent.com/UniversalDependencies"
# Several times the largest file in the catalogue.
MAX_BYTES = 256 << 20
ATTEMPTS = 3
STALL_SECONDS = 15.0
FIRST_PAUSE_SECONDS = 1.0
_LONGEST_PAUSE_SECONDS = 10.0
_LEAST_BYTES_A_SECOND = 1000
_PASSING_STATUSES = (408, 425, 429)


class _PassingError(Exception):
    """A failure that another attempt may not meet."""

    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


def address_of(treebank: Treebank, split: str) -> str:
    """Where a treebank's train or test file is."""
    mirror = os.environ.get("HMM_TAGGER_MIRROR", "").strip() or DEFAULT_MIRROR
    if not mirror.lower().startswith(("http://", "https://", "file://")):
        raise TaggerError("HMM_TAGGER_MIRROR must begin with https://, http:// or file://")
    return f"{mirror.rstrip('/')}/{treebank.repository}/{treebank.release}/{treebank.file_stem}-ud-{split}.conllu"


def _refusal(error: HTTPError) -> Exception:
    cause = f"the server answered {error.code} {error.reason}"
    if error.code < 500 and error.code not in _PASSING_STATUSES:
        return TaggerError(cause)
    asked = error.headers.get("Retry-After", "")
    return _PassingError(cause, int(asked) if asked.isdecimal() and len(asked) < 9 else 0)


def _open(address: str) -> Any:
    # A new opener reads the proxy variables as they are now.
    opener = urllib.request.build_opener()
    try:
        return opener.open(
            urllib.request.Request(address, headers={"User-Agent": "spacy-hmm-tagger"}), timeout=STALL_SECONDS
        )
    except HTTPError as error:
        with error:
            raise _refusal(error) from None
    except (OSError, http.client.HTTPException) as error:
        reason = error.reason if isinstance(error, URLError) else error
        if isinstance(reason, ssl.SSLCertVerificationError | FileNotFoundError | http.client.InvalidURL):
            raise TaggerError(str(reason)) from None
        cause = "the connection stalled" if isinstance(reason, TimeoutError) else f"the connection failed ({reason})"
        raise _PassingError(cause) from None


def _read(response: Any) -> bytes:
    try:
        piece: bytes = response.read1(1 << 16)
    except TimeoutError:
        raise _PassingError("the connection stalled") from None
    except (OSError, http.client.HTTPException):
        raise _PassingError("the connection was cut") from None
    return piece


def _copy(address: str, target: BinaryIO, advance: Callable[[float], None]) -> bool:
    """Returns whether the server said how long the file is, so that a cut connection would have been noticed."""
    with _open(address) as response:
        declared = response.headers.get("Content-Length", "")
        expected = int(declared) if declared.isdecimal() and len(declared) < 20 else 0
        size, window_start, window_size = 0, time.monotonic(), 0
        while max(size, expected) <= MAX_BYTES and (piece := _read(response)):
            size += target.write(piece)
            advance(size / expected if expected else 0)
            if (seconds := time.monotonic() - window_start) > STALL_SECONDS:
                if size - window_size < _LEAST_BYTES_A_SECOND * seconds:
                    raise _PassingError("the connection stalled to a trickle")
                window_start, window_size = time.monotonic(), size
    if max(size, expected) > MAX_BYTES:
        raise TaggerError(f"the reply is larger than any treebank (over {MAX_BYTES >> 20} MiB)")
    if size < expected:
        raise _PassingError(f"the connection was cut after {size:,} of {expected:,} bytes")
    return bool(expected)


def blob_sha1(path: Path) -> str:
    """The name that git gives a file's contents."""
    digest = hashlib.sha1(b"blob %d\0" % path.stat().st_size, usedforsecurity=False)
    with open(path, "rb") as stream:
        while piece := stream.read(1 << 20):
            digest.update(piece)
    return digest.hexdigest()


def _attempt(address: str, sha1: str, path: Path, advance: Callable[[float], None]) -> None:
    with open(path, "wb") as target:
        is_whole = _copy(address, target, advance)
    if (found := blob_sha1(path)) != sha1:
        cause = f"the file has the hash {found} and not {sha1}, so it is not the treebank that was expected"
        raise TaggerError(cause) if is_whole else _PassingError(cause)


def fetch(address: str, sha1: str, path: Path, advance: Callable[[float], None]) -> None:
    """Writes the file at an address to `path`. It tries again where that can help."""
    parts = urlsplit(address)
    shown = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()  # without any password
    for attempt in range(ATTEMPTS):
        try:
            return _attempt(address, sha1, path, advance)
        except _PassingError as error:
            if attempt == ATTEMPTS - 1:
                raise TaggerError(f"cannot download {shown}: {error}, in each of {ATTEMPTS} attempts") from None
            time.sleep(min(max(error.pause, FIRST_PAUSE_SECONDS * 2**attempt), _LONGEST_PAUSE_SECONDS))
        except (TaggerError, ValueError) as error:
            raise TaggerError(f"cannot download {shown}: {error}") from None
    return None
