"""Fetches one file over HTTP. requests sees to proxies, redirects and certificates, and this module to retries."""

import os
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any, BinaryIO
from urllib.parse import unquote

import requests
import urllib3
from requests.adapters import HTTPAdapter

from ..errors import TaggerError
from .certificates import Trust, named_trust, system_context

# Several times the largest file in the catalogue.
MAX_BYTES = 256 << 20
ATTEMPTS = 3
STALL_SECONDS = 15.0
FIRST_PAUSE_SECONDS = 1.0
LONGEST_WAIT_SECONDS = 90  # A server that asks for more is not waited for.
_LEAST_BYTES_A_SECOND = 1000
_PASSING_STATUSES = frozenset({408, 425, 429, *range(500, 600)})


class NotFoundError(TaggerError):
    """The source does not hold the file."""


class _PassingError(TaggerError):
    """A failure that another attempt may not meet. `wait` is the number of seconds that the server asks for."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


class _Trusting(HTTPAdapter):
    """Trusts the certificates that the environment names, or else the system's."""

    def __init__(self, trust: Trust | None) -> None:
        self._context = trust.context if trust else system_context()
        super().__init__()

    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, **options, ssl_context=self._context)

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        return super().proxy_manager_for(proxy, **options, ssl_context=self._context)


def _split_login(address: str) -> tuple[str, str | None]:
    """Takes "user:password@" out of an address, and returns both. A password may hold any character."""
    scheme, _, rest = address.partition("://")
    login, at, host = rest.rpartition("@")
    has_login = bool(at) and (":" in login or "/" not in login)
    return (f"{scheme}://{host}", unquote(login)) if has_login else (address, None)


def without_login(address: str) -> str:
    """Returns the address as it may be shown."""
    return _split_login(address)[0]


def _session(login: str | None, trust: Trust | None) -> requests.Session:
    session = requests.Session()
    session.headers["User-Agent"] = "spacy-hmm-tagger"
    if login is not None:
        user, _, password = login.encode().partition(b":")
        session.auth = requests.auth.HTTPBasicAuth(user, password)
    session.mount("https://", _Trusting(trust))
    if trust:
        # requests adds what this names to the context, and would otherwise add its own bundle. It need only exist.
        session.verify = trust.paths[0] if trust.paths else os.devnull
    return session


def _seconds_asked_for(reply: requests.Response) -> float:
    with suppress(urllib3.exceptions.InvalidHeader, OverflowError):
        return urllib3.Retry().parse_retry_after(reply.headers.get("Retry-After", "0"))
    return 0


def _refusal(reply: requests.Response) -> TaggerError:
    status, cause = reply.status_code, f"the server answered {reply.status_code} {reply.reason}"
    if status == 404:
        return NotFoundError(cause)
    if status in (401, 403, 407, 451):
        cause = f"the request was blocked or refused: {cause}"
    if seconds := _seconds_asked_for(reply):
        cause += f", and asks to wait {seconds:,.0f} seconds before trying again"
    is_passing = status in _PASSING_STATUSES and seconds <= LONGEST_WAIT_SECONDS
    return _PassingError(cause, seconds) if is_passing else TaggerError(cause)


def _explained(error: Exception, trust: Trust | None) -> TaggerError:
    """Names the cause of an error of requests or urllib3. A proxy's address is left out, as it may hold a password."""
    reason: BaseException = error
    while (inner := reason.__cause__ or reason.__context__) and not isinstance(reason, ssl.SSLError):
        reason = inner
    if isinstance(reason, ssl.SSLCertVerificationError):
        return TaggerError(
            f"the server's certificate is not trusted ({reason}). If your network has a certificate authority of its "
            "own, name its file in SSL_CERT_FILE, or in SSL_CERT_DIR a folder that `openssl rehash` has indexed. "
            + (trust.describe() if trust else "Or add it to the system's trust store")
        )
    if isinstance(error, requests.TooManyRedirects):
        return TaggerError("the server redirects without end")
    if isinstance(error, ValueError):
        return TaggerError(f"the address, or that of a proxy, cannot be used ({type(error).__name__})")
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        return _PassingError("the connection stalled")
    if isinstance(error, urllib3.exceptions.ProtocolError) or isinstance(
        reason, ssl.SSLEOFError | ConnectionResetError
    ):
        return _PassingError("the connection was cut")
    if isinstance(error, requests.ConnectionError):
        return _PassingError(f"the connection was blocked or refused ({reason})")
    return TaggerError(f"the connection failed ({reason})")


def _copy(body: Any, target: BinaryIO, advance: Callable[[float], None]) -> None:
    expected = body.length_remaining or 0
    size, window_start, window_size = 0, time.monotonic(), 0
    while max(size, expected) <= MAX_BYTES and (piece := body.read1(1 << 16, decode_content=True)):
        size += target.write(piece)
        advance(body.tell() / expected if expected else 0)
        if (seconds := time.monotonic() - window_start) > STALL_SECONDS:
            if size - window_size < _LEAST_BYTES_A_SECOND * seconds:
                raise _PassingError("the connection stalled")
            window_start, window_size = time.monotonic(), size
    if max(size, expected) > MAX_BYTES:
        raise TaggerError(f"the reply is larger than any treebank (over {MAX_BYTES >> 20} MiB)")
    if body.tell() < expected:
        raise _PassingError("the connection was cut")


def _attempt(
    session: requests.Session, trust: Trust | None, address: str, target: BinaryIO, advance: Callable[[float], None]
) -> None:
    try:
        with session.get(address, stream=True, timeout=STALL_SECONDS, verify=session.verify) as reply:
            if reply.status_code != 200:
                raise _refusal(reply)
            _copy(reply.raw, target, advance)
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise _explained(error, trust) from None


def fetch(address: str, target: BinaryIO, advance: Callable[[float], None]) -> None:
    """Writes what is at an address. A login in it is sent to that host alone, and is in no message."""
    address, login = _split_login(address)
    trust = named_trust()
    if trust and not trust.paths and address.lower().startswith("https"):
        raise TaggerError(f"there are no certificates to trust. {trust.describe()}")
    with _session(login, trust) as session:
        for attempt in count(1):
            try:
                return _attempt(session, trust, address, target, advance)
            except _PassingError as error:
                if attempt == ATTEMPTS:
                    raise TaggerError(f"{error}, in each of {ATTEMPTS} attempts") from None
                time.sleep(max(error.wait, FIRST_PAUSE_SECONDS * attempt))
            target.seek(0)
            target.truncate()
