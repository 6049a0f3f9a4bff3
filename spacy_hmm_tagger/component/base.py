"""What both components share: holding a model, training it, and saving it with the pipeline."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from spacy.errors import Errors
from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..engine import batched, check_options
from ..engine.contents import Contents, read_file
from ..errors import TaggerError
from ..spacy_insides.training_loop import is_under_spacy_train
from ..storage.atomic import PathLike, atomic_write
from ..tagger import Tagger

TrainingSentence = Sequence[tuple[Any, ...]]
MODEL_FILE = "model.hmm"
_STREAMED_SAMPLE = 100
_BATCH = 128  # more Docs than this would leave the cache between reading and writing
# These are arguments of `Tagger.train` itself, which the config's options may also set.
_TRAINING_ARGUMENTS = ("method", "seed", "progress", "dictionary", "author", "licence")


def _restore(kind: type["ModelComponent"], attributes: dict[str, Any]) -> "ModelComponent":
    component = kind.__new__(kind)
    component.__setstate__(attributes)
    return component


class ModelComponent(Pipe):
    """A pipeline component with a `Tagger` inside."""

    # The hashes of the texts that `initialize` learnt from, and whether `update` has warned.
    _learnt: frozenset[int] = frozenset()
    _has_warned = False
    # Whether `initialize` is reading its examples, so that the model to come is not there yet.
    is_learning = False

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        *,
        lang: str | None,
        model: str | None,
        training: Mapping[str, Any],
        scorer: Callable[..., dict[str, Any]] | None,
    ) -> None:
        check_options(training["method"], {key: training[key] for key in training.keys() - _TRAINING_ARGUMENTS})
        self.vocab, self.name, self.scorer = vocab, name, scorer
        self._lang, self._path, self._training = lang, model, dict(training)
        self._tagger: Tagger | None = None
        self._loaded: Tagger | None = None
        # A saved pipeline brings its own model, so trouble with the named file counts only once it is needed.
        if model is not None and os.path.isfile(model):
            with suppress(TaggerError, OSError):
                self._loaded = Tagger.load(model)

    def __reduce__(self) -> tuple[Any, ...]:
        # A downloaded model may not be there where the pickle is opened, so it is read now.
        self._known_tags()
        # The binding holds compiled objects, and is made again on first use.
        return _restore, (type(self), vars(self) | {"name": self.name, "_binding": None, "_learnt": frozenset()})

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        for name, value in attributes.items():
            setattr(self, name, value)
        self._on_creation()

    def _on_creation(self) -> None:
        """Runs when the component is unpickled, too."""

    def _default(self) -> Tagger:
        """Returns the model when the config names none and nothing was trained."""
        raise NotImplementedError

    def _adapted(self, tagger: Tagger) -> Tagger:
        """Returns a model from the config or from training, with the config's additions."""
        return tagger

    def _install(self, tagger: Tagger) -> None:
        self._tagger, self._loaded = tagger, None

    def _describe_in(self, nlp: Language) -> None:
        """Runs when a new model has been trained in a pipeline."""

    def _saved(self) -> Contents:
        """Gives the model with whatever must be saved beside it."""
        return self.tagger.engine.contents

    def _install_saved(self, contents: Contents) -> None:
        self._install(Tagger(contents))

    def _is_annotated(self, doc: Doc) -> bool:
        """Says whether a reference Doc has anything to teach."""
        raise NotImplementedError

    def _training_sentences(self, doc: Doc) -> Iterable[TrainingSentence]:
        raise NotImplementedError

    def _scorer_options(self) -> dict[str, Any]:
        raise NotImplementedError

    def _train(self, sentences: list[TrainingSentence]) -> Tagger:
        return Tagger.train(sentences, lang=self._lang, segmenter="rules", **self._training)

    @property
    def tagger(self) -> Tagger:
        """Returns the model. Assign another `Tagger` to replace it."""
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
        """Works out each Doc's annotations."""
        raise NotImplementedError

    def set_annotations(self, docs: Sequence[Doc], predictions: Sequence[Any]) -> None:
        """Writes what `predict` gave."""
        raise NotImplementedError

    def __call__(self, doc: Doc) -> Doc:
        """Annotates one Doc.

        Args:
            doc: The Doc, which is changed in place.

        Returns:
            The same Doc.
        """
        self.set_annotations([doc], self.predict([doc]))
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = _BATCH) -> Iterator[Doc]:
        """Annotates many Docs, which is faster than one at a time.

        A batch that fails is done again Doc by Doc. If the error handler lets a Doc pass, it goes on as it came.

        Args:
            stream: The Docs.
            batch_size: The most Docs to take at once.

        Yields:
            The same Docs, in order.
        """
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

    def _references(self, examples: Any, method: str) -> Iterator[Doc]:
        name = f"{self.name}.{method}"
        if not isinstance(examples, Iterable):
            raise TypeError(Errors.E978.format(name=name, types=type(examples)))
        for example in examples:
            if not isinstance(example, Example):
                raise TypeError(Errors.E978.format(name=name, types=type(example)))
            yield example.reference

    def initialize(self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None) -> None:
        """Trains a new model. Without annotated examples, as from `spacy assemble`, the model stays as it is.

        Args:
            get_examples: A function that gives all the training examples.
            nlp: The pipeline.

        Raises:
            TypeError: `get_examples` is not a function that gives `Example`s.
            TaggerError: The examples cannot be learnt from, or spaCy hands over only a sample of them.
        """
        if not callable(get_examples):
            raise TypeError(Errors.E930.format(method=f"{self.name}.initialize", obj=type(get_examples)))
        sentences: list[TrainingSentence] = []
        docs, learnt = 0, set()
        self.is_learning = True
        try:
            for doc in self._references(get_examples(), "initialize"):
                docs += 1
                if self._is_annotated(doc):
                    sentences += self._training_sentences(doc)
                    learnt.add(hash(doc.text.encode(errors="replace")))
        finally:
            self.is_learning = False
        if sentences and docs == _STREAMED_SAMPLE and nlp and nlp.config["training"].get("max_epochs") == -1:
            raise TaggerError(
                f"with max_epochs = -1, spaCy hands '{self.name}' only the first {_STREAMED_SAMPLE} docs, and it "
                "learns in one pass over what it is given; set training.max_epochs to 0 or more"
            )
        if sentences:
            self._install(self._adapted(self._train(sentences)))
            self._learnt = frozenset(learnt)
            if nlp:
                self._describe_in(nlp)

    def update(
        self, examples: Iterable[Example], *, drop: float = 0.0, sgd: Any = None, losses: dict[str, float] | None = None
    ) -> dict[str, float]:
        """Changes nothing, since the model learns in `initialize`. It warns once if that leaves examples unlearnt.

        Args:
            examples: A batch from `nlp.update`.
            drop: Is not used.
            sgd: Is not used.
            losses: The pipeline's losses.

        Returns:
            `losses`, unchanged.
        """
        if not self._has_warned and not is_under_spacy_train():
            references = self._references(examples, "update")
            if any(
                self._is_annotated(doc) and hash(doc.text.encode(errors="replace")) not in self._learnt
                for doc in references
            ):
                self._has_warned = True
                warnings.warn(
                    f"nlp.update does not train '{self.name}', which learns in one pass. Give all the examples to "
                    "nlp.initialize(lambda: examples), or add to its model with "
                    "component.tagger = component.tagger.update(sentences).",
                    stacklevel=3,
                )
        return {} if losses is None else losses

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        """Scores predictions with the config's scorer.

        Args:
            examples: Each has a predicted Doc and a reference Doc.

        Returns:
            The scores by name; none if the scorer is None.
        """
        return self.scorer(examples, **{**self._scorer_options(), **_}) if self.scorer else {}

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Serialises the model.

        Args:
            exclude: With "model" in it, nothing is written.

        Returns:
            The contents of a model file.
        """
        return b"" if "model" in exclude else self._saved().to_bytes()

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> "ModelComponent":
        """Replaces the model.

        Args:
            data: What `to_bytes` gave.
            exclude: With "model" in it, nothing is read.

        Returns:
            The component.

        Raises:
            ModelFileError: The bytes are no model.
        """
        if "model" not in exclude:
            self._install_saved(Contents.from_bytes(bytes(data), "the model"))
        return self

    def to_disk(self, path: PathLike, *, exclude: Iterable[str] = ()) -> None:
        """Saves the model.

        Args:
            path: A folder, which is made if need be.
            exclude: With "model" in it, no model is written.
        """
        Path(path).mkdir(parents=True, exist_ok=True)
        if "model" not in exclude:
            with atomic_write(Path(path, MODEL_FILE)) as stream:
                stream.write(self.to_bytes())

    def from_disk(self, path: PathLike, *, exclude: Iterable[str] = ()) -> "ModelComponent":
        """Replaces the model.

        Args:
            path: A folder that `to_disk` wrote.
            exclude: With "model" in it, nothing is read.

        Returns:
            The component.

        Raises:
            ModelFileError: The folder's model is damaged or too new.
        """
        if "model" not in exclude:
            self._install_saved(read_file(os.path.join(path, MODEL_FILE)))
        return self
