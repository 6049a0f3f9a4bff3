"""Tags a set of files into a folder, on a Dask cluster."""

import os
import threading
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import TaggerError
from ..storage.atomic import PARTIAL_SUFFIX, PathLike, atomic_write, partial_prefix
from ..tagger import Tagger
from .stream import FileTagger, Options, read_batches

_SUFFIXES = {"slash": ".txt", "tsv": ".tsv", "jsonl": ".jsonl", "conllu": ".conllu"}
# On a worker: each run's model, and each thread's FileTagger, whose tokeniser is not to be shared.
_runs: dict[str, tuple[Tagger, Options, threading.local]] = {}


class FilesReport(NamedTuple):
    """What became of each input."""

    done: list[Path]
    skipped: list[Path]
    failed: dict[Path, str]


def _plugin(run: str, model: bytes, options: Options) -> Any:
    """Dask hands a plugin to each worker once, also to one that joins or restarts later."""
    from distributed import WorkerPlugin

    class Model(WorkerPlugin):
        def setup(self, worker: Any) -> None:
            _receive(run, model, options)

        def teardown(self, worker: Any) -> None:
            _forget(run)

    return Model()


def _receive(run: str, model: bytes, options: Options) -> None:
    _runs[run] = Tagger.from_bytes(model), options, threading.local()


def _forget(run: str) -> None:
    _runs.pop(run, None)


def _tag_file(run: str, source: Path, target: Path) -> str | None:
    """Returns what is wrong with the input, if anything."""
    tagger, options, local = _runs[run]
    if not hasattr(local, "file_tagger"):
        local.file_tagger = FileTagger(tagger, options)
    try:
        with atomic_write(target) as stream:
            stream.writelines(local.file_tagger.stream(read_batches(source, options)))
    except (TaggerError, OSError) as error:
        return str(error)
    return None


def _targets(sources: list[Path], folder: Path, format: str) -> dict[Path, Path]:
    """Each output is named after its input alone, so that a rerun with more inputs finds the finished ones."""
    targets: dict[Path, Path] = {}
    claimed = {source.resolve(): source for source in sources}
    for source in sources:
        name = source.name.removesuffix(".gz")
        target = folder / (name if name.endswith(_SUFFIXES[format]) else name + _SUFFIXES[format])
        if (other := claimed.get(target.resolve())) is not None:
            raise TaggerError(
                f"the output of {source} would be {target}, which clashes with {other}; use another folder"
            )
        claimed[target.resolve()], targets[source] = source, target
    return targets


def _connect(scheduler: str | None, workers: int, stack: ExitStack) -> Any:
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise TaggerError(
            'tagging on a cluster needs Dask: in the project\'s folder, run pip install ".[dask]"'
        ) from None
    where: Any = scheduler or stack.enter_context(
        LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, memory_limit=0)
    )
    return stack.enter_context(Client(where, set_as_default=False))


def tag_files(
    sources: Iterable[PathLike],
    folder: PathLike,
    *,
    tagger: Tagger | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    input: str = "auto",
    format: str = "slash",
    column: str = "tag",
    encoding: str | None = None,
    lang: str | None = None,
    confidence: bool = False,
    progress: Callable[[float], None] | None = None,
) -> FilesReport:
    """Writes one file a source, whole or not at all, and skips those whose output is there.

    Runs on a new local cluster, or on the scheduler at the given address, whose workers must see the same paths.
    """
    if isinstance(sources, str | os.PathLike):
        raise TypeError("sources must be a list of files")
    options, tagger = Options(input, format, column, encoding, lang, confidence), tagger or Tagger.load()
    FileTagger(tagger, options)  # refuses bad options before any cluster starts
    targets = _targets(list(dict.fromkeys(map(Path, sources))), Path(folder).absolute(), format)
    report = FilesReport([], [source for source, target in targets.items() if target.is_file()], {})
    todo = sorted(targets.keys() - report.skipped)
    Path(folder).mkdir(parents=True, exist_ok=True)
    if not todo:
        return report
    with ExitStack() as stack:
        client, run = _connect(scheduler, workers or min(len(todo), os.cpu_count() or 1), stack), os.urandom(8).hex()
        from distributed import KilledWorker, as_completed

        client.register_plugin(_plugin(run, tagger.to_bytes(), options), name=run)
        stack.callback(client.unregister_worker_plugin, run)
        jobs = {
            client.submit(_tag_file, run, source.absolute(), targets[source], pure=False): source for source in todo
        }
        for finished, job in enumerate(as_completed(jobs, loop=client.loop), 1):
            try:
                problem = job.result()
            except KilledWorker:
                problem = "its worker died on every attempt"
            except Exception as error:
                problem = repr(error)
            if problem:
                report.failed[jobs[job]] = problem
            if progress:
                progress(finished / len(jobs))
    report.done.extend(source for source in todo if source not in report.failed)
    # A lost worker cannot clear away what it had begun.
    ours = {partial_prefix(target) for target in targets.values()}
    for partial in Path(folder).glob(f".*{PARTIAL_SUFFIX}"):
        if partial.name.rsplit(".", 2)[0] in ours:
            partial.unlink(missing_ok=True)
    return report
