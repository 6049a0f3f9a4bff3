"""Which authorities a download trusts, against a mirror on the loopback address that speaks TLS."""

import hashlib
import io
import os
import ssl

import pytest
import trustme
from cryptography import x509

from spacy_hmm_tagger import TaggerError
from spacy_hmm_tagger.downloading import web


def write_indexed(authority, folder):
    """Writes a certificate under the name that `openssl rehash` gives it: a hash of its subject in lower case."""
    subject = x509.load_pem_x509_certificate(authority.cert_pem.bytes()).subject
    parts = [x509.Name([x509.NameAttribute(part.oid, part.value.lower())]).public_bytes()[2:] for part in subject]
    folder.mkdir()
    authority.cert_pem.write_to_path(folder / f"{hashlib.sha1(b''.join(parts)).digest()[3::-1].hex()}.0")


@pytest.fixture
def fetch(mirror, monkeypatch, tmp_path):
    """Fetches a file with only the given variables set. What is named "right" holds the mirror's authority."""
    monkeypatch.chdir(tmp_path)
    right, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    right.issue_cert("127.0.0.1").configure_cert(context)
    for name, authority in ("right", right), ("other", trustme.CA()):
        authority.cert_pem.write_to_path(f"{name}.pem")
        write_indexed(authority, tmp_path / name)
    (tmp_path / "text.pem").write_text("no certificate")
    accept = mirror.get_request

    def accept_securely():
        connection, client = accept()
        return context.wrap_socket(connection, server_side=True), client

    mirror.get_request, mirror.files = accept_securely, {"file": b"body"}
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)

    def run(variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        web.fetch(f"https://127.0.0.1:{mirror.server_port}/file", target := io.BytesIO(), lambda _: None)
        return target.getvalue()

    return run


@pytest.mark.parametrize(
    "variables",
    [
        {"SSL_CERT_FILE": "right.pem"},
        {"SSL_CERT_DIR": "right"},
        {"SSL_CERT_DIR": os.pathsep.join(["other", "gone", "right"])},
        {"SSL_CERT_FILE": "other.pem", "SSL_CERT_DIR": "right"},
        {"SSL_CERT_FILE": "right.pem", "SSL_CERT_DIR": "other"},
        {"REQUESTS_CA_BUNDLE": "other.pem", "SSL_CERT_FILE": "right.pem"},
        {"REQUESTS_CA_BUNDLE": "gone.pem", "SSL_CERT_FILE": "right.pem"},
        {"CURL_CA_BUNDLE": "right.pem", "SSL_CERT_FILE": ""},
    ],
    ids=str,
)
def test_every_named_authority_is_trusted(fetch, variables):
    assert fetch(variables) == b"body"


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({}, "not trusted.*system's trust store"),
        ({"SSL_CERT_FILE": "other.pem"}, "not trusted.*SSL_CERT_FILE names other.pem"),
        ({"SSL_CERT_DIR": "."}, "not trusted.*openssl rehash"),
        ({"SSL_CERT_DIR": "other", "SSL_CERT_FILE": "gone.pem"}, "not trusted.*gone.pem, which does not exist"),
        ({"SSL_CERT_DIR": "gone"}, "SSL_CERT_DIR names gone, which does not exist"),
        ({"SSL_CERT_FILE": "text.pem"}, "text.pem, which holds no certificate"),
    ],
    ids=str,
)
def test_no_other_is_and_the_error_says_where_it_looked(fetch, mirror, variables, cause):
    with pytest.raises(TaggerError, match=cause):
        fetch(variables)
    assert mirror.requests == []


def test_plain_http_needs_no_certificates(mirror, monkeypatch):
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.setenv(name, "gone")
    mirror.files = {"file": b"body"}
    web.fetch(f"{mirror.address}/file", target := io.BytesIO(), lambda _: None)
    assert target.getvalue() == b"body"
