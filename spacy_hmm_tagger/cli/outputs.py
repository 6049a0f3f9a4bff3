"""Keeps a command from writing over a file that it reads, or that is not its own earlier output."""

import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ..errors import TaggerError
from ..storage.atomic import PathLike, check_writable
from ..storage.lines import STANDARD_INPUT
from ..tagger import model_file

Input = PathLike | None


def _same_file(one: os.stat_result, other: os.stat_result) -> bool:
    return stat.S_ISREG(one.st_mode) and bool(one.st_ino) and os.path.samestat(one, other)


def _is_among(target: os.stat_result, inputs: Iterable[Input]) -> bool:
    """Says whether a file is among others, by whatever path or link. A folder stands for all that is under it."""
    for source in filter(None, inputs):
        paths = Path(source).rglob("*") if os.path.isdir(source) else [source]
        for path in paths:
            with suppress(OSError, ValueError):
                if _same_file(target, os.fstat(sys.stdin.fileno()) if path == STANDARD_INPUT else os.stat(path)):
                    return True
    return False


def _standard_output_file() -> os.stat_result | None:
    try:
        facts = os.fstat(sys.stdout.fileno())
    except (OSError, ValueError):
        return None
    return facts if stat.S_ISREG(facts.st_mode) else None


def corpus_inputs(sources: Iterable[str]) -> Iterator[Input]:
    """Yields the files behind the sources of a corpus."""
    from ..corpus.libraries import NLTK_PREFIX
    from ..corpus.sources import corpus_files

    for source in sources:
        if source.startswith(NLTK_PREFIX):
            import nltk.data

            yield from (Path(folder, "corpora") for folder in nltk.data.path)
        else:
            yield from corpus_files(source) if os.path.isdir(source) else [source]


def model_inputs(model: Path | None, lang: str | None = None) -> list[Input]:
    """Returns the file of the model that is used."""
    return [model or model_file(lang)]


def check_output(output: Path | None, inputs: Iterable[Input]) -> None:
    """Is called before the work starts, so that none is wasted and no input is lost. None is standard output."""
    if output is None:
        target = _standard_output_file()
        if target and _is_among(target, inputs):
            raise TaggerError("standard output goes to a file that is also an input; write to another file")
        return
    if output.is_dir() or not output.absolute().parent.is_dir():
        raise TaggerError(f"cannot write {output}: it is a folder, or its folder does not exist")
    if output.is_file() and _is_among(output.stat(), inputs):
        raise TaggerError(f"{output} is also an input; write to another file")
    check_writable(output)


def check_replaceable(output: Path | None, is_ours: Callable[[Path], bool], ours: str, force: bool) -> None:
    """In `-o *.txt`, the shell makes the first input the output. `ours` says what the command writes."""
    if output and not force and output.is_file() and output.stat().st_size and not is_ours(output):
        raise TaggerError(
            f"{output} exists and is not {ours}, so it is left as it is. Was the output's name left out? "
            "To replace the file, add --force"
        )


def bears(mark: bytes) -> Callable[[Path], bool]:
    """Returns a test for `check_replaceable`: whether a file has the mark near its start."""

    def test(path: Path) -> bool:
        with open(path, "rb") as stream:
            return mark in stream.read(2000)

    return test
