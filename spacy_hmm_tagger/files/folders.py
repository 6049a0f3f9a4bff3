"""Finds the files that a folder stands for."""

import os
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..corpus import parquet
from ..errors import TaggerError
from ..storage.lines import suffix

_HIDDEN = (".", "~$")  # The second is the lock that Office keeps beside an open file.
_PARQUET_NOTES = ("_SUCCESS", "_metadata", "_common_metadata", "_committed", "_started")


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Links are followed, but no folder is read twice. A folder that cannot be read is an OSError that names it."""
    if folder.resolve() in seen:
        warnings.warn(f"{folder} is left out: it leads to a folder that is read already", stacklevel=2)
        return
    seen.add(folder.resolve())
    # Links come last, so that a folder is read under its own name.
    for entry in sorted(os.scandir(folder), key=lambda entry: (entry.is_symlink() and entry.is_dir(), entry.name)):
        if entry.name.startswith(_HIDDEN):
            continue
        if entry.is_dir():
            yield from _walk(Path(entry.path), seen)
        elif entry.is_file():
            yield Path(entry.path)
        else:
            warnings.warn(f"{entry.path} is left out: it is a broken link, or no ordinary file", stacklevel=2)


def _without_notes(files: list[Path], folder: Path) -> list[Path]:
    notes = {file for file in files if not parquet.is_part_of_dataset(file, folder)}
    if unknown := sorted(file for file in notes if not file.name.startswith(_PARQUET_NOTES)):
        cause = "as is any name that begins with _ in a folder of Parquet files"
        warnings.warn(f"{unknown[0]} is left out, {cause}. To read it, name it", stacklevel=3)
    return [file for file in files if file not in notes]


def files_in(paths: Iterable[str], *, apart_from: Path | None = None) -> list[str]:
    """A folder stands for the files in it and under it, except hidden ones and the notes of a Parquet folder."""
    found = []
    for path in paths:
        if not os.path.isdir(path):
            found.append(path)
            continue
        files = sorted(_walk(Path(path), set()))
        if any(suffix(file) in parquet.SUFFIXES for file in files):
            files = _without_notes(files, Path(path))
        if apart_from:
            files = [file for file in files if not file.resolve().is_relative_to(apart_from.resolve())]
        if not files:
            raise TaggerError(f"the folder {path} holds no files")
        found += map(str, files)
    return parquet.as_parts(found)
