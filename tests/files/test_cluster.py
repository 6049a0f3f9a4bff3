"""On real Dask clusters on the loopback interface."""

import os
import signal
import socket
import subprocess
import sys
import threading
import warnings
from contextlib import ExitStack
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from spacy_hmm_tagger import TaggerError, tag_files
from spacy_hmm_tagger.files.cluster import _connect


def outputs(folder):
    return sorted(path.name for path in folder.iterdir() if path.is_file())


def write_inputs(folder, count, lines):
    paths = [folder / f"part{number}.txt" for number in range(count)]
    for number, path in enumerate(paths):
        path.write_text("".join(f"Line {line} of part {number} has a new word{line} .\n" for line in range(lines)))
    return paths


def test_a_bad_input_stops_nothing_and_a_rerun_skips_the_rest(cli, tmp_path):
    paths = write_inputs(tmp_path, 3, 5)
    paths[1].write_bytes("комната".encode("cp1251"))
    arguments = ["tag-files", *paths, "-o", "out", "--input", "tokens", "--workers", 1]
    assert "part1.txt, line 1" in cli(*arguments, status=1).stderr
    assert outputs(Path("out")) == ["part0.txt", "part2.txt"]
    assert cli(*arguments, "--encoding", "cp1251").stdout == "1 tagged, 2 already done, 0 failed\n"


def test_outputs_may_not_clash_with_inputs_or_each_other(tmp_path):
    for sources, folder in ([tmp_path / "a.txt"], tmp_path), ([tmp_path / "a/x", tmp_path / "b/x"], tmp_path / "out"):
        with pytest.raises(TaggerError, match="clashes"):
            tag_files(sources, folder)


@pytest.fixture
def cluster():
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as started:
        yield started


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_worker_lost_part_way_changes_no_byte(cli, cluster, tmp_path, compiled):
    """The input is at first a pipe, so the worker is sure to be at work on it when it is killed."""
    (text,), source, folder = write_inputs(tmp_path, 1, 50), tmp_path / "input.txt", tmp_path / "out"
    os.mkfifo(source)
    with Client(cluster) as client:
        (victim,) = client.run(os.getpid).values()

    def kill_the_reader():
        with open(source, "w"):
            os.replace(text, source)
            os.kill(victim, signal.SIGKILL)

    killer = threading.Thread(target=kill_the_reader, daemon=True)
    killer.start()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert tag_files([source], folder, scheduler=cluster.scheduler_address, input="tokens") == ([source], [], {})
    assert outputs(folder) == ["input.txt"]
    assert (folder / "input.txt").read_bytes() == cli("tag", source, "--input", "tokens").stdout_bytes


def test_a_rerun_notices_a_new_input_model_or_option(cluster, small, tmp_path):
    paths = write_inputs(tmp_path, 2, 2)

    def done(**options):
        return tag_files(
            paths, tmp_path / "out", scheduler=cluster.scheduler_address, **{"tagger": small} | options
        ).done

    assert (done(), done()) == (paths, [])
    paths[1].write_text(paths[1].read_text().replace("new", "old"))
    assert done() == paths[1:]
    assert "old/JJ" in (tmp_path / "out/part1.txt").read_text()
    assert done(column="upos") == done(column="upos", tagger=small.with_lexicon({"old": "NN"})) == paths


def test_a_file_that_is_not_known_to_be_ours_is_left_alone(small, tmp_path):
    (source,) = write_inputs(tmp_path, 1, 1)
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / source.name).write_text("mine")
    with pytest.warns(UserWarning, match="no record"):
        assert tag_files([source], tmp_path / "out", tagger=small).skipped == [source]
    assert (tmp_path / "out" / source.name).read_text() == "mine"


def test_it_says_when_it_waits_for_a_worker(small, tmp_path, monkeypatch):
    with LocalCluster(n_workers=0, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as empty:
        said = []

        def start_a_worker(message, *_, **__):
            if "waiting for a worker" in str(message):
                said.append(str(message))
                empty.scale(1)

        monkeypatch.setattr(warnings, "warn", start_a_worker)
        assert tag_files(
            write_inputs(tmp_path, 1, 1), tmp_path / "out", tagger=small, scheduler=empty.scheduler_address
        ).done
    assert len(said) == 1
    assert "dask worker tcp://127.0.0.1" in said[0]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (
            "import os; real = os.path.exists; os.path.exists = lambda p: 'part0' not in str(p) and real(p)",
            "cannot see .*part0",
        ),
        ("import sys; sys.modules['spacy_hmm_tagger'] = None", "cannot import spacy-hmm-tagger"),
    ],
)
def test_a_worker_that_is_not_ready_gets_one_message(cluster, small, tmp_path, spoil, message):
    with Client(cluster) as client:
        client.run(lambda: exec(spoil, {}))
    with pytest.raises(TaggerError, match=f"the worker at .* {message}"):
        tag_files(write_inputs(tmp_path, 2, 1), tmp_path / "out", tagger=small, scheduler=cluster.scheduler_address)
    assert outputs(tmp_path / "out") == []


def test_a_scheduler_without_the_package_is_named(tmp_path):
    paths = write_inputs(tmp_path, 1, 1)
    hidden = (
        "import sys; sys.modules['spacy_hmm_tagger'] = None; from distributed.cli.dask_scheduler import main; main()"
    )
    options = ["--host", "127.0.0.1", "--port", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen([sys.executable, "-c", hidden, *options], stderr=subprocess.PIPE, text=True) as scheduler:
        try:
            address = next(line for line in scheduler.stderr if "Scheduler at" in line).split()[-1]
            with pytest.raises(TaggerError, match=r"the scheduler at .* cannot import spacy-hmm-tagger"):
                tag_files(paths, tmp_path / "out", scheduler=address)
        finally:
            scheduler.kill()


def test_a_local_run_honours_the_cpu_limit_and_serves_no_pages(tmp_path, monkeypatch):
    monkeypatch.setattr("dask.system.CPU_COUNT", 1)
    with ExitStack() as stack:
        client = _connect(None, None, 8, stack)
        ports = [client.cluster.scheduler.http_server.port]
        ports += client.run(lambda dask_worker: dask_worker.http_server.port).values()
        assert len(ports) == 2 and 8787 not in ports
        for port in ports:
            with pytest.raises(ConnectionRefusedError):
                socket.create_connection(("127.0.0.1", port))
