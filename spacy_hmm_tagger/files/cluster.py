"""Tags a set of files into a folder, on a Dask cluster."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from ..errors import TaggerError
from ..storage.atomic import PARTIAL_SUFFIX, PathLike, partial_prefix
from ..storage.code_pages import Encoding
from ..tagger import Tagger, default_tagger
from . import worker
from .folders import files_in
from .options import Options
from .stamps import read_stamp, run_digest, stamp_for
from .stream import FileTagger

_SUFFIXES = {
    "slash": ".txt",
    "tsv": ".tsv",
    "jsonl": ".jsonl",
    "conllu": ".conllu",
    "csv": ".csv",
    "parquet": ".parquet",
    "html": ".html",
    "vrt": ".vrt",
}
_SECONDS_BETWEEN_LOOKS = 1


class FilesReport(NamedTuple):
    """What became of each input of `tag_files`.

    Attributes:
        done: Those that were tagged.
        skipped: Those whose output was there already.
        failed: The others, each with what was wrong.
    """

    done: list[Path]
    skipped: list[Path]
    failed: dict[Path, str]


def _identity(path: Path) -> object:
    """Returns a value that is the same for every name of one file."""
    facts = path.stat() if path.exists() else None
    return (facts.st_dev, facts.st_ino) if facts and facts.st_ino else path.resolve()


def output_paths(sources: Iterable[PathLike], folder: PathLike, format: str) -> dict[Path, Path]:
    """Returns each input's output.

    It is named after that input alone, so that a rerun with more finds the finished ones.
    """
    inputs = list(
        dict.fromkeys(map(Path, files_in([os.fspath(source) for source in sources], apart_from=Path(folder))))
    )
    targets: dict[Path, Path] = {}
    claimed = {_identity(source): source for source in inputs}
    for source in inputs:
        name = source.name.removesuffix(".gz")
        target = Path(folder).absolute() / (name if name.endswith(_SUFFIXES[format]) else name + _SUFFIXES[format])
        if (other := claimed.get(_identity(target))) is not None:
            raise TaggerError(
                f"the output of {source} would be {target}, which clashes with {other}; use another folder"
            )
        claimed[_identity(target)], targets[source] = source, target
    return targets


def _finished(targets: dict[Path, Path], digest: str, encoding: Encoding) -> list[Path]:
    """Returns the inputs whose output is up to date.

    One with no stamp may be the user's own file, so it is left alone.
    """
    stamps = {source: read_stamp(target) for source, target in targets.items() if target.is_file()}
    if unstamped := [targets[source] for source, stamp in stamps.items() if stamp is None]:
        others = f" and {len(unstamped) - 1} more" if len(unstamped) > 1 else ""
        warnings.warn(
            f"{unstamped[0]}{others}: there is no record of what this was made from, so it is left as it is; "
            "delete it to have it made again",
            stacklevel=3,
        )
    return [
        source
        for source, stamp in stamps.items()
        if stamp is None or (source.is_file() and stamp == stamp_for(source, digest, encoding))
    ]


def _connect(scheduler: str | None, workers: int | None, files: int, stack: ExitStack) -> Any:
    try:
        from dask.system import CPU_COUNT
        from distributed import Client, LocalCluster
    except ImportError:
        raise TaggerError('tagging on a cluster needs Dask: run pip install "spacy-hmm-tagger[dask]"') from None
    if scheduler:
        return stack.enter_context(Client(scheduler, set_as_default=False))
    # Dask starts a web server in each process even with no dashboard, and the scheduler's would take port 8787.
    cluster = LocalCluster(
        n_workers=workers or min(files, CPU_COUNT),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        memory_limit=0,
    )
    client = stack.enter_context(Client(stack.enter_context(cluster), set_as_default=False))
    client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.http_server.stop())
    client.run(lambda dask_worker: dask_worker.http_server.stop())
    return client


def _as_completed(client: Any, jobs: Iterable[Any]) -> Iterator[Any]:
    """Yields the jobs as they finish. Whenever the scheduler is left with no workers, it says so."""
    finished, waiting, has_warned = SimpleQueue[Any](), 0, False
    for job in jobs:
        job.add_done_callback(finished.put)
        waiting += 1
    while waiting:
        try:
            yield finished.get(timeout=_SECONDS_BETWEEN_LOOKS)
            waiting -= 1
        except Empty:
            has_workers, address = bool(client.nthreads()), client.scheduler.address
            if not has_workers and not has_warned:
                warnings.warn(
                    f"waiting for a worker: the scheduler has none. Start one with: dask worker {address}", stacklevel=2
                )
            has_warned = not has_workers


def _check_workers(client: Any, paths: list[Path]) -> None:
    # The scheduler unpickles each task, so it needs the package too, though not the files.
    if problem := client.run_on_scheduler(worker.readiness_check([])):
        raise TaggerError(f"the scheduler at {client.scheduler.address} {problem}")
    check = worker.readiness_check([str(path.absolute()) for path in paths if path.exists()])
    # As a task, the check also makes an adaptive cluster start a worker.
    list(_as_completed(client, [client.submit(check, pure=False)]))
    for address, problem in sorted(client.run(check).items()):
        if problem:
            raise TaggerError(f"the worker at {address} {problem}")


def _problem(job: Any) -> str | None:
    from distributed import KilledWorker

    try:
        problem: str | None = job.result()
    except KilledWorker:
        return "its worker died on every attempt"
    except Exception as error:
        return repr(error)
    return problem


def _clear_partial_files(folder: Path, targets: Iterable[Path]) -> None:
    """A lost worker cannot clear away what it had begun."""
    ours = set(map(partial_prefix, targets))
    for partial in folder.glob(f".*{PARTIAL_SUFFIX}"):
        if partial.name.rsplit(".", 2)[0] in ours:
            partial.unlink(missing_ok=True)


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
    lemmas: bool = False,
    morphology: bool = False,
    text_field: str | None = None,
    progress: Callable[[float], None] | None = None,
    sheet: str | None = None,
    markup: str | None = None,
    lines: str | None = None,
) -> FilesReport:
    """Tags many files into a folder with Dask. Each output appears whole or not at all.

    A rerun skips an output if its input, the model and the options are still the same.

    Args:
        sources: Files, or folders of them.
        folder: Where the outputs go.
        tagger: The model. By default it is the one for `lang`, or else the bundled English one.
        scheduler: The address of a Dask scheduler, whose workers must have this package and see the same paths. By
            default a local cluster is started.
        workers: The size of the local cluster. By default it has a worker for each core that the process may use.
        input: "auto", "text", "paragraphs", "tokens", "vertical" or "conllu".
        format: "slash", "tsv", "csv", "parquet", "jsonl", "conllu", "vrt" or "html".
        column: "tag", "upos", "lemma" or "morph".
        encoding: The inputs' encoding, if it is a legacy code page.
        lang: The language of raw text.
        confidence: Whether to add each tag's probability.
        lemmas: Whether to add lemmas.
        morphology: Whether to add features.
        text_field: The field to tag, if the inputs are tables and it is not called "text".
        progress: Is called with the share of the files that are done.
        sheet: Which sheet to tag, if the inputs are workbooks: its name, or its number from 1.
        markup: As for `Tagger.annotate`. By default a file's suffix decides.
        lines: As for `Tagger.annotate`.

    Returns:
        Which inputs were tagged, which were skipped, and which failed and why.

    Raises:
        TaggerError: An option is wrong, two outputs would clash, or a worker is not ready for the work.
        TypeError: `sources` is one path, and not a list.
    """
    if isinstance(sources, str | os.PathLike):
        raise TypeError("sources must be a list of files")
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise TaggerError(f"workers must be a whole number of at least 1, not {workers!r}")
    options = Options(
        input,
        format,
        column,
        encoding,
        lang,
        confidence,
        0,
        lemmas,
        morphology,
        text_field,
        sheet=sheet,
        markup=markup,
        lines=lines,
    )
    tagger = tagger or default_tagger(lang)
    FileTagger(tagger, options)  # refuses bad options before any cluster starts
    targets, model = output_paths(sources, folder, format), tagger.to_bytes()
    digest = run_digest(model, options)
    report = FilesReport([], _finished(targets, digest, tagger.engine.expected_encoding(encoding)), {})
    todo = sorted(targets.keys() - report.skipped)
    Path(folder).mkdir(parents=True, exist_ok=True)
    if not todo:
        return report
    with ExitStack() as stack:
        client, run = _connect(scheduler, workers, len(todo), stack), os.urandom(8).hex()
        _check_workers(client, [*todo, Path(folder)])
        client.register_plugin(worker.plugin(run, model, options), name=run)
        stack.callback(client.unregister_worker_plugin, run)
        jobs = {client.submit(worker.tag_file, run, digest, s.absolute(), targets[s], pure=False): s for s in todo}
        for finished, job in enumerate(_as_completed(client, jobs), 1):
            if problem := _problem(job):
                report.failed[jobs[job]] = problem
            if progress:
                progress(finished / len(jobs))
    report.done.extend(source for source in todo if source not in report.failed)
    _clear_partial_files(Path(folder), targets.values())
    return report
