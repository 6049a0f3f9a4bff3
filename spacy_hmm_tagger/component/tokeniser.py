"""spaCy tokenisers that cut text as a model does."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..errors import TaggerError
from ..languages.conventions import conventions_of
from ..segmentation.layout import blocks
from ..segmentation.segmenter import Segmenter
from ..segmentation.tokenise import Tokeniser, Tokens
from ..storage import modelfile
from ..storage.atomic import PathLike, atomic_write
from ..tagger import Tagger
from .base import MODEL_FILE, ModelComponent


def _with_white_space(text: str, tokens: list[str], starts: list[int]) -> Iterator[tuple[str, bool]]:
    """As in spaCy, one space belongs to the token before it, and any other white space is a token of its own."""
    done = 0
    for token, start in zip(tokens, starts, strict=True):
        if done < start:
            yield text[done:start], False
        has_space = text.startswith(" ", start + len(token))
        yield token, has_space
        done = start + len(token) + has_space
    if done < len(text):
        yield text[done:], False


def set_writing_direction(vocab: Vocab, lang: str) -> None:
    """Tells displaCy of a right-to-left language that spaCy lacks, such as Yiddish."""
    if "right_to_left" in conventions_of(lang).traits:
        vocab.writing_system = {**vocab.writing_system, "direction": "rtl", "has_case": False}


class _Tokenizer:
    """What spaCy asks of a tokeniser."""

    vocab: Vocab

    def _tokens(self, text: str) -> Tokens:
        raise NotImplementedError

    def __call__(self, text: str) -> Doc:
        """Makes a Doc whose `text` is the same."""
        tokens = self._tokens(text)
        pairs = list(_with_white_space(text, tokens.words, tokens.starts.tolist()))
        return Doc(self.vocab, [word for word, _ in pairs], [has_space for _, has_space in pairs])

    def add_special_case(self, string: str, substrings: Iterable[Any]) -> None:
        """Raises `TaggerError`, which says what to do instead. spaCy's own tokeniser has this method."""
        raise TaggerError(
            f"this tokeniser follows its model, so it takes no special case for {string!r}. "
            "To keep it whole, list it in the lexicon. Or merge or split tokens with doc.retokenize() in a component "
            "before hmm_tagger, or use spaCy's tokeniser: spacy.blank(lang).add_pipe('hmm_tagger')"
        )

    def pipe(self, texts: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        """Returns a Doc for each text."""
        return map(self, texts)

    def to_bytes(self, **_: Any) -> bytes:
        raise NotImplementedError

    def to_disk(self, path: PathLike, **_: Any) -> None:
        """Writes `to_bytes` to a file."""
        with atomic_write(path) as stream:
            stream.write(self.to_bytes())


class ModelTokenizer(_Tokenizer):
    """Cuts text as `annotate` does, by whichever model and lexicon a component of its pipeline has at the time.

    The component saves the model. Only if the pipeline has lost its component does the tokeniser save one itself.
    """

    def __init__(self, nlp: Language, lang: str, component: str) -> None:
        self.vocab = nlp.vocab
        self.lang = lang
        self._nlp = nlp
        self._name = component
        self._last_component: ModelComponent | None = None
        self._spare: Tagger | None = None  # for a pipeline that was loaded without the component
        set_writing_direction(nlp.vocab, lang)

    def _component(self) -> ModelComponent | None:
        """Finds the one that is named, or else the first of ours, since it may have been renamed."""
        ours = {name: pipe for name, pipe in self._nlp.components if isinstance(pipe, ModelComponent)}
        found = ours.get(self._name) or next(iter(ours.values()), None)
        self._last_component = found or self._last_component
        return found

    def follow(self, read_model: Callable[[], Tagger]) -> None:
        """Takes note of the component, which may be removed later. If there is none, it reads the model itself."""
        if self._component() is None:
            self._spare = read_model()

    def _tagger(self) -> Tagger:
        if self._last_component:
            return self._last_component.tagger
        if self._spare is None:
            raise TaggerError(f"this tokeniser cuts text by the model of '{self._name}', which the pipeline lacks")
        return self._spare

    def _tokens(self, text: str) -> Tokens:
        component = self._component()
        if component and component.is_learning:
            # spaCy cuts the text of each training example, though only the reference Doc is learnt from.
            return Tokeniser(None).split([text])
        return self._tagger().engine.tokenise_text(text)

    def to_bytes(self, **_: Any) -> bytes:
        """Gives the name of the component that has the model, or else the model, laid out as a model file is."""
        if component := self._component():
            return modelfile.encode({"component": component.name})
        return modelfile.encode({"model": np.frombuffer(self._tagger().to_bytes(), np.uint8)})

    def _read(self, data: bytes, folder: Path | None) -> "ModelTokenizer":
        with modelfile.reading("the tokeniser"):
            parts = modelfile.decode(data, "the tokeniser")
            if "model" in parts:
                self.follow(lambda: Tagger.from_bytes(modelfile.checked(parts["model"], np.uint8, None).tobytes()))
            elif folder:
                self.follow(lambda: Tagger.load(folder / Path(parts["component"]).name / MODEL_FILE))
        return self

    def from_bytes(self, data: bytes, **_: Any) -> "ModelTokenizer":
        """Reads what `to_bytes` gave."""
        return self._read(data, None)

    def from_disk(self, path: PathLike, **_: Any) -> "ModelTokenizer":
        """Reads what `to_disk` gave, and the model beside it if the component is excluded."""
        return self._read(Path(path).read_bytes(), Path(path).parent)


class LearnedTokenizer(_Tokenizer):
    """A segmenter alone, which is what stored pipelines have. Until it is saved, it is that downloaded for `lang`."""

    def __init__(self, vocab: Vocab, lang: str, segmenter: Segmenter | None = None) -> None:
        self.vocab, self.lang, self._segmenter = vocab, lang, segmenter
        set_writing_direction(vocab, lang)

    @property
    def segmenter(self) -> Segmenter:
        """Finds the segmenter when it is first needed, since a pipeline may be opened where nothing is downloaded."""
        self._segmenter = self._segmenter or Tagger.load(lang=self.lang).engine.contents.segmenter
        if self._segmenter is None:
            raise TaggerError(f"the model for {self.lang!r} has no segmenter; run: hmm-tagger download {self.lang}")
        return self._segmenter

    def _tokens(self, text: str) -> Tokens:
        parts, part_starts = blocks(text)
        return self.segmenter.stages.tokeniser.split(parts).shifted(part_starts)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.vocab, self.lang), self.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self.from_bytes(state)

    def to_bytes(self, **_: Any) -> bytes:
        """Returns the segmenter, laid out as a model file is."""
        return modelfile.encode({"segmenter": self.segmenter.packed})

    def from_bytes(self, data: bytes, **_: Any) -> "LearnedTokenizer":
        """Reads what `to_bytes` gave."""
        with modelfile.reading("the tokeniser"):
            packed = modelfile.decode(data, "the tokeniser")["segmenter"]
            self._segmenter = Segmenter(modelfile.checked(packed, np.uint8, None), self.lang)
        return self

    def from_disk(self, path: PathLike, **_: Any) -> "LearnedTokenizer":
        """Reads what `to_disk` gave."""
        return self.from_bytes(Path(path).read_bytes())
