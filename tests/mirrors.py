"""A mirror on the loopback address, which can be told to fail."""

import hashlib
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest
import toy

from spacy_hmm_tagger.downloading import web
from spacy_hmm_tagger.languages import catalogue


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        self.server.requests.append(self.path)
        self.server.logins.append(self.headers.get("Authorization"))
        fault = self.server.faults.pop(0) if self.server.faults else None
        body = self.server.files.get(urlsplit(self.path).path.rpartition("/")[2])
        if isinstance(fault, tuple):
            self.send_response(fault[0])
            self.send_header(*fault[1:])
            self.send_header("Content-Length", "0")
            self.end_headers()
            return
        if isinstance(fault, int) or body is None:
            self.send_error(fault or 404)
            return
        self.send_response(200)
        if fault != "endless":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        with suppress(OSError):
            self.wfile.write({"cut": body[:100], "stall": body[:100], "wrong": body[::-1]}.get(fault, body))
            while fault == "endless":
                self.wfile.write(body)
        if fault == "stall":
            self.server.finished.wait()


@pytest.fixture
def mirror(monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.files, server.faults, server.requests, server.finished = {}, [], [], threading.Event()
    server.logins = []
    server.address = f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("HMM_TAGGER_MIRROR", f"{server.address}/ud/")
    for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    monkeypatch.setattr(web, "FIRST_PAUSE_SECONDS", 0)
    yield server
    server.finished.set()
    server.shutdown()
    server.server_close()


@pytest.fixture
def toy_mirror(mirror, monkeypatch):
    """Every treebank is the toy one, and the catalogue expects that."""
    body = toy.inflected(40).encode()
    sha1 = hashlib.sha1(b"blob %d\0" % len(body) + body).hexdigest()
    for table in ("treebanks", "companions"):
        banks = tuple(
            bank._replace(**{f"{split}_blob_sha1": sha1 for split in bank.files})
            for bank in getattr(catalogue, table)()
        )
        monkeypatch.setattr(catalogue, table, lambda banks=banks: banks)
        mirror.files |= {bank.file_name(split): body for bank in banks for split in bank.files}
    return mirror
