"""One tagger's first pass over one input, for speed.py. Loading is not timed.

It is run as a script, and uses only the public interface, so that it can time an earlier release too.
"""

import gc
import json
import os
import pickle
import sys
import time
from collections import deque
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

Pass = Callable[[], object]
_SENTENCE = ["The", "dog", "barks", "."]


def _one_by_one(function: Callable[[Any], object], items: list[Any]) -> Pass:
    function("The dog barks." if isinstance(items[0], str) else _SENTENCE)
    return lambda: deque(map(function, items), 0)


def _core_web_sm(**options: Any) -> Any:
    import spacy

    folder = Path(os.environ["HMM_TAGGER_DATA"], "en_core_web_sm")
    return spacy.load(folder if folder.exists() else "en_core_web_sm", **options)


def _pipeline(name: str) -> Any:
    import spacy

    if name == "en_core_web_sm's tagger":
        return _core_web_sm(enable=["tok2vec", "tagger", "attribute_ruler"])
    if name == "en_core_web_sm":
        return _core_web_sm(exclude=["ner"])
    if name == "ready pipeline":
        return spacy.load("spacy_hmm_tagger")
    nlp = spacy.blank("en")
    nlp.add_pipe("hmm_tagger", config={"overwrite": False} if name == "overwrite=False" else {})
    return nlp


def _spacy_pass(name: str, items: list[Any]) -> Pass:
    """On raw text the tokeniser is timed too."""
    from spacy.tokens import Doc

    nlp = _pipeline(name)
    nlp("The dog barks.")
    if isinstance(items[0], str):
        return lambda: deque(nlp.pipe(items), 0)
    docs = [Doc(nlp.vocab, words) for words in items]

    def run() -> object:
        stream: Any = docs
        for _, component in nlp.pipeline:
            stream = component.pipe(stream, batch_size=256) if hasattr(component, "pipe") else map(component, stream)
        return list(stream)

    return run


def _nltk_like(module: Any, items: list[Any]) -> Callable[[Any], object]:
    if not isinstance(items[0], str):
        function: Callable[[Any], object] = module.pos_tag
        return function
    if module.__name__ == "fastnltk":
        return lambda text: [module.pos_tag(module.word_tokenize(part)) for part in module.sent_tokenize(text)]
    # An untrained Punkt does the same work as the trained one, and needs no further data.
    sentences, words = module.PunktSentenceTokenizer().tokenize, module.NLTKWordTokenizer().tokenize
    return lambda text: [module.pos_tag(words(part)) for part in sentences(text)]


def _udpipe(path: str) -> Callable[[Any], object]:
    from ufal.udpipe import Model, Sentence

    model = Model.load(path)
    tokeniser = model.newTokenizer(Model.DEFAULT)

    def tag(text: str) -> None:
        tokeniser.setText(text)
        while tokeniser.nextSentence(sentence := Sentence()):
            model.tag(sentence, Model.DEFAULT)

    return tag


def _tagger_function(name: str, model: str | None) -> Callable[[Any], object]:
    from spacy_hmm_tagger import Tagger

    tagger = Tagger.load(model)
    if name == "the bundled model":
        return tagger.tag
    if name == "lexicon":
        return tagger.with_lexicon({"book": "NN", "can": ["MD", "NN"], "Fulton": "NNP"}).tag
    function: Callable[[Any], object] = getattr(tagger, name)
    return function


def _training_pass(name: str, sentences: list[Any]) -> Pass:
    from spacy_hmm_tagger import Tagger
    from spacy_hmm_tagger.evaluation.peers import PEERS

    import_module("scipy.optimize")
    train = PEERS["perceptron"][1](0) if name == "train perceptron" else Tagger.train
    return lambda: train(sentences)


def _frame_pass(name: str, texts: list[str]) -> Pass:
    """Takes a column of texts to a DataFrame with a row for each token, and the columns of `Tagger.table`."""
    from pandas import DataFrame

    columns = ["doc", "sentence", "word", "tag", "upos", "lemma", "morph", "start", "end"]
    if name.startswith("en_core_web_sm"):
        nlp = _core_web_sm(exclude=["parser", "ner"])

        def frame_of(texts: list[str]) -> object:
            # Without its parser it has no sentences.
            rows = [
                (number, 0, t.text, t.tag_, t.pos_, t.lemma_, str(t.morph), t.idx, t.idx + len(t))
                for number, doc in enumerate(nlp.pipe(texts))
                for t in doc
            ]
            return DataFrame(rows, columns=columns)
    else:
        tagger = import_module("spacy_hmm_tagger").Tagger.load()

        def frame_of(texts: list[str]) -> object:
            if name == "table":
                return DataFrame(tagger.table(texts))
            rows = [
                (number, place, *word)
                for number, text in enumerate(texts)
                for place, sentence in enumerate(tagger.annotate(text))
                for word in sentence
            ]
            return DataFrame(rows, columns=columns)

    frame_of(["The dog barks."])
    return lambda: frame_of(texts)


def _prepare(name: str, folder: Path, items: list[Any], model: str | None = None) -> Pass:
    if name == "table" or name.endswith("to a DataFrame"):
        return _frame_pass(name, items)
    if name in ("udpipe", "jieba"):
        return _one_by_one(_udpipe(model) if model else import_module("jieba").lcut, items)
    if name in ("pos_tag", "tag_text"):
        return _one_by_one(getattr(import_module("nltk_adapters"), name), items)
    if name in ("nltk", "fastnltk"):
        return _one_by_one(_nltk_like(import_module(name), items), items)
    if name == "dictionary":
        table = pickle.loads((folder / "dictionary.pickle").read_bytes())
        return _one_by_one(lambda words: list(zip(words, map(table.get, words))), items)  # noqa: B905
    if name in ("component", "overwrite=False") or name.startswith(("en_core_web_sm", "ready pipeline")):
        return _spacy_pass(name, items)
    if name.startswith("train"):
        return _training_pass(name, items)
    if name in ("one thread", "two threads"):
        tagger = import_module("spacy_hmm_tagger").Tagger.load()
        return lambda: tagger.tag_sents(items, threads=1 if name == "one thread" else 2)
    return _one_by_one(_tagger_function(name, model), items)


def main() -> None:
    """Prints the seconds that the pass took."""
    name, path = sys.argv[1], Path(sys.argv[2])
    run = _prepare(name, path.parent, json.loads(path.read_text("utf-8")), *sys.argv[3:])
    gc.collect()
    start = time.perf_counter()
    kept = run()
    print(time.perf_counter() - start)
    del kept


if __name__ == "__main__":
    main()
