"""Fetches one file over HTTP. urllib3 does the retries, and truststore brings the system's certificates."""

import base64
import os
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

import urllib3
from urllib3 import exceptions

from ..errors import TaggerError

# Several times the largest file in the catalogue.
MAX_BYTES = 256 << 20
ATTEMPTS = 3
STALL_SECONDS = 15.0
FIRST_PAUSE_SECONDS = 1.0
LONGEST_WAIT_SECONDS = 90  # a server that asks for more is not waited for
_LEAST_BYTES_A_SECOND = 1000
_PASSING_STATUSES = frozenset({408, 425, 429, *range(500, 600)})
_CERTIFICATE_FILES = ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


class NotFoundError(TaggerError):
    """The source does not hold the file."""


class _Retry(urllib3.Retry):
    def sleep(self, response: Any = None) -> None:
        """urllib3 would make the first new attempt at once."""
        asked = self.get_retry_after(response) if response else None
        time.sleep(max(asked or 0, FIRST_PAUSE_SECONDS * len(self.history)))

    def is_retry(self, method: str, status_code: int, has_retry_after: bool = False) -> bool:
        return status_code in _PASSING_STATUSES

    def increment(
        self,
        method: Any = None,
        url: Any = None,
        response: Any = None,
        error: Any = None,
        *arguments: Any,
        **options: Any,
    ) -> Any:
        """An untrusted certificate will stay so, and a long wait is for the user to choose."""
        if isinstance(error, exceptions.SSLError):
            raise error
        if response is not None and response.status in _PASSING_STATUSES and _wait(response) > LONGEST_WAIT_SECONDS:
            raise exceptions.MaxRetryError(options["_pool"], url)
        return super().increment(method, url, response, error, *arguments, **options)

    def get_retry_after(self, response: Any) -> float | None:
        return _wait(response)


def _wait(response: Any) -> float:
    """The seconds that a reply asks us to wait, or 0."""
    with suppress(exceptions.InvalidHeader, OverflowError):
        return urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    return 0


def _split_login(address: str) -> tuple[str, str | None]:
    """The address without its "user:password@", and those. A password may hold any character, escaped or not."""
    scheme, _, rest = address.partition("://")
    login, at, host = rest.rpartition("@")
    has_login = bool(at) and (":" in login or "/" not in login)
    return (f"{scheme}://{host}", unquote(login)) if has_login else (address, None)


def _basic(login: str) -> str:
    """The value of an authorisation header. Older releases of urllib3 could not put UTF-8 in one."""
    return "Basic " + base64.b64encode((login + ":" * (":" not in login)).encode()).decode()


def without_login(address: str) -> str:
    """The address as it may be shown."""
    return _split_login(address)[0]


def _trusted_certificates() -> ssl.SSLContext:
    import truststore

    named = next((name for name in _CERTIFICATE_FILES if os.environ.get(name)), None)
    file, folder = named and os.environ[named], os.environ.get("SSL_CERT_DIR") or None
    if not (file or folder):
        return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        return ssl.create_default_context(cafile=file, capath=folder)
    except OSError as error:
        raise TaggerError(f"{named} names {file}, which cannot be read as certificates ({error})") from None


def _connections(address: str) -> urllib3.PoolManager:
    """The proxy variables are read as they are now."""
    parts, proxies = urlsplit(address), getproxies()
    options: dict[str, Any] = {"timeout": STALL_SECONDS, "ssl_context": _trusted_certificates()}
    proxy = proxies.get(parts.scheme)
    if not proxy or proxy_bypass(parts.netloc):
        return urllib3.PoolManager(**options)
    proxy, login = _split_login(proxy if "://" in proxy else f"http://{proxy}")
    return urllib3.ProxyManager(proxy, proxy_headers={"proxy-authorization": _basic(login)} if login else {}, **options)


def _refusal(response: Any) -> TaggerError:
    cause = f"the server answered {response.status} {response.reason}"
    if response.status == 404:
        return NotFoundError(cause)
    if response.status in (401, 403, 407, 451):
        cause = f"the request was blocked or refused: {cause}"
    if seconds := _wait(response):
        return TaggerError(f"{cause}, and asks to wait {seconds:,.0f} seconds before trying again")
    return TaggerError(cause + f", in each of {ATTEMPTS} attempts" * (response.status in _PASSING_STATUSES))


def _explained(error: Exception) -> TaggerError:
    reason = error.reason if isinstance(error, exceptions.MaxRetryError) and error.reason else error
    if "CERTIFICATE_VERIFY_FAILED" in str(reason) or "certificate" in str(reason).lower():
        return TaggerError(
            f"the server's certificate is not trusted ({reason}). If your network has a certificate authority of its "
            "own, add it to the system's trust store, or name its file in SSL_CERT_FILE"
        )
    if isinstance(reason, exceptions.NewConnectionError | exceptions.ProxyError):
        return TaggerError(f"the connection was blocked or refused ({reason.__cause__ or reason})")
    if isinstance(reason, exceptions.TimeoutError):
        return TaggerError("the connection stalled")
    if isinstance(reason, exceptions.ProtocolError):
        return TaggerError("the connection was cut")
    return TaggerError(f"the connection failed ({reason})")


def _copy(response: Any, target: BinaryIO, advance: Callable[[float], None]) -> None:
    expected = response.length_remaining or 0
    size, window_start, window_size = 0, time.monotonic(), 0
    while max(size, expected) <= MAX_BYTES and (piece := response.read1(1 << 16)):
        size += target.write(piece)
        advance(size / expected if expected else 0)
        if (seconds := time.monotonic() - window_start) > STALL_SECONDS:
            if size - window_size < _LEAST_BYTES_A_SECOND * seconds:
                raise exceptions.TimeoutError
            window_start, window_size = time.monotonic(), size
    if max(size, expected) > MAX_BYTES:
        raise TaggerError(f"the reply is larger than any treebank (over {MAX_BYTES >> 20} MiB)")
    if size < expected:
        raise exceptions.ProtocolError


def fetch(address: str, target: BinaryIO, advance: Callable[[float], None]) -> None:
    """Writes what is at an address. A login in it is sent to that host alone, and is in no message."""
    address, login = _split_login(address)
    headers = urllib3.make_headers(user_agent="spacy-hmm-tagger")
    if login is not None:
        headers["authorization"] = _basic(login)
    retries: Any = _Retry(ATTEMPTS - 1, raise_on_status=False)
    try:
        with _connections(address) as connections:
            while True:
                with connections.request(
                    "GET", address, headers=headers, retries=retries, preload_content=False
                ) as reply:
                    if reply.status != 200:
                        raise _refusal(reply)
                    try:
                        return _copy(reply, target, advance)
                    except (exceptions.ProtocolError, exceptions.TimeoutError) as error:
                        # urllib3's own retries end where the body begins.
                        retries = (reply.retries or retries).increment("GET", address, error=error)
                retries.sleep()
                target.seek(0)
                target.truncate()
    except TaggerError:
        raise
    except (exceptions.HTTPError, ValueError) as error:
        raise _explained(error) from None
