"""Tagger: the one door into the core."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from .batches import label_sentences
from .decoder import Constraints, Decoder
from .errors import ModelFileError, TaggerError
from .models import METHODS, model_class
from .models.base import Labeller, Labels, Model, Run, no_progress
from .models.states import Column, States
from .models.training import TaggedSentence, prepare
from .storage import modelfile
from .storage.atomic import PathLike, atomic_write

BUNDLED_MODEL = Path(__file__).with_name("data") / "english.hmm"
# A word, or (word, pos) for a span model that was trained with a POS column.
Token = str | tuple[str, str]
_CARD_TYPES = {"method": str, "lang": str | None, "tokens": int, "needs_pos": bool, "description": str}


class Tagger:
    """A trained tagger. It never changes, so threads may share it. Get one from `load` or `train`.

    >>> Tagger.load().tag(["Dogs", "bark", "."])
    ['NNS', 'VBP', '.']
    """

    def __init__(self, _model: Model, _card: Mapping[str, Any], _lexicon: Mapping[str, Sequence[str]]) -> None:
        self._model, self._card, self._lexicon = _model, dict(_card), dict(_lexicon)
        self._decoder = Decoder(_model, _lexicon, _card["needs_pos"])
        self._labellers: dict[str, Labeller] = {}

    @classmethod
    def train(
        cls,
        tagged_sents: Iterable[TaggedSentence],
        method: str = "hmm",
        *,
        lang: str | None = None,
        tag_map: Mapping[str, str] | None = None,
        seed: int = 0,
        progress: Callable[[float], None] | None = None,
        **options: Any,
    ) -> "Tagger":
        """Learns from sentences of (word, tag) or (word, tag, upos).

        `tag_map` gives each tag's UPOS, where the tagset is not Penn's, Brown's or UD's. `progress` is called
        with the share of the work that is done. `options` are the method's own.
        """
        kind = model_class(method)
        valid = [name for name in inspect.signature(kind.train).parameters if name not in ("data", "run")]
        for name in sorted(set(options) - set(valid)):
            raise TaggerError(f"method {method!r} has no option {name!r}; it has {', '.join(valid) or 'none'}")
        if not isinstance(lang, str | None):
            raise TypeError("lang must be a language code such as 'fr'")
        data = prepare(tagged_sents, kind.normalise, tag_map=tag_map, pos_in_states=kind.pos_in_states)
        model = kind.train(data, Run(seed, progress or no_progress), **options)
        return cls(model, new_card(method, lang, len(data.words), needs_pos=bool(data.pos) and kind.reads_pos), {})

    @classmethod
    def load(cls, path: PathLike | None = None) -> "Tagger":
        """The model in a file, or the bundled English one, which is read only once."""
        if path is None:
            return _bundled()
        with open(path, "rb") as stream:
            start = stream.read(len(modelfile.MAGIC))
            if os.fstat(stream.fileno()).st_size > modelfile.MAX_BYTES:
                raise ModelFileError(f"{path} is larger than a model can be ({modelfile.MAX_BYTES >> 30} GiB)")
            if start != modelfile.MAGIC:
                return cls._decode(start, str(path))
            if not stream.seekable():
                return cls._decode(start + stream.read(modelfile.MAX_BYTES), str(path))
        return cls._decode(Path(path).read_bytes(), str(path))

    @classmethod
    def from_bytes(cls, data: bytes) -> "Tagger":
        return cls._decode(bytes(data), "the model")

    @classmethod
    def _decode(cls, data: bytes, source: str) -> "Tagger":
        parts = modelfile.decode(data, source)
        with modelfile.reading(source):
            card = parts["card"]
            if not all(isinstance(card[name], kind) for name, kind in _CARD_TYPES.items()):  # type: ignore[arg-type]
                raise ValueError("its card is malformed")
            if card["method"] not in METHODS:
                raise ModelFileError(f"{source} uses the method {card['method']!r} of a newer release; upgrade")
            states = States.from_json(parts["states"])
            return cls(model_class(card["method"]).from_parts(modelfile.within("model", parts), states), card, parts["lexicon"])

    def to_bytes(self) -> bytes:
        fields = {"card": self._card, "states": self._model.states.to_json(), "lexicon": self._lexicon}
        return modelfile.encode(fields | modelfile.nest("model", self._model.to_parts()))

    def save(self, path: PathLike) -> None:
        """Writes one file, whole or not at all."""
        with atomic_write(path) as stream:
            stream.write(self.to_bytes())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_bytes, (self.to_bytes(),)

    def __repr__(self) -> str:
        return f"<Tagger method={self.method!r} lang={self.lang!r} with {len(self.tags)} tags>"

    @property
    def method(self) -> str:
        return str(self._card["method"])

    @property
    def lang(self) -> str | None:
        lang: str | None = self._card["lang"]
        return lang

    @property
    def tags(self) -> tuple[str, ...]:
        return tuple(sorted(self._model.states.by_field["tag"]))

    @property
    def has_upos(self) -> bool:
        return self._model.states.has_upos

    def _labeller(self, column: str) -> Labeller:
        if column not in self._labellers:
            self._labellers[column] = self._decoder.labeller(Labels(self._model.states.column(column)))
        return self._labellers[column]

    def tag(self, words: Iterable[Token], *, column: Column = "tag", constraints: Constraints | None = None) -> list[str]:
        """One tag a token. `constraints` maps a token's position to its tag, or to a set of allowed tags."""
        if constraints is None:
            return self._labeller(column).one(words)
        labels = self._model.states.column(column)
        return [labels[state] for state in self._decoder.decode(words, self._decoder.allowed(constraints, column)).states]

    def tag_sents(self, sentences: Iterable[Iterable[Token]], *, column: Column = "tag", threads: int = 1) -> list[list[str]]:
        return label_sentences(self._labeller(column), sentences, threads)


def new_card(method: str, lang: str | None, tokens: int, *, needs_pos: bool = False, description: str = "") -> dict[str, Any]:
    return {"method": method, "lang": lang, "tokens": tokens, "needs_pos": needs_pos, "description": description}


def card_of(tagger: Tagger) -> Mapping[str, Any]:
    """For the wrappers, like `decoder_of`; neither is public."""
    return tagger._card


def decoder_of(tagger: Tagger) -> Decoder:
    return tagger._decoder


@cache
def _bundled() -> Tagger:
    return Tagger.load(BUNDLED_MODEL)
