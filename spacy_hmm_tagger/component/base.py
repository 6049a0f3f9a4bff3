"""What both components share: holding a model, training it, and saving it with the pipeline."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..backend import batched, check_method
from ..errors import TaggerError
from ..storage.atomic import PathLike
from ..tagger import Tagger

_MODEL_FILE = "model.hmm"
_STREAMED_SAMPLE = 100
_BATCH = 128  # more Docs than this would leave the cache between reading and writing


def _restore(kind: type["ModelComponent"], attributes: dict[str, Any]) -> "ModelComponent":
    component = kind.__new__(kind)
    for name, value in attributes.items():
        setattr(component, name, value)
    return component


class ModelComponent(Pipe):
    def __init__(
        self, vocab: Vocab, name: str, *, lang: str | None, model: str | None, training: Mapping[str, Any]
    ) -> None:
        check_method(training["method"])
        self.vocab, self.name = vocab, name
        self._lang, self._path, self._training = lang, model, dict(training)
        self._tagger: Tagger | None = None
        self._loaded: Tagger | None = None
        # A saved pipeline brings its own model, so trouble with the named file counts only once it is needed.
        if model is not None and os.path.isfile(model):
            with suppress(TaggerError, OSError):
                self._loaded = Tagger.load(model)

    def __reduce__(self) -> tuple[Any, ...]:
        # The binding holds compiled objects, and is made again on first use.
        return _restore, (type(self), vars(self) | {"name": self.name, "_binding": None})

    def _default(self) -> Tagger:
        """The model when the config names none and nothing was trained."""
        raise NotImplementedError

    def _adapted(self, tagger: Tagger) -> Tagger:
        """A model from the config or from training, with the config's additions."""
        return tagger

    def _install(self, tagger: Tagger) -> None:
        self._tagger, self._loaded = tagger, None

    def _sentences(self, doc: Doc) -> Iterable[Sequence[tuple[Any, ...]]]:
        """A reference Doc as training sentences; none if it is not annotated."""
        raise NotImplementedError

    def _train(self, sentences: list[Sequence[tuple[Any, ...]]]) -> Tagger:
        return Tagger.train(sentences, lang=self._lang, **self._training)

    @property
    def tagger(self) -> Tagger:
        """The model. Assign another to replace it."""
        if self._tagger is None:
            self._install(self._adapted(self._loaded or (Tagger.load(self._path) if self._path else self._default())))
        assert self._tagger is not None
        return self._tagger

    @tagger.setter
    def tagger(self, tagger: Tagger) -> None:
        self._install(tagger)

    def _known_tags(self) -> tuple[str, ...]:
        """spaCy asks for labels before it loads a saved model, when the config's files may be gone."""
        with suppress(TaggerError, OSError):
            return self.tagger.tags
        return ()

    def predict(self, docs: Sequence[Doc]) -> Sequence[Any]:
        raise NotImplementedError

    def set_annotations(self, docs: Sequence[Doc], predictions: Sequence[Any]) -> None:
        raise NotImplementedError

    def __call__(self, doc: Doc) -> Doc:
        self.set_annotations([doc], self.predict([doc]))
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = _BATCH) -> Iterator[Doc]:
        """A batch that fails is done again Doc by Doc. If the error handler lets one pass, it goes on as it came."""
        for docs in batched(stream, min(batch_size, _BATCH)):
            try:
                self.set_annotations(docs, self.predict(docs))
            except Exception:
                for doc in docs:
                    try:
                        self(doc)
                    except Exception as error:
                        self.get_error_handler()(self.name, self, [doc], error)
            yield from docs

    def initialize(self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None) -> None:
        """Trains on the examples. Without annotated ones, as from `spacy assemble`, the model stays."""
        sentences: list[Sequence[tuple[Any, ...]]] = []
        docs = 0
        for example in get_examples():
            sentences += self._sentences(example.reference)
            docs += 1
        if sentences and docs == _STREAMED_SAMPLE and nlp and nlp.config["training"].get("max_epochs") == -1:
            raise TaggerError(
                f"with max_epochs = -1, spaCy hands '{self.name}' only the first {_STREAMED_SAMPLE} docs, and it "
                "learns in one pass over what it is given; set training.max_epochs to 0 or more"
            )
        if sentences:
            self._install(self._adapted(self._train(sentences)))

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return self.tagger.to_bytes()

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> "ModelComponent":
        self._install(Tagger.from_bytes(data))
        return self

    def to_disk(self, path: PathLike, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        self.tagger.save(Path(path, _MODEL_FILE))

    def from_disk(self, path: PathLike, *, exclude: Iterable[str] = ()) -> "ModelComponent":
        self._install(Tagger.load(Path(path, _MODEL_FILE)))
        return self
