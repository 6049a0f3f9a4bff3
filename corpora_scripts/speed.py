"""Speed and memory as ratios to other taggers. Every measurement is a first pass, in a process of its own."""

import argparse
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

from spacy_hmm_tagger import Tagger, read_corpus

from .data import data_folder, print_table, ud, words_of

# Each process reports its own peak: the one that the system keeps for a child includes its parent's.
_PEAK = "\nprint(next(line for line in open('/proc/self/status') if line.startswith('VmHWM')).split()[1])"
_ONE_SENTENCE = "from {} import pos_tag; pos_tag('The dog barks at night .'.split())"
# (measurement, ours, peer, input)
RATIOS = [
    ("`pos_tag`, all of Brown", "pos_tag", "nltk", "brown"),
    ("`pos_tag`, EWT test", "pos_tag", "nltk", "ewt"),
    ("`pos_tag`, all of Brown", "pos_tag", "fastnltk", "brown"),
    ("`pos_tag_sents`, all of Brown", "pos_tag_sents", "fastnltk batch", "brown"),
    ("`pos_tag`, EWT test", "pos_tag", "tnt", "ewt"),
    ("`pos_tag`, all of Brown", "pos_tag", "dictionary", "brown"),
    ("spaCy component, a Doc a sentence", "component", "en_core_web_sm", "news"),
    ("spaCy component, ten sentences a Doc", "component", "en_core_web_sm", "paragraphs"),
    ("`tag_sents` on two threads, all of Brown", "two threads", "one thread", "brown"),
    ("training, EWT UPOS", "train hmm", "train perceptron", "train"),
    ("training, a tenth of Brown", "train a tenth", "train hmm", "train on brown"),
    *((f"method `{method}`, Brown news", method, "nltk", "news") for method in ("memm", "perceptron", "crf")),
]


class Measurement(NamedTuple):
    seconds: float
    peak_mib: float


def _run(*arguments: str) -> tuple[list[str], float]:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", *arguments], capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stderr.strip().splitlines()[-1])
    return done.stdout.split(), time.perf_counter() - start


def _measure(name: str, folder: Path, text: str) -> Measurement:
    if text == "start":
        printed, seconds = _run(_ONE_SENTENCE.format(name) + _PEAK)
        return Measurement(seconds, int(printed[-1]) / 1024)
    printed, _ = _run("from corpora_scripts.timed_pass import main; main()" + _PEAK, name, str(folder), text)
    return Measurement(float(printed[-2]), int(printed[-1]) / 1024)


def _write_inputs(folder: Path, methods: set[str]) -> dict[str, int]:
    """Returns each input's tokens."""
    news, train = words_of(read_corpus("nltk:brown:news")), ud("en_ewt", "train", "upos")
    brown = read_corpus("nltk:brown")
    texts = {
        "brown": words_of(brown),
        "train on brown": brown,
        "ewt": words_of(ud("en_ewt", "test")),
        "news": news,
        "paragraphs": [[word for words in news[at : at + 10] for word in words] for at in range(0, len(news), 10)],
        "train": train,
    }
    for name, sentences in texts.items():
        # JSON gives every token a string of its own, as a tokeniser does.
        (folder / f"{name}.json").write_text(json.dumps(sentences))
    (folder / "dictionary.pickle").write_bytes(
        pickle.dumps({token[0]: token[1] for tokens in train for token in tokens})
    )
    for method in methods:
        Tagger.train(train, method).save(folder / f"{method}.hmm")
    return {name: sum(map(len, sentences)) for name, sentences in texts.items()}


def rows(only: str, repeats: int) -> Iterator[list[str]]:
    wanted = [
        row
        for row in [*RATIOS, ("a new process, one sentence", "nltk_adapters", "nltk", "start")]
        if re.search(only, " ".join(row))
    ]
    with TemporaryDirectory() as name:
        tokens = _write_inputs(Path(name), {row[1] for row in wanted if row[0].startswith("method")})
        taken: dict[tuple[str, str], list[Measurement]] = {}

        def median(tagger: str, text: str) -> Measurement:
            """A pass of many seconds evens out by itself, and is not repeated."""
            runs = taken.setdefault((tagger, text), [])
            while len(runs) < repeats and sum(run.seconds for run in runs) < 15:
                runs.append(_measure(tagger, Path(name), text))
            return Measurement(*map(statistics.median, zip(*runs, strict=True)))

        for title, ours, peer, text in wanted:
            try:
                pair = median(ours, text), median(peer, text)
            except RuntimeError as error:
                print(f"{peer} is left out: {error}", file=sys.stderr)
                continue
            is_timed = text.startswith(("start", "train"))
            rates = [
                f"{run.seconds:.2f} s" if is_timed else f"{tokens[text] / run.seconds / 1000:,.0f}k/s" for run in pair
            ]
            peaks = " / ".join(f"{run.peak_mib:.0f}" for run in pair)
            yield [title, peer, f"{pair[1].seconds / pair[0].seconds:.3g} ×", *rates, peaks]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run the rows that match this regular expression")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    data_folder()
    print(f"Python {sys.version.split()[0]}, {os.cpu_count()} processors")
    print_table(
        ["ours", "against", "ratio", "ours", "peer", "peak MiB, ours / peer"], rows(arguments.only, arguments.repeats)
    )
