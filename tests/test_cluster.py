"""On real Dask clusters on the loopback interface."""

import os
import signal
import threading
import time

import pytest
from distributed import Client, LocalCluster

from spacy_hmm_tagger import TaggerError, tag_files


def write_inputs(folder, count, lines):
    paths = [folder / f"part{number}.txt" for number in range(count)]
    for number, path in enumerate(paths):
        path.write_text("".join(f"Line {line} of part {number} has a new word{line} .\n" for line in range(lines)))
    return paths


def test_a_bad_input_stops_nothing_and_a_rerun_skips_the_rest(cli, tmp_path):
    paths = write_inputs(tmp_path, 3, 5)
    paths[1].write_bytes("café".encode("cp1252"))
    arguments = ["tag-files", *paths, "-o", "out", "--input", "tokens", "--workers", 1]
    assert "part1.txt, line 1" in cli(*arguments, status=1).stderr
    assert sorted(os.listdir("out")) == ["part0.txt", "part2.txt"]
    assert cli(*arguments, "--encoding", "cp1252").stdout == "1 tagged, 2 already done, 0 failed\n"


def test_outputs_may_not_clash_with_inputs_or_each_other(tmp_path):
    for sources, folder in ([tmp_path / "a.txt"], tmp_path), ([tmp_path / "a/x", tmp_path / "b/x"], tmp_path / "out"):
        with pytest.raises(TaggerError, match="clashes"):
            tag_files(sources, folder)


def test_a_worker_lost_part_way_changes_no_byte(cli, tmp_path, compiled):
    paths, folder, killed = write_inputs(tmp_path, 4, 20_000), tmp_path / "out", []
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        victim = min(client.run(os.getpid).values())

        def kill_when_both_are_writing():
            deadline = time.monotonic() + 60
            while len(list(folder.glob(".*.partial"))) < 2 and time.monotonic() < deadline:
                time.sleep(0.005)
            killed.append(len(list(folder.glob(".*.partial"))))
            os.kill(victim, signal.SIGKILL)

        killer = threading.Thread(target=kill_when_both_are_writing)
        killer.start()
        report = tag_files(paths, folder, scheduler=cluster.scheduler_address, input="tokens")
        killer.join()
    assert killed[0] > 0
    assert report == (paths, [], {})
    assert sorted(os.listdir(folder)) == [path.name for path in paths]
    for path in paths:
        assert (folder / path.name).read_bytes() == cli("tag", path, "--input", "tokens").stdout_bytes
