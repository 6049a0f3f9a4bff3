"""Other libraries' trainable taggers, each behind the same two calls. A missing library raises ImportError."""

import random
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..corpus.selection import Sentence
from ..text.case import shape

TagFunction = Callable[[list[Any]], Sequence[str | None]]
Trainer = Callable[[list[Sentence]], TagFunction]


def _for_nltk(train: Callable[[list[Sentence]], Any]) -> Trainer:
    """NLTK's taggers read words alone, and return pairs."""

    def word(token: Any) -> str:
        return str(token[0] if isinstance(token, tuple) else token)

    def trainer(sentences: list[Sentence]) -> TagFunction:
        tagger = train([[(word(token), tag) for token, tag in sentence] for sentence in sentences])
        return lambda tokens: [tag for _, tag in tagger.tag(list(map(word, tokens)))]

    return trainer


def _perceptron(seed: int) -> Trainer:
    from nltk.tag.perceptron import PerceptronTagger

    def train(sentences: list[Sentence]) -> Any:
        tagger = PerceptronTagger(load=False)
        random.seed(seed)  # it shuffles with the global generator
        tagger.train(sentences, nr_iter=5)
        return tagger

    return _for_nltk(train)


def _tnt(seed: int) -> Trainer:
    from nltk.tag.tnt import TnT

    def train(sentences: list[Sentence]) -> Any:
        tagger = TnT(C=True)
        tagger.train(sentences)
        return tagger

    return _for_nltk(train)


def _nltk_hmm(seed: int) -> Trainer:
    from nltk.tag.hmm import HiddenMarkovModelTagger

    return _for_nltk(HiddenMarkovModelTagger.train)


def _crfsuite_features(tokens: Sequence[Any]) -> list[list[str]]:
    words = [token[0] if isinstance(token, tuple) else token for token in tokens]
    lowered = ["<s>", "<s>", *map(str.lower, words), "</s>", "</s>"]
    shapes = ["<s>", *map(shape, words), "</s>"]
    pos = ["<s>", "<s>", *(token[1] for token in tokens if isinstance(token, tuple)), "</s>", "</s>"]
    found = []
    for at, word in enumerate(words):
        window = lowered[at : at + 5]
        features = ["bias", f"word={word}", f"left={window[1]}|{window[2]}", f"right={window[2]}|{window[3]}"]
        features += [f"w{place}={near}" for place, near in enumerate(window)]
        features += [f"shape{place}={near}" for place, near in enumerate(shapes[at : at + 3])]
        features += [
            f"{side}{n}={cut}" for n in range(1, 5) for side, cut in (("p", window[2][:n]), ("s", window[2][-n:]))
        ]
        if len(pos) > 4:
            features += [f"pos{i}={'|'.join(pos[at + i : at + i + n])}" for n in (1, 2, 3) for i in range(6 - n)]
        found.append(features)
    return found


def _crfsuite(seed: int) -> Trainer:
    import pycrfsuite

    def train(sentences: list[Sentence]) -> TagFunction:
        trainer = pycrfsuite.Trainer(params={"c1": 0.05, "c2": 0.05, "max_iterations": 100}, verbose=False)
        for sentence in sentences:
            trainer.append(_crfsuite_features([token for token, _ in sentence]), [tag for _, tag in sentence])
        tagger = pycrfsuite.Tagger()
        with TemporaryDirectory() as folder:
            trainer.train(str(Path(folder, "model")))
            tagger.open(str(Path(folder, "model")))
        return lambda tokens: list(tagger.tag(_crfsuite_features(tokens)))

    return train


# Option value → (name in reports, a function of the seed that imports the library).
PEERS: dict[str, tuple[str, Callable[[int], Trainer]]] = {
    "perceptron": ("NLTK averaged perceptron", _perceptron),
    "tnt": ("NLTK TnT", _tnt),
    "nltk-hmm": ("NLTK HMM", _nltk_hmm),
    "crfsuite": ("CRFsuite", _crfsuite),
}
