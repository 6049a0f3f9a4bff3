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
from .timed_inputs import environment, input_file, model_file, training_arguments

RELEASED = "eb3b9a4"
# Each process reports its own peak: the one that the system keeps for a child includes its parent's.
_REPORT_PEAK = (
    "import atexit; atexit.register(lambda: print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]))"
)
_TIMED_PASS = f"import runpy; runpy.run_path({str(Path(__file__).with_name('timed_pass.py'))!r}, run_name='__main__')"
_COMMAND = "from spacy_hmm_tagger.cli import main; main()"
_FIRST_SENTENCE = "import sys, spacy_hmm_tagger as h; h.Tagger.load(sys.argv[1]).annotate('Il parle du jardin.')"
# A side that has run for so long has evened out, and is not repeated.
_ENOUGH_SECONDS = 60


class Row(NamedTuple):
    """One ratio. The peer RELEASED is the same job, done by that commit. A job may name a model after an @."""

    title: str
    ours: str
    peer: str
    text: str


ROWS = [
    Row("`annotate`, a paragraph a call", "annotate", RELEASED, "news and fiction"),
    Row("`annotate`, a short text a call", "annotate", RELEASED, "requests"),
    Row("`lemmatize`, a sentence a call", "lemmatize", RELEASED, "questions"),
    Row("the ready pipeline, a short text a call", "ready pipeline by call", RELEASED, "requests"),
    Row("`hmm-tagger tag table.csv --lemmas`", "command --lemmas", RELEASED, "wikipedia.csv"),
    Row("`annotate` in French, a sentence a call", "annotate@fr-dev", RELEASED, "Sequoia train"),
    Row("a new process, one French sentence", "annotate@fr-dev", RELEASED, "start"),
    Row("`pos_tag`, a call a sentence", "pos_tag", RELEASED, "brown"),
    Row("a new process, one sentence", "nltk_adapters", RELEASED, "start"),
    Row("the component, a Doc a sentence", "component", RELEASED, "brown"),
    Row("`hmm-tagger tag --input tokens`", "command --input tokens", RELEASED, "brown.tokens"),
    Row("`hmm-tagger tag` on raw text", "command", RELEASED, "brown.text"),
    Row("training French, with its segmenter", "train@fr", RELEASED, "its treebank"),
    Row("French, with dictionary and context", "annotate@fr-thorough", "udpipe@udpipe", "Sequoia dev and test"),
    Row("Chinese words and tags", "annotate@zh", "jieba", "Chinese test"),
    Row("dictionary and context: tagging", "annotate@fr-thorough", "annotate@fr", "Sequoia dev and test"),
    Row("dictionary and context: training", "train@fr-thorough", "train@fr", "its treebank"),
    Row("the Polish dictionary: training", "train@pl-thorough", "train@pl", "its treebank"),
    Row("the Polish dictionary: a new process", "annotate@pl-thorough", "annotate@pl", "start"),
    Row("`hmm-tagger tag --jobs 2`", "command --lemmas --jobs 2", "command --lemmas", "large.csv"),
    Row("a new process, one sentence", "nltk_adapters", "nltk", "start"),
    *(Row("`pos_tag`, a call a sentence", "pos_tag", peer, "brown") for peer in ("nltk", "fastnltk", "dictionary")),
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


class Measurement(NamedTuple):
    """Of one process."""

    seconds: float
    peak_mib: float


def _process(job: str, folder: Path, text: str, package: Path | None) -> tuple[str, list[str]]:
    """The code that does a job, and its arguments."""
    name, _, model = job.partition("@")
    if name == "train":
        return _COMMAND, training_arguments(model, "trained")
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


def _alternate(row: Row, folder: Path, released: Path | None, repeats: int) -> list[Measurement]:
    """The medians of our runs and of the peer's, which take turns."""
    sides = [(row.ours, None), (row.ours, released) if row.peer == RELEASED else (row.peer, None)]
    taken: list[list[Measurement]] = [[], []]
    for _ in range(repeats):
        for (name, package), runs in zip(sides, taken, strict=True):
            if sum(run.seconds for run in runs) < _ENOUGH_SECONDS:
                runs.append(_measure(name, folder, row.text, package))
    return [Measurement(*map(statistics.median, zip(*runs, strict=True))) for runs in taken]


def _table(wanted: list[Row], folder: Path, released: Path | None, repeats: int) -> Iterator[list[str]]:
    for row in wanted:
        try:
            ours, peer = _alternate(row, folder, released, repeats)
        except (RuntimeError, ImportError) as error:
            print(f"{row.peer} is left out: {error}", file=sys.stderr)
            continue
        peer_name = "the plain model" if row.peer.startswith(("annotate@", "train@")) else row.peer.partition("@")[0]
        times, peaks = f"{ours.seconds:.3g} / {peer.seconds:.3g}", f"{ours.peak_mib:.0f} / {peer.peak_mib:.0f}"
        yield [row.title, peer_name, row.text, f"{peer.seconds / ours.seconds:.3g} ×", times, peaks]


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
    wanted = [row for row in ROWS if re.search(asked.only, " ".join(row)) and (asked.released or row.peer != RELEASED)]
    # An installed package has its bytecode ready, and a checkout may not.
    for package in "spacy_hmm_tagger", "nltk_adapters":
        for folder in filter(None, (Path(__file__).parents[1], asked.released)):
            compileall.compile_dir(folder / package, quiet=1)
    print(f"Python {sys.version.split()[0]}, {os.cpu_count()} processors")
    headings = ["ours", "against", "input", "ratio", "seconds, ours / peer", "peak MiB"]
    with TemporaryDirectory() as scratch:
        (folder := Path(asked.keep or scratch).resolve()).mkdir(exist_ok=True)
        print_table(headings, _table(wanted, folder, asked.released, asked.repeats))


if __name__ == "__main__":
    main()
