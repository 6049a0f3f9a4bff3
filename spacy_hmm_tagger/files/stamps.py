"""Remembers what each output of `tag_files` was made from, so that a rerun can tell whether it is stale."""

import hashlib
from dataclasses import replace
from pathlib import Path

from .. import __version__
from ..corpus.table_lines import BINARY_SUFFIXES
from ..errors import TaggerError
from ..storage.atomic import atomic_write
from ..storage.code_pages import Encoding
from ..storage.lines import read_lines, suffix
from .options import Options

FOLDER = ".hmm-tagger"
UNFINISHED = "unfinished"


def run_digest(model: bytes, options: Options) -> str:
    """Digests all that the outputs of one run have in common. The encoding counts through the text that it gives."""
    return hashlib.sha256(model + repr((__version__, replace(options, encoding=None))).encode()).hexdigest()


def stamp_for(source: Path, run: str, encoding: Encoding) -> str:
    """Returns a digest of a source's text and of the run. An unreadable source gets one that matches none."""
    digest = hashlib.sha256(run.encode())
    try:
        if suffix(source) in BINARY_SUFFIXES:
            with open(source, "rb") as stream:
                while block := stream.read(1 << 20):
                    digest.update(block)
            return digest.hexdigest()
        for line in read_lines(source, encoding, is_prose=True):
            digest.update(f"{line.number}:{line.text}\n".encode())
    except (TaggerError, OSError):
        return "unreadable"
    return digest.hexdigest()


def _path(target: Path) -> Path:
    return target.parent / FOLDER / target.name


def read_stamp(target: Path) -> str | None:
    """Returns an output's stamp, or None if it has none, and so may not be ours at all."""
    try:
        return _path(target).read_text("ascii", "replace")
    except FileNotFoundError:
        return None


def write_stamp(target: Path, stamp: str) -> None:
    """Keeps it in a hidden folder beside the output."""
    _path(target).parent.mkdir(exist_ok=True)
    with atomic_write(_path(target)) as stream:
        stream.write(stamp.encode())
