"""One tagger's first pass over one input, for speed.py. Loading is not timed."""

import gc
import json
import pickle
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

Pass = Callable[[], object]


def _by_sentence(tag: Callable[[Any], object], sentences: list[Any]) -> Pass:
    def run() -> None:
        for words in sentences:
            tag(words)

    tag(["."])
    return run


def _pipeline(name: str, sentences: list[Any]) -> Pass:
    import spacy
    from spacy.tokens import Doc

    from .data import spacy_pipeline

    nlp = spacy.blank("en") if name == "component" else spacy_pipeline("tok2vec", "tagger", "attribute_ruler")
    if name == "component":
        nlp.add_pipe("hmm_tagger")
    nlp(".")
    docs = [Doc(nlp.vocab, words) for words in sentences]

    def run() -> object:
        stream: Any = docs
        for _, component in nlp.pipeline:
            stream = component.pipe(stream, batch_size=256) if hasattr(component, "pipe") else map(component, stream)
        return list(stream)

    return run


def _prepare(name: str, folder: Path, sentences: list[Any]) -> Pass:
    if name in ("pos_tag", "nltk", "fastnltk"):
        return _by_sentence(import_module("nltk_adapters" if name == "pos_tag" else name).pos_tag, sentences)
    if name in ("pos_tag_sents", "fastnltk batch"):
        tag_sents = import_module("nltk_adapters" if name == "pos_tag_sents" else "fastnltk").pos_tag_sents
        tag_sents([["."]])
        return lambda: tag_sents(sentences)
    if name == "dictionary":
        table = pickle.loads((folder / "dictionary.pickle").read_bytes())
        return _by_sentence(lambda words: list(zip(words, map(table.get, words))), sentences)  # noqa: B905
    if name in ("component", "en_core_web_sm"):
        return _pipeline(name, sentences)
    from spacy_hmm_tagger import Tagger
    from spacy_hmm_tagger.evaluation.peers import PEERS

    if name == "tnt":
        return _by_sentence(PEERS["tnt"][1](0)(json.loads((folder / "train.json").read_text())), sentences)
    if name.startswith("train"):
        import_module("scipy.optimize")
        train = PEERS["perceptron"][1](0) if name == "train perceptron" else Tagger.train
        return lambda: train(sentences[:: 10 if name == "train a tenth" else 1])
    if name in ("one thread", "two threads"):
        tagger = Tagger.load()
        return lambda: tagger.tag_sents(sentences, threads=1 if name == "one thread" else 2)
    return _by_sentence(Tagger.load(folder / f"{name}.hmm").tag, sentences)


def main() -> None:
    name, folder, text = sys.argv[1:]
    run = _prepare(name, Path(folder), json.loads(Path(folder, f"{text}.json").read_text()))
    gc.collect()
    start = time.perf_counter()
    kept = run()
    print(time.perf_counter() - start)
    del kept
