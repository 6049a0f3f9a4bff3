"""Tagger: the one door into the core."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .batches import label_sentences
from .corpus.wordlists import read_lexicon
from .decoder import Constraints, Decoder, Decoding
from .errors import ModelFileError, TaggerError
from .models import METHODS, model_class
from .models.base import Labeller, Labels, Model, Run, no_progress
from .models.states import Column, States
from .models.training import TaggedSentence, prepare
from .probabilities import Alternative, confidences, distributions, likeliest
from .storage import modelfile
from .storage.atomic import PathLike, atomic_write
from .tagsets.iob import Span, to_spans

if TYPE_CHECKING:
    from .explain.trellis import Trellis
    from .textbook import Textbook

BUNDLED_MODEL = Path(__file__).with_name("data") / "english.hmm"
# A word, or (word, pos) for a span model that was trained with a POS column.
Token = str | tuple[str, str]
_CARD_TYPES = {"method": str, "lang": str | None, "tokens": int, "needs_pos": bool, "description": str}


class Tagger:
    """A trained tagger. It never changes, so threads may share it. Get one from `load` or `train`.

    >>> Tagger.load().tag(["Birds", "sing", "."])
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
        shape = {"pos_in_states": kind.pos_in_states, "one_state_a_tag": kind.one_state_a_tag}
        data = prepare(tagged_sents, kind.normalise, tag_map=tag_map, inherited=None, **shape)
        model = kind.train(data, Run(seed, progress or no_progress), **options)
        return cls(model, new_card(method, lang, len(data.words), needs_pos=bool(data.pos) and kind.reads_pos), {})

    @classmethod
    def from_tables(
        cls,
        start: Mapping[str, float],
        transitions: Mapping[str, Mapping[str, float]],
        emissions: Mapping[str, Mapping[str, float]],
        end: Mapping[str, float] | None = None,
        unknown: Mapping[str, float] | None = None,
    ) -> "Tagger":
        """A textbook HMM from start[tag], transitions[tag][next tag] and emissions[tag][word].

        `end` gives it an end state. `unknown` is each tag's probability of a word that its emissions do not list.
        """
        from .models.tables import from_tables

        return cls(from_tables(start, transitions, emissions, end, unknown), new_card("bigram", None, 0), {})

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
            if not all(isinstance(card[name], kind) for name, kind in _CARD_TYPES.items()):
                raise ValueError("its card is malformed")
            if card["method"] not in METHODS:
                raise ModelFileError(f"{source} uses the method {card['method']!r} of a newer release; upgrade")
            states = States.from_json(parts["states"])
            return cls(
                model_class(card["method"]).from_parts(modelfile.within("model", parts), states), card, parts["lexicon"]
            )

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

    def _decoding(
        self, words: Iterable[Token], column: str, constraints: Constraints | None
    ) -> tuple[Decoding, Sequence[str]]:
        return self._decoder.decode(words, self._decoder.allowed(constraints, column)), self._model.states.column(
            column
        )

    def tag(
        self, words: Iterable[Token], *, column: Column = "tag", constraints: Constraints | None = None
    ) -> list[str]:
        """One tag a token. `constraints` maps a token's position to its tag, or to a set of allowed tags."""
        if constraints is None:
            return self._labeller(column).one(words)
        decoding, labels = self._decoding(words, column, constraints)
        return [labels[state] for state in decoding.states]

    def tag_sents(
        self, sentences: Iterable[Iterable[Token]], *, column: Column = "tag", threads: int = 1
    ) -> list[list[str]]:
        return label_sentences(self._labeller(column), sentences, threads)

    def spans(self, words: Iterable[Token], *, constraints: Constraints | None = None) -> list[Span]:
        """For a model trained on IOB labels: (start, end, label), where start:end is a slice of `words`."""
        if not self._model.states.is_iob:
            raise TaggerError("this model was not trained on IOB labels, so it finds no spans")
        return to_spans(self.tag(words, constraints=constraints))

    def confidence(
        self, words: Iterable[Token], *, column: Column = "tag", constraints: Constraints | None = None
    ) -> list[tuple[str, float]]:
        """The tags of `tag`, each with its probability."""
        decoding, labels = self._decoding(words, column, constraints)
        tags = (labels[state] for state in decoding.states)
        return list(zip(tags, confidences(self._decoder, decoding, labels), strict=True))

    def posteriors(
        self, words: Iterable[Token], *, column: Column = "tag", constraints: Constraints | None = None
    ) -> list[dict[str, float]]:
        """For each token, its candidate tags and their probabilities, likeliest first."""
        found = distributions(self._decoder, *self._decoding(words, column, constraints))
        return [dict(sorted(distribution.items(), key=lambda item: -item[1])) for distribution in found]

    def nbest(
        self, words: Iterable[Token], n: int = 5, *, column: Column = "tag", constraints: Constraints | None = None
    ) -> list[Alternative]:
        """Up to n distinct tag sequences, likeliest first, each as (tags, probability)."""
        decoding, labels = self._decoding(words, column, constraints)
        found = likeliest(self._decoder, decoding, labels, n)
        return [Alternative([labels[state] for state in states], probability) for states, probability in found]

    def explain(
        self, words: Iterable[Token], *, column: Column = "tag", constraints: Constraints | None = None
    ) -> "Trellis":
        from .explain.trellis import build_trellis

        return build_trellis(self._decoder, *self._decoding(words, column, constraints))

    def with_lexicon(
        self, lexicon: Mapping[str, str | Iterable[str]] | PathLike, *, encoding: str | None = None
    ) -> "Tagger":
        """A new tagger in which each listed word takes one of its listed tags. `lexicon` is a dict or a file."""
        if not isinstance(lexicon, Mapping):
            lexicon = read_lexicon(lexicon, frozenset(self.tags), encoding)
        merged: dict[str, set[str]] = {}
        for word, tags in lexicon.items():
            if not (key := self._model.normalise([word])[0]):
                raise TaggerError("the lexicon holds a blank word")
            merged.setdefault(key, set()).update([tags] if isinstance(tags, str) else tags)
        return Tagger(self._model, self._card, self._lexicon | {word: sorted(tags) for word, tags in merged.items()})

    def update(
        self,
        tagged_sents: Iterable[TaggedSentence],
        weight: float = 1,
        *,
        tag_map: Mapping[str, str] | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> "Tagger":
        """A new HMM that has also seen these sentences, each counted `weight` times. They may bring new tags."""
        if not 1e-6 <= weight <= 1e6:
            raise TaggerError(f"the weight must be from 0.000001 to 1,000,000, not {weight!r}")
        model = self._model
        shape = {"pos_in_states": model.pos_in_states, "one_state_a_tag": model.one_state_a_tag}
        data = prepare(tagged_sents, model.normalise, tag_map=tag_map, inherited=model.states, **shape)
        if model.reads_pos and bool(data.pos) != self._card["needs_pos"]:
            raise TaggerError("the sentences must have a POS column exactly if the model was trained with one")
        card = self._card | {"tokens": self._card["tokens"] + len(data.words)}
        if card["description"]:
            card["description"] += f"\nThis copy was trained further, on {len(data.words):,} more tokens.\n"
        return Tagger(model.updated(data, weight, Run(0, progress or no_progress)), card, self._lexicon)

    @property
    def textbook(self) -> "Textbook":
        """The likelihood, tables and samples of a `bigram` model."""
        from .textbook import Textbook

        return Textbook(self._decoder)

    def baum_welch(
        self, sentences: Iterable[Iterable[str]], iterations: int = 10, *, tolerance: float = 1e-9
    ) -> "Tagger":
        """A new `bigram` model, re-estimated on untagged text until the log likelihood gains less than `tolerance`."""
        from .textbook import baum_welch

        return Tagger(baum_welch(self.textbook, sentences, iterations, tolerance), self._card, self._lexicon)


def new_card(
    method: str, lang: str | None, tokens: int, *, needs_pos: bool = False, description: str = ""
) -> dict[str, Any]:
    return {"method": method, "lang": lang, "tokens": tokens, "needs_pos": needs_pos, "description": description}


def card_of(tagger: Tagger) -> Mapping[str, Any]:
    """For the wrappers, like `decoder_of`; neither is public."""
    return tagger._card


def decoder_of(tagger: Tagger) -> Decoder:
    return tagger._decoder


@cache
def _bundled() -> Tagger:
    return Tagger.load(BUNDLED_MODEL)
