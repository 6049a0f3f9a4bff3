"""Counts the instructions that each route takes for a token, with Valgrind. Unlike timings, counts repeat."""

import argparse
import json
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from .data import print_table
from .timed_inputs import environment, input_file, model_file

_COUNTED_PASS = Path(__file__).with_name("counted_pass.py").read_text("utf-8")


class Row(NamedTuple):
    """A first pass over an input of timed_inputs.py, with a call for each item."""

    route: str
    text: str
    model: str = ""  # the bundled one


ROWS = [
    Row("pos_tag", "EWT train"),
    Row("pos_tag", "GUM dev"),
    Row("pos_tag", "GUM dev cut at spaces"),
    Row("lemmatize", "EWT train"),
    Row("annotate", "news paragraphs"),
    Row("annotate", "requests"),
    Row("annotate", "French news", "fr-thorough"),
    Row("annotate", "French speech", "fr-thorough"),
    Row("ready pipeline", "6,000 requests"),
]


def _total(path: Path) -> int:
    return int(path.read_text("utf-8").rpartition("summary:")[2])


def counts(rows: list[Row], folder: Path, package: Path | None) -> list[float]:
    """Instructions for each token, or in raw text for each word between spaces. `package` holds another release."""
    jobs = [
        [row.route, str(input_file(row.text, folder)), row.model and str(model_file(row.model, folder, package))]
        for row in rows
    ]
    valgrind = ["valgrind", "-q", "--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={folder}/%p.counts"]
    command = [*valgrind, sys.executable, "-c", _COUNTED_PASS, json.dumps(jobs)]
    variables = {**environment(package), "PYTHONHASHSEED": "0"}
    printed = subprocess.run(command, stdout=subprocess.PIPE, check=True, cwd=folder, env=variables).stdout
    (idle_child, _), *passes = json.loads(printed)
    idle = _total(folder / f"{idle_child}.counts")
    return [(_total(folder / f"{child}.counts") - idle) / tokens for child, tokens in passes]


def main() -> None:
    """Prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="count the rows that match this regular expression")
    parser.add_argument("--released", type=Path, help="a folder into which another commit has been installed")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the inputs and models for another run")
    asked = parser.parse_args()
    if asked.released and not (asked.released / "spacy_hmm_tagger").is_dir():
        parser.error(f"{asked.released} does not hold the package")
    rows = [row for row in ROWS if re.search(asked.only, " ".join(row))]
    with TemporaryDirectory() as scratch:
        (folder := Path(asked.keep or scratch).resolve()).mkdir(exist_ok=True)
        ours = counts(rows, folder, None)
        theirs = counts(rows, folder, asked.released) if asked.released else []
    cells = [[row.route, row.text, f"{count:,.0f}"] for row, count in zip(rows, ours, strict=True)]
    for row_cells, count, other in zip(cells, ours, theirs, strict=False):
        row_cells += [f"{other:,.0f}", f"{other / count:.2f}"]
    comparison = ["the other commit", "times fewer"] if theirs else []
    print_table(["route", "input", "instructions a token", *comparison], cells)


if __name__ == "__main__":
    main()
