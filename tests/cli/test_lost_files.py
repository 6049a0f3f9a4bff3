"""No slip at the command line costs a file, and no way of ending leaves a mess."""

import errno
import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import toy

from spacy_hmm_tagger.cli import app

COMMAND = [sys.executable, "-m", "spacy_hmm_tagger"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and links")


@pytest.mark.parametrize(
    "content",
    [
        "# Notes\n\nDogs bark and/or bite.\n",
        "id,text\n1,Dogs bark\n",
        "ham\tSee you\nspam\tWin\n",
        '{"text": "Dogs bark"}\n',
        "https://example.org/a\nhttps://example.org/b\n",
        toy.conllu(toy.sentences(20, seed=1)),
        "\0binary",
    ],
    ids=lambda content: ascii(content[:9]),
)
@pytest.mark.parametrize(
    "command", ["tag -o first toy.conllu", "tag -o first", "train -o first toy.conllu", "explain -o first dog"]
)
def test_a_forgotten_output_name_costs_no_file(cli, corpus, command, content):
    toy.write(Path("first"), content)
    assert "--force" in cli(*command.split(), status=1).stderr
    assert Path("first").read_text("utf-8") == content
    cli(*command.split(), "--force")
    assert Path("first").read_bytes() != content.encode()


def test_nor_does_it_for_a_report(cli, corpus):
    assert "--force" in cli("compare", corpus, "--report", toy.write(Path("page.html"), "<p>Mine"), status=1).stderr


@pytest.mark.parametrize("options", ["", "--lemmas --morphology", "--column upos"])
@pytest.mark.parametrize("format", ["slash", "tsv", "csv", "jsonl", "conllu"])
def test_a_command_may_replace_its_earlier_output(cli, corpus, format, options):
    toy.write(Path("in.csv"), "id,text\n1,\n2,Dogs bark / bite. See http://example.org\n")
    toy.write(Path("other.conllu"), toy.conllu(toy.sentences(3, seed=1)))
    Path("out").touch()
    for source in (corpus, "other.conllu", "in.csv", corpus):
        cli("tag", source, "-o", "out", "--format", format, *options.split())
        assert Path("out").read_bytes() == cli("tag", source, "--format", format, *options.split()).stdout_bytes


def test_so_may_train_and_another_model(cli, corpus):
    for _ in range(2):
        cli("train", corpus, "-o", "model")
        cli("explain", "dog", "-o", "trellis.svg")
    cli("tag", corpus, "-o", "out")
    cli("tag", corpus, "-o", "out", "-m", "model")
    assert Path("out").read_text("utf-8") == cli("tag", corpus, "-m", "model").stdout


def test_a_write_protected_file_stays(cli, corpus, small):
    Path("kept").touch(0o444)
    for command in ("tag", "train"):
        assert "write-protected" in cli(command, corpus, "-o", "kept", "--force", status=1).stderr
    with pytest.raises(PermissionError):
        small.save("kept")


@posix
def test_no_subfolder_is_skipped_in_silence(cli, monkeypatch):
    for folder, word in (("in", "Dogs"), ("in/locked", "Cats"), ("elsewhere", "Birds")):
        Path(folder).mkdir()
        Path(folder, "text").write_text(word)
    for link, target in {"linked": "../elsewhere", "loop": ".", "broken": "nowhere"}.items():
        Path("in", link).symlink_to(target)
    result = cli("tag", "in")
    assert result.stdout.split() == ["Birds/NNS", "Cats/NNS", "Dogs/NNS"]
    assert "in/loop is left out" in result.stderr and "in/broken is left out" in result.stderr
    scandir = os.scandir

    def refuse(path):
        """Permissions would not stop root."""
        if Path(path).name == "locked":
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refuse)
    assert "in/locked: Permission denied" in cli("tag", "in", status=1).stderr


@posix
@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM", "SIGINT"])
def test_a_signal_leaves_no_partial_file(tmp_path, name):
    number, pipes = getattr(signal, name), {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    arguments = [*COMMAND, "tag", "--input", "tokens", "-o", tmp_path / "out"]
    with subprocess.Popen(arguments, **pipes, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as process:
        # Once more than a pipe holds has been read, the output is open.
        process.stdin.write((b"dog " * 1000 + b"\n") * 100)
        process.stdin.flush()
        assert list(tmp_path.iterdir())
        process.send_signal(number)
        assert (b"Traceback" in process.stderr.read(), process.wait()) == (False, 128 + number)
    assert not list(tmp_path.iterdir())


@posix
def test_ctrl_c_during_the_imports_prints_no_traceback():
    code = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, about: event == "import" and about[0] == "numpy" and os.kill(os.getpid(), signal.SIGINT))
from spacy_hmm_tagger.cli import main
main()
"""
    done = subprocess.run([sys.executable, "-c", code, "tag", "--text", "dog"], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")


class WindowsInput(io.RawIOBase):
    """A pipe that says that it is seekable, and notes how much had been answered at each read."""

    def __init__(self, output):
        self.output, self.answered = output, []

    def readable(self):
        return True

    def seekable(self):
        return True

    def tell(self):
        return 0

    def readinto(self, buffer):
        self.answered.append(self.output.getvalue().count(b"\n"))
        line = b"dog\n" * (len(self.answered) <= 3)
        buffer[: len(line)] = line
        return len(line)


class ClosedWindowsOutput(io.RawIOBase):
    is_broken = True

    def writable(self):
        return True

    def write(self, data):
        if self.is_broken:
            raise OSError(errno.EINVAL, "Invalid argument")
        return len(data)


def test_a_windows_pipe_is_answered_line_by_line(monkeypatch):
    pipe = WindowsInput(output := io.BytesIO())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(pipe)))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(output))
    app(["tag", "--input", "tokens"], standalone_mode=False)
    assert pipe.answered[:4] == [0, 1, 2, 3]


@pytest.mark.parametrize("arguments", [["tag", "--text", "dog " * 10_000], ["info"]], ids=["tag", "info"])
def test_a_closed_windows_pipe_is_no_error(monkeypatch, capsys, arguments):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BufferedWriter(pipe := ClosedWindowsOutput())))
    status = app(arguments, standalone_mode=False)
    pipe.is_broken = False
    assert (status, capsys.readouterr().err) == (None, "")


def test_an_invalid_argument_elsewhere_is_still_an_error(cli, monkeypatch):
    monkeypatch.setattr(os, "fsync", ClosedWindowsOutput().write)
    assert "Invalid argument" in cli("tag", "--text", "dog", "-o", "out", status=1).stderr
