"""The component that writes `Token.tag_` and `Token.pos_`."""

import struct
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from spacy.attrs import POS, TAG
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.scorer import Scorer
from spacy.strings import StringStore
from spacy.tokens import Doc, Span, Token
from spacy.training import Example
from spacy.vocab import Vocab

from ..corpus.libraries import doc_rows
from ..corpus.wordlists import read_tag_map
from ..decoder import Allowed, apply_labels
from ..models.base import Labeller, Labels
from ..normalise import normalise_word
from ..probabilities import Alternative, confidences
from ..tagger import Tagger, decoder_of
from .base import ModelComponent
from .reading import SentenceReader

if TYPE_CHECKING:
    from ..explain.trellis import Trellis

_SPACE_TAG = "_SP"
_WRITTEN: Any = [TAG, POS]
_PAIR = struct.Struct("=QQ")
# For one Doc: token × (tag, POS) as IDs, and the confidences if they are wanted.
Prediction = tuple[Any, Sequence[float]]

Token.set_extension("tag_confidence", default=None, force=True)


def _as_array(labels: Iterable[bytes]) -> np.ndarray:
    return np.frombuffer(b"".join(labels), np.uint64).reshape(-1, 2)


class _Binding(NamedTuple):
    """A model's labels as spaCy's IDs, whose strings are all in `strings`."""

    strings: StringStore | None
    labels: Labels
    labeller: Labeller
    read: SentenceReader


def score_tags(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    examples = list(examples)
    return Scorer.score_token_attr(examples, "tag") | Scorer.score_token_attr(examples, "pos")


class TagComponent(ModelComponent):
    def __init__(
        self,
        vocab: Vocab,
        name: str,
        *,
        overwrite: bool,
        confidence: bool,
        lexicon: Mapping[str, str | list[str]] | str | None,
        tag_map: Mapping[str, str] | str | None,
        **shared: Any,
    ) -> None:
        super().__init__(vocab, name, **shared)
        self.scorer = score_tags
        self._overwrite, self._confidence, self._lexicon, self._tag_map = overwrite, confidence, lexicon, tag_map
        self._binding: _Binding | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        return self._known_tags()

    def _default(self) -> Tagger:
        return Tagger.load()

    def _adapted(self, tagger: Tagger) -> Tagger:
        return tagger.with_lexicon(self._lexicon) if self._lexicon else tagger

    def _install(self, tagger: Tagger) -> None:
        super()._install(tagger)
        self._binding = None
        self._add_strings(self.vocab.strings)

    def _sentences(self, doc: Doc) -> Iterable[Sequence[tuple[Any, ...]]]:
        is_tagged = len(doc) and (doc.has_annotation("TAG") or doc.has_annotation("POS"))
        return [[row[:3] for row in rows] for rows in doc_rows(doc)] if is_tagged else []

    def _train(self, sentences: list[Sequence[tuple[Any, ...]]]) -> Tagger:
        tag_map = read_tag_map(self._tag_map) if isinstance(self._tag_map, str) else self._tag_map
        return Tagger.train(sentences, lang=self._lang, tag_map=tag_map, **self._training)

    def _add_strings(self, strings: StringStore) -> dict[str, int]:
        return {tag: strings.add(tag, allow_transient=False) for tag in ("", _SPACE_TAG, *self.tagger.tags)}  # type: ignore[call-arg]

    def _warn_of_misfit(self) -> None:
        if self.tagger.lang == "en" and self._lang not in ("en", "xx"):
            warnings.warn(
                f"'{self.name}' has an English model, but the pipeline's language is '{self._lang}'. Train one with "
                '`hmm-tagger train TREEBANK.conllu -o my.hmm`, and pass config={"model": "my.hmm"}.',
                stacklevel=2,
            )
        if not self.tagger.has_upos:
            warnings.warn(
                f"'{self.name}' leaves pos_ unset, because its model has no UPOS tags. Train it with a tag map "
                "(--tag-map, or tag_map in the config) to get them.",
                stacklevel=2,
            )

    def _bound(self, vocab: Vocab) -> _Binding:
        binding = self._binding
        if binding and binding.strings is vocab.strings:
            return binding
        decoder, ids = decoder_of(self.tagger), self._add_strings(vocab.strings)
        if binding is None:
            self._warn_of_misfit()
            by_state = [_PAIR.pack(ids[state.tag], POS_IDS[state.upos or ""]) for state in decoder.states.items]
            labels = Labels(by_state, {"": _PAIR.pack(ids[_SPACE_TAG], POS_IDS["SPACE"])})
            binding = _Binding(None, labels, decoder.labeller(labels), SentenceReader(decoder.model))
        # A tag that the text of a memory zone also holds goes with the zone, so it is added again next time.
        self._binding = binding._replace(strings=None if vocab.in_memory_zone else vocab.strings)  # type: ignore[attr-defined]
        return self._binding

    def _presets(self, tokens: Iterable[Token]) -> Allowed:
        """Tags already set, as constraints. A preset POS narrows them where the model knows the combination."""
        states, allowed = decoder_of(self.tagger).states, {}
        for place, token in enumerate([] if self._overwrite else tokens):
            if (token.tag or token.pos) and normalise_word(token.text):
                by_pos = states.by_field["upos"].get(token.pos_, frozenset())
                by_tag = states.matching(token.tag_, "tag") if token.tag else by_pos
                if by_tag:
                    allowed[place] = (by_tag & by_pos) or by_tag
        return allowed

    def _predict_with_care(self, doc: Doc) -> Prediction:
        """With constraints or confidence, which need the lattice."""
        binding, decoder = self._bound(doc.vocab), decoder_of(self.tagger)
        found: list[bytes] = []
        sureness: list[float] = []
        for words in binding.read(doc):
            decoding = decoder.decode(words, self._presets(doc[len(found) : len(found) + len(words)]))
            found += apply_labels(binding.labels, decoding, decoding.states)
            sureness += confidences(decoder, decoding, decoder.states.tags) if self._confidence else []
        return _as_array(found), sureness

    def predict(self, docs: Sequence[Doc]) -> list[Prediction]:
        if self._confidence or not self._overwrite:
            return list(map(self._predict_with_care, docs))
        if not docs:
            return []
        for vocab in {doc.vocab for doc in docs}:
            binding = self._bound(vocab)
        tagged = binding.labeller.many(list(chain.from_iterable(map(binding.read, docs))))
        ids = _as_array(chain.from_iterable(tagged))
        return [(ids[start:stop], ()) for start, stop in pairwise(accumulate(map(len, docs), initial=0))]

    def set_annotations(self, docs: Sequence[Doc], predictions: Sequence[Prediction]) -> None:
        has_upos = self.tagger.has_upos
        for doc, (ids, sureness) in zip(docs, predictions, strict=True):
            if not self._overwrite:
                preset = doc.to_array(_WRITTEN)
                ids = np.where(preset != 0, preset, ids)
            if has_upos:
                doc.from_array(_WRITTEN, ids)
            else:
                doc.from_array(_WRITTEN[:1], ids[:, :1])
            if sureness:
                for token, confidence in zip(doc, sureness, strict=True):
                    token._.tag_confidence = confidence

    def _question(self, sentence: Doc | Span) -> tuple[list[str], dict[int, set[str]]]:
        tags = decoder_of(self.tagger).states.tags
        spaces = [token.whitespace_ for token in sentence]
        words = decoder_of(self.tagger).model.with_spacing([token.text for token in sentence], spaces)
        return words, {place: {tags[state] for state in states} for place, states in self._presets(sentence).items()}

    def posteriors(self, sentence: Doc | Span) -> list[dict[str, float]]:
        words, constraints = self._question(sentence)
        return self.tagger.posteriors(words, constraints=constraints)

    def nbest(self, sentence: Doc | Span, n: int = 5) -> list[Alternative]:
        words, constraints = self._question(sentence)
        return self.tagger.nbest(words, n, constraints=constraints)

    def explain(self, sentence: Doc | Span) -> "Trellis":
        words, constraints = self._question(sentence)
        return self.tagger.explain(words, constraints=constraints)
