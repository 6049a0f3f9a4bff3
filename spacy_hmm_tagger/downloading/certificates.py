"""Which certificate authorities a download trusts."""

import os
import ssl
from typing import NamedTuple

import requests

_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE", "SSL_CERT_DIR")


class Trust(NamedTuple):
    """The certificates that the environment names."""

    context: ssl.SSLContext
    paths: list[str]  # those that could be used
    remarks: list[str]  # one for each path, of use or not

    def describe(self) -> str:
        """Says where the certificates were looked for."""
        return f"These are trusted instead of the system's: {'; '.join(self.remarks)}"


def system_context() -> ssl.SSLContext:
    """Trusts the system's certificates as well as those of requests, since that is where companies put their own."""
    import truststore

    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(requests.utils.DEFAULT_CA_BUNDLE_PATH)
    return context


def _add(context: ssl.SSLContext, path: str) -> str:
    """Loads a file or a folder, and returns what is wrong with it, if anything."""
    try:
        context.load_verify_locations(*((None, path) if os.path.isdir(path) else (path,)))
    except FileNotFoundError:
        return ", which does not exist"
    except ssl.SSLError:
        return ", which holds no certificate in PEM format"
    except OSError as error:
        return f", which cannot be read ({error.strerror})"
    return ""


def named_trust() -> Trust | None:
    """Gathers what all of the variables name, since conda may set one and a company another. None if none is set."""
    trust = Trust(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT), [], [])
    for variable in _VARIABLES:
        value = os.environ.get(variable, "")
        # OpenSSL reads this one as a list.
        for path in filter(None, value.split(os.pathsep) if variable == "SSL_CERT_DIR" else [value]):
            fault = _add(trust.context, path)
            trust.remarks.append(f"{variable} names {path}{fault}")
            if not fault:
                trust.paths.append(path)
    return trust if trust.remarks else None
