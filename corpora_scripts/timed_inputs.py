"""Writes the texts and trains the models that speed.py times. Each is made when a row first needs it."""

import csv
import json
import os
import pickle
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from nltk.tokenize.treebank import TreebankWordDetokenizer

from spacy_hmm_tagger import read_corpus
from spacy_hmm_tagger.corpus.formats.conllu import COLUMNS, read_blocks
from spacy_hmm_tagger.engine import batched
from spacy_hmm_tagger.storage.lines import read_lines

from .data import data_folder, raw_text, ud, ud_file, words_of
from .real_text_scores import news
from .split_tokens import cut_at_spaces

_LARGE_TABLE_BYTES = 50_000_000
_THOROUGH = ["--dictionary", "auto", "--option", "context=true"]
# Each model's treebank, split and flags. Polish has the largest dictionary, and Czech stands in for its corpus.
MODELS = {
    "fr": ("fr_sequoia", "train", []),
    "fr-thorough": ("fr_sequoia", "train", _THOROUGH),
    "zh": ("zh_gsdsimp", "dev", []),
    "pl": ("cs_cac", "dev", ["--lang", "pl"]),
    "pl-thorough": ("cs_cac", "dev", ["--lang", "pl", *_THOROUGH]),
}


def _large_treebank(folder: Path) -> Path:
    """Writes 200,000 words of Portuguese without their fine tags, which are too many for a model."""
    path = folder / "pt_bosque-large.conllu"
    if not path.exists():
        rows = (line.text.split("\t") for line in read_lines(data_folder() / "ud" / f"{path.name}.gz"))
        lines = ("\t".join([*row[:4], "_", *row[5:]] if len(row) == len(COLUMNS) else row) for row in rows)
        path.write_text("\n".join(lines) + "\n", "utf-8")
    return path


def training_arguments(model: str, output: str | Path, folder: Path) -> list[str]:
    """Returns the arguments with which `hmm-tagger` trains a model."""
    if model == "pt-large":
        return ["train", str(_large_treebank(folder)), "--lang", "pt", *_THOROUGH, "-o", str(output)]
    if model == "treebank":
        return ["train", "nltk:treebank", "-o", str(output)]
    treebank, split, flags = MODELS[model]
    return ["train", str(ud_file(treebank, split).resolve()), *flags, "-o", str(output)]


def clean_clone(commit: str, folder: Path) -> Path:
    """Checks a commit of this repository out afresh."""
    clone = folder / "clone"
    shutil.rmtree(clone, ignore_errors=True)
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", Path(__file__).parents[1], clone], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=clone, check=True)
    return clone


def _train_udpipe(path: Path) -> None:
    """Three passes give a model of the usual size and speed, in a few minutes."""
    from ufal import udpipe

    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(ud_file("fr_sequoia", "train").read_text("utf-8"))
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.push_back(sentence)
    model = udpipe.Trainer.train(
        "morphodita_parsito", sentences, udpipe.Sentences(), "epochs=3", "iterations=3", "none"
    )
    path.write_bytes(model)


def model_file(model: str, folder: Path, package: Path | None) -> Path:
    """`package` is a folder that holds another release, which trains a model of its own."""
    path = folder / f"{model}{'-released' * bool(package)}.model"
    if not path.exists() and model == "udpipe":
        _train_udpipe(path)
    elif not path.exists():
        command = [sys.executable, "-m", "spacy_hmm_tagger", *training_arguments(model, path, folder)]
        subprocess.run(command, check=True, capture_output=True, cwd=folder, env=environment(package))
    return path


def environment(package: Path | None) -> dict[str, str]:
    """Returns the environment for a process that runs in another folder."""
    paths = {name: os.path.abspath(os.environ[name]) for name in ("HMM_TAGGER_DATA", "NLTK_DATA") if name in os.environ}
    return os.environ | paths | ({"PYTHONPATH": str(package.resolve())} if package else {})


@cache
def _brown(part: str = "") -> list[list[str]]:
    return words_of(read_corpus(f"nltk:brown{part}"))


def _paragraphs(sentences: list[str], space: str) -> list[str]:
    return [space.join(ten) for ten in batched(sentences, 10)]


def _prose(sentences: list[list[str]]) -> list[str]:
    return _paragraphs(list(map(TreebankWordDetokenizer().detokenize, sentences)), " ")


def _sentence_texts(treebank: str, *splits: str) -> list[str]:
    blocks = (block for split in splits for block in read_blocks(read_lines(ud_file(treebank, split))))
    return [block.text for block in blocks if block.text]


_ITEMS: dict[str, Callable[[], list[Any]]] = {
    "brown": _brown,
    "brown in lower case": lambda: [[word.lower() for word in words] for words in _brown()],
    "GUM dev": lambda: words_of(ud("en_gum", "dev")),
    "GUM dev cut at spaces": lambda: [[chunk.text for chunk in cut_at_spaces(words)] for words in ud("en_gum", "dev")],
    "news": lambda: _brown(":news"),
    "tagged EWT": lambda: ud("en_ewt", "train", "upos"),
    "raw brown": lambda: _prose(_brown()),
    "raw news": lambda: _prose(_brown(":news")),
    "EWT train": lambda: words_of(ud("en_ewt", "train")),
    "news paragraphs": lambda: raw_text("news"),
    "requests": lambda: raw_text("requests"),
    "6,000 requests": lambda: raw_text("requests")[:6000],
    "wikipedia": lambda: raw_text("wikipedia"),
    "French news": lambda: list(map(" ".join, news("fr"))),
    "French speech": lambda: _sentence_texts("fr_parisstories", "train"),
    "Sequoia dev and test": lambda: _paragraphs(_sentence_texts("fr_sequoia", "dev", "test"), " "),
    "Chinese test": lambda: _paragraphs(_sentence_texts("zh_gsdsimp", "test"), ""),
}


def _write_table(path: Path, least_bytes: int) -> None:
    lines = raw_text("wikipedia")
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(["id", "text"])
        for _ in range(least_bytes // sum(map(len, lines)) + 1):
            writer.writerows(enumerate(lines))


def input_file(name: str, folder: Path) -> Path:
    """Returns a file for the command if the name has a suffix, and else JSON, where no two tokens share a string."""
    path = folder / (name if "." in name else f"{name}.json")
    if path.exists():
        return path
    if name.endswith(".csv"):
        _write_table(path, _LARGE_TABLE_BYTES)
    elif name == "brown.text":
        path.write_text("\n\n".join(_prose(_brown())) + "\n", "utf-8")
    elif name == "dictionary.pickle":
        path.write_bytes(pickle.dumps({token[0]: token[1] for row in _ITEMS["tagged EWT"]() for token in row}))
    else:
        path.write_text(json.dumps(_ITEMS[name]()), "utf-8")
    return path
