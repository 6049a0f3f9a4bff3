"""Gets a treebank's files from a server or a folder, and verifies them."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from ..errors import TaggerError
from ..languages.catalogue import Treebank
from . import web

DEFAULT_MIRROR = "https://raw.githubusercontent.com/UniversalDependencies"


def _mirror() -> str | Path:
    mirror = os.environ.get("HMM_TAGGER_MIRROR", "").strip() or DEFAULT_MIRROR
    if mirror.lower().startswith(("http://", "https://")):
        return mirror.rstrip("/")
    if mirror.lower().startswith("file://"):
        return Path(url2pathname(urlsplit(mirror).path))
    if ("@" in mirror and not os.path.isdir(mirror)) or "://" in mirror:
        raise TaggerError("HMM_TAGGER_MIRROR must be a folder, or an address that begins with https:// or http://")
    return Path(mirror).expanduser()


def _address(mirror: str, treebank: Treebank, split: str) -> str:
    return f"{mirror}/{treebank.repository}/{treebank.release}/{treebank.file_name(split)}"


def _in_folder(folder: Path, treebank: Treebank, split: str) -> bytes:
    """The folder may hold the files, be a clone, hold clones or UD's unpacked release, or be laid out as a mirror."""
    name, repository = treebank.file_name(split), treebank.repository
    for pattern in (name, f"{repository}/{treebank.release}/{name}", f"{repository}*/{name}", f"*/{repository}/{name}"):
        for path in sorted(folder.glob(pattern)):
            if path.stat().st_size > 2 * web.MAX_BYTES:
                raise TaggerError(f"{path} is larger than any treebank")
            return path.read_bytes()
    raise web.NotFoundError(f"it does not hold {name}" if folder.is_dir() else "there is no such folder")


def blob_sha1(contents: bytes) -> str:
    """Returns the name that git gives a file's contents."""
    digest = hashlib.sha1(b"blob %d\0" % len(contents), usedforsecurity=False)
    digest.update(contents)
    return digest.hexdigest()


def _verified(contents: bytes, treebank: Treebank, split: str) -> bytes:
    """A clone on Windows has other line endings than the file that was hashed."""
    for spelling in contents, contents.replace(b"\r\n", b"\n"):
        if blob_sha1(spelling) == treebank.files[split]:
            return spelling
    raise TaggerError(
        f"{treebank.file_name(split)} is not the treebank that was expected, which is release {treebank.release} "
        f"(in a clone: git checkout {treebank.release}); it may also be incomplete, or a page that blocks the request"
    )


def _advice(treebank: Treebank) -> str:
    addresses = " ".join(_address(DEFAULT_MIRROR, treebank, split) for split in treebank.files)
    return f"You can fetch these files in another way, and name their folder in HMM_TAGGER_MIRROR: {addresses}"


def fetch(treebank: Treebank, split: str, path: Path, advance: Callable[[float], None]) -> None:
    """Writes one split's file to `path`."""
    mirror = _mirror()
    address = _address(mirror, treebank, split) if isinstance(mirror, str) else f"from {mirror}"
    try:
        if isinstance(mirror, str):
            with open(path, "wb") as target:
                web.fetch(address, target, advance)
        contents = path.read_bytes() if isinstance(mirror, str) else _in_folder(mirror, treebank, split)
        path.write_bytes(_verified(contents, treebank, split))
    except TaggerError as error:
        kind = web.NotFoundError if isinstance(error, web.NotFoundError) else TaggerError
        raise kind(f"cannot download {web.without_login(address)}: {error}. {_advice(treebank)}") from None
