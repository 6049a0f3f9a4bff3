"""Speed and memory as ratios to other taggers. Every measurement is a first pass, in a process of its own."""

import argparse
import compileall
import json
import os
import pickle
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from nltk.tokenize.treebank import TreebankWordDetokenizer

from spacy_hmm_tagger import read_corpus
from spacy_hmm_tagger.engine import batched

from .data import data_folder, print_table, ud, words_of

RELEASED = "a6acff8"
# Each process reports its own peak: the one that the system keeps for a child includes its parent's.
_REPORT_PEAK = (
    "import atexit; atexit.register(lambda: print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]))"
)
_TIMED_PASS = f"import runpy; runpy.run_path({str(Path(__file__).with_name('timed_pass.py'))!r}, run_name='__main__')"
_COMMAND = "from spacy_hmm_tagger.cli import main; main()"
# A pass of many seconds evens out by itself, and is not repeated.
_ENOUGH_SECONDS = 15


class Row(NamedTuple):
    """One ratio. The peer RELEASED is the same job, done by that commit."""

    title: str
    ours: str
    peer: str
    text: str


ROWS = [
    Row("`pos_tag`, a call a sentence", "pos_tag", RELEASED, "brown"),
    Row("the component, a Doc a sentence", "component", RELEASED, "brown"),
    Row("`hmm-tagger tag --input tokens`", "command", RELEASED, "brown.tokens"),
    Row("`hmm-tagger tag` on raw text", "command", RELEASED, "brown.text"),
    Row("a new process, one sentence", "nltk_adapters", RELEASED, "start"),
    Row("a new process, one sentence", "nltk_adapters", "nltk", "start"),
    *(Row("`pos_tag`, a call a sentence", "pos_tag", peer, "brown") for peer in ("nltk", "fastnltk", "dictionary")),
    Row("the component, a Doc a sentence", "component", "en_core_web_sm's tagger", "news"),
    *(Row("`tag_text`", "tag_text", peer, "raw news") for peer in ("nltk", "fastnltk")),
    *(Row("the ready pipeline", "ready pipeline", "en_core_web_sm", text) for text in ("raw news", "raw brown")),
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


def _measure(name: str, folder: Path, text: str, package: Path | None) -> Measurement:
    """`package` is a folder that holds another release."""
    if text == "start":
        code, arguments = f"from {name} import pos_tag; pos_tag('The dog barks at night .'.split())", []
    elif name.startswith("command"):
        (folder / "tagged").unlink(missing_ok=True)
        code, arguments = _COMMAND, ["tag", text, "--input", text.split(".")[1], "-o", "tagged", *name.split()[1:]]
    else:
        code, arguments = _TIMED_PASS, [name, f"{text}.json"]
    environment = os.environ | {"HMM_TAGGER_DATA": str(data_folder().resolve())}
    environment |= {"PYTHONPATH": str(package.resolve())} if package else {}
    command, start = [sys.executable, "-c", f"{_REPORT_PEAK}\n{code}", *arguments], time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False, cwd=folder, env=environment)
    whole = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(done.stderr.strip().splitlines()[-1])
    printed = done.stdout.split()
    return Measurement(float(printed[-2]) if code == _TIMED_PASS else whole, int(printed[-1]) / 1024)


def _paragraphs(sentences: list[list[str]]) -> list[str]:
    """The sentences as prose, ten at a time."""
    detokenise = TreebankWordDetokenizer().detokenize
    return [" ".join(map(detokenise, ten)) for ten in batched(sentences, 10)]


def _write_inputs(folder: Path) -> dict[str, int]:
    """Returns how many tokens each input has."""
    train = ud("en_ewt", "train", "upos")
    brown, news = words_of(read_corpus("nltk:brown")), words_of(read_corpus("nltk:brown:news"))
    prose = _paragraphs(brown)
    texts = {"brown": brown, "news": news, "tagged EWT": train}
    for name, items in (texts | {"raw brown": prose, "raw news": _paragraphs(news)}).items():
        # JSON gives every token a string of its own, as a tokeniser does.
        (folder / f"{name}.json").write_text(json.dumps(items), "utf-8")
    (folder / "brown.tokens").write_text("".join(f"{' '.join(words)}\n" for words in brown), "utf-8")
    (folder / "brown.text").write_text("\n\n".join(prose) + "\n", "utf-8")
    (folder / "dictionary.pickle").write_bytes(pickle.dumps({token[0]: token[1] for row in train for token in row}))
    sizes = {name: sum(map(len, sentences)) for name, sentences in texts.items()}
    return (
        sizes | dict.fromkeys(("raw brown", "brown.tokens", "brown.text"), sizes["brown"]) | {"raw news": sizes["news"]}
    )


def _alternate(row: Row, folder: Path, released: Path | None, repeats: int) -> list[Measurement]:
    """The medians of our runs and of the peer's, which take turns."""
    sides = [(row.ours, None), (row.ours, released) if row.peer == RELEASED else (row.peer, None)]
    taken: list[list[Measurement]] = [[], []]
    for _ in range(repeats):
        for (name, package), runs in zip(sides, taken, strict=True):
            if sum(run.seconds for run in runs) < _ENOUGH_SECONDS:
                runs.append(_measure(name, folder, row.text, package))
    return [Measurement(*map(statistics.median, zip(*runs, strict=True))) for runs in taken]


def _table(wanted: list[Row], released: Path | None, repeats: int) -> Iterator[list[str]]:
    with TemporaryDirectory() as name:
        tokens = _write_inputs(Path(name))
        for row in wanted:
            try:
                ours, peer = pair = _alternate(row, Path(name), released, repeats)
            except RuntimeError as error:
                print(f"{row.peer} is left out: {error}", file=sys.stderr)
                continue
            is_timed = row.text == "start" or row.ours.startswith(("train", "command"))
            rates = [
                f"{run.seconds:.2f} s" if is_timed else f"{tokens[row.text] / run.seconds / 1000:,.0f}k/s"
                for run in pair
            ]
            peaks = f"{ours.peak_mib:.0f} / {peer.peak_mib:.0f}"
            yield [row.title, row.peer, row.text, f"{peer.seconds / ours.seconds:.3g} ×", " / ".join(rates), peaks]


def main() -> None:
    """Prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run the rows that match this regular expression")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--released", type=Path, help=f"a folder into which commit {RELEASED} has been installed")
    asked = parser.parse_args()
    if asked.released and not (asked.released / "spacy_hmm_tagger").is_dir():
        parser.error(f"{asked.released} does not hold the package")
    wanted = [row for row in ROWS if re.search(asked.only, " ".join(row)) and (asked.released or row.peer != RELEASED)]
    # An installed package has its bytecode ready, and a checkout may not.
    for package in "spacy_hmm_tagger", "nltk_adapters":
        for folder in filter(None, (Path(__file__).parents[1], asked.released)):
            compileall.compile_dir(folder / package, quiet=1)
    print(f"Python {sys.version.split()[0]}, {os.cpu_count()} processors")
    headings = ["ours", "against", "input", "ratio", "ours / peer", "peak MiB"]
    print_table(headings, _table(wanted, asked.released, asked.repeats))


if __name__ == "__main__":
    main()
