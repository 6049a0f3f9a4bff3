"""Speed and memory as ratios to other taggers. Every measurement is a first pass, in a process of its own."""

import argparse
import compileall
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from .data import print_table
from .timed_inputs import clean_clone, environment, input_file, model_file, training_arguments

RELEASED = "bc89d4e"
# Each process reports its own peak: the one that the system keeps for a child includes its parent's.
_REPORT_PEAK = (
    "import atexit; atexit.register(lambda: print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]))"
)
_TIMED_PASS = f"import runpy; runpy.run_path({str(Path(__file__).with_name('timed_pass.py'))!r}, run_name='__main__')"
_COMMAND = "from spacy_hmm_tagger.cli import main; main()"
_FIRST_SENTENCE = "import sys, spacy_hmm_tagger as h; h.Tagger.load(sys.argv[1]).annotate('Il parle du jardin.')"
_BUILD_WHEEL = (
    "import os, sys, setuptools.build_meta as backend; os.chdir(sys.argv[1]); backend.build_wheel(os.getcwd()); print()"
)
# A side that has run for so long has evened out, and is not repeated.
_ENOUGH_SECONDS = 20


class Row(NamedTuple):
    """One ratio. The peer RELEASED is the same job, done by that commit. A job may name a model after an @."""

    title: str
    ours: str
    peer: str
    text: str
    peer_text: str = ""  # if it is not ours


ROWS = [
    *(Row("`table`, to a DataFrame", "table", "annotate to a DataFrame", text) for text in ("requests", "wikipedia")),
    *(Row("`table`, to a DataFrame", "table", "en_core_web_sm to a DataFrame", t) for t in ("requests", "wikipedia")),
    Row("French, with dictionary and context", "annotate@fr-thorough", "udpipe@udpipe", "Sequoia dev and test"),
    Row("Chinese words and tags", "annotate@zh", "jieba", "Chinese test"),
    Row("dictionary and context: tagging", "annotate@fr-thorough", "annotate@fr", "Sequoia dev and test"),
    Row("dictionary and context: training", "train@fr-thorough", "train@fr", "its treebank"),
    Row("the Polish dictionary: training", "train@pl-thorough", "train@pl", "its treebank"),
    Row("the Polish dictionary: a new process", "annotate@pl-thorough", "annotate@pl", "start"),
    Row("`hmm-tagger tag --jobs 2`", "command --lemmas --jobs 2", "command --lemmas", "large.csv"),
    Row("a new process, one sentence", "nltk_adapters", "nltk", "start"),
    *(Row("`pos_tag`, a call a sentence", "pos_tag", peer, "brown") for peer in ("nltk", "fastnltk", "dictionary")),
    Row("`pos_tag` on `text.split()`", "pos_tag", "pos_tag", "GUM dev cut at spaces", "GUM dev"),
    *(
        Row("`tag`, trained on NLTK's treebank", "tag@treebank", peer, text)
        for text in ("brown", "brown in lower case")
        for peer in ("the bundled model", "nltk")
    ),
    Row("the component, a Doc a sentence", "component", "en_core_web_sm's tagger", "news"),
    *(Row("`tag_text`", "tag_text", peer, "raw news") for peer in ("nltk", "fastnltk")),
    Row("the ready pipeline", "ready pipeline", "en_core_web_sm", "raw news"),
    Row("with a lexicon", "lexicon", "tag", "brown"),
    Row("the component with `overwrite=False`", "overwrite=False", "component", "brown"),
    Row("`confidence`", "confidence", "tag", "brown"),
    Row("`nbest`, n = 5", "nbest", "tag", "brown"),
    Row("`annotate` with lemmas and features", "annotate", "tag_text", "raw brown"),
    Row("`hmm-tagger tag --lemmas --morphology`", "command --lemmas --morphology", "command", "brown.text"),
    Row("`tag_sents` on two threads", "two threads", "one thread", "brown"),
    Row("training", "train hmm", "train perceptron", "tagged EWT"),
]
# With --released, each of our jobs above is timed against that commit too, and so are these.
RELEASED_ROWS = [
    Row("French speech, with dictionary and context", "annotate@fr-thorough", RELEASED, "French speech"),
    Row("French news, with dictionary and context", "annotate@fr-thorough", RELEASED, "French news"),
    Row("training with dictionary and context", "train@pt-large", RELEASED, "its treebank"),
    Row("building a wheel", "wheel", RELEASED, "a clean clone"),
]


def _against_released() -> list[Row]:
    by_job = {(row.ours, row.text): row._replace(peer=RELEASED) for row in RELEASED_ROWS + ROWS}
    return list(by_job.values())


class Measurement(NamedTuple):
    """What one process took."""

    seconds: float
    peak_mib: float


class Summary(NamedTuple):
    """What one side's processes took."""

    median_seconds: float
    best_seconds: float
    peak_mib: float  # the median

    @classmethod
    def of(cls, runs: list[Measurement]) -> "Summary":
        """Sums up some runs."""
        seconds = [run.seconds for run in runs]
        return cls(statistics.median(seconds), min(seconds), statistics.median(run.peak_mib for run in runs))


def _process(job: str, folder: Path, text: str, package: Path | None) -> tuple[str, list[str]]:
    """Returns the code that does a job, and its arguments."""
    name, _, model = job.partition("@")
    if name == "train":
        return _COMMAND, training_arguments(model, "trained", folder)
    if name == "wheel":
        return _BUILD_WHEEL, [str(clean_clone(RELEASED if package else "HEAD", folder))]
    models = [str(model_file(model, folder, package))] if model else []
    if text == "start":
        return _FIRST_SENTENCE if model else f"from {name} import pos_tag; pos_tag('The dog barks .'.split())", models
    if name.startswith("command"):
        return _COMMAND, ["tag", str(input_file(text, folder)), "-o", "tagged", *name.split()[1:]]
    if name == "dictionary":
        input_file("dictionary.pickle", folder)
    return _TIMED_PASS, [name, str(input_file(text, folder)), *models]


def _measure(job: str, folder: Path, text: str, package: Path | None) -> Measurement:
    """`package` is a folder that holds another release."""
    code, arguments = _process(job, folder, text, package)
    for output in ("tagged", "trained"):
        (folder / output).unlink(missing_ok=True)
    command, start = [sys.executable, "-c", f"{_REPORT_PEAK}\n{code}", *arguments], time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False, cwd=folder, env=environment(package))
    whole = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(done.stderr.strip().splitlines()[-1])
    printed = done.stdout.split()
    return Measurement(float(printed[-2]) if code == _TIMED_PASS else whole, int(printed[-1]) / 1024)


def _alternate(row: Row, folder: Path, released: Path | None, repeats: int) -> list[Summary]:
    """Times our runs and the peer's, which take turns."""
    peer = (row.ours, row.text, released) if row.peer == RELEASED else (row.peer, row.peer_text or row.text, None)
    sides = [(row.ours, row.text, None), peer]
    taken: list[list[Measurement]] = [[], []]
    for _ in range(repeats):
        for (name, text, package), runs in zip(sides, taken, strict=True):
            if sum(run.seconds for run in runs) < _ENOUGH_SECONDS:
                runs.append(_measure(name, folder, text, package))
    return list(map(Summary.of, taken))


def _table(wanted: list[Row], folder: Path, released: Path | None, repeats: int) -> Iterator[list[str]]:
    for row in wanted:
        try:
            ours, peer = _alternate(row, folder, released, repeats)
        except (RuntimeError, ImportError) as error:
            print(f"{row.peer} is left out: {error}", file=sys.stderr)
            continue
        peer_name = "the plain model" if row.peer.startswith(("annotate@", "train@")) else row.peer.partition("@")[0]
        ratios = [
            f"{peer.median_seconds / ours.median_seconds:.3g} ×",
            f"{peer.best_seconds / ours.best_seconds:.3g} ×",
        ]
        times = " / ".join(f"{side.median_seconds:.3g} ({side.best_seconds:.3g})" for side in (ours, peer))
        # The compilers of a wheel run in processes of their own, whose memory is not seen.
        peaks = "" if row.ours == "wheel" else f"{ours.peak_mib:.0f} / {peer.peak_mib:.0f}"
        yield [row.title, peer_name, row.text, *ratios, times, peaks]


def main() -> None:
    """Prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run the rows that match this regular expression")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--released", type=Path, help=f"a folder into which commit {RELEASED} has been installed")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the inputs and models for another run")
    asked = parser.parse_args()
    if asked.released and not (asked.released / "spacy_hmm_tagger").is_dir():
        parser.error(f"{asked.released} does not hold the package")
    rows = ROWS + _against_released() if asked.released else ROWS
    wanted = [row for row in rows if re.search(asked.only, " ".join(row))]
    # An installed package has its bytecode ready, and a checkout may not.
    for package in "spacy_hmm_tagger", "nltk_adapters":
        for folder in filter(None, (Path(__file__).parents[1], asked.released)):
            compileall.compile_dir(folder / package, quiet=1)
    print(f"Python {sys.version.split()[0]}, {os.cpu_count()} processors")
    headings = ["ours", "against", "input", "ratio", "of the best passes", "seconds (best), ours / peer", "peak MiB"]
    with TemporaryDirectory() as scratch:
        (folder := Path(asked.keep or scratch).resolve()).mkdir(exist_ok=True)
        print_table(headings, _table(wanted, folder, asked.released, asked.repeats))


if __name__ == "__main__":
    main()
