"""The component that writes `Token.tag_` and `Token.pos_`."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from spacy.attrs import POS, TAG
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.scorer import Scorer
from spacy.strings import StringStore
from spacy.tokens import Doc, Span, Token
from spacy.training import Example
from spacy.vocab import Vocab

from ..backend import Allowed, Backend
from ..corpus.libraries import doc_rows
from ..corpus.wordlists import read_tag_map
from ..probabilities import Alternative
from ..tagger import Tagger
from .base import ModelComponent
from .reading import DocReader

if TYPE_CHECKING:
    from ..explain.trellis import Trellis

_SPACE_TAG = "_SP"
_WRITTEN: Any = [TAG, POS]
# For one Doc: token × (tag, POS) as IDs, and the confidences if they are wanted.
Prediction = tuple[Any, Sequence[float]]

Token.set_extension("tag_confidence", default=None, force=True)


class _Binding(NamedTuple):
    """A model's labels as spaCy's IDs, whose strings are all in `strings`."""

    strings: StringStore | None
    backend: Backend
    ids: np.ndarray  # state × (tag, POS); the boundary's row is for white space
    reader: DocReader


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
        ids = self._add_strings(vocab.strings)
        if binding is None:
            self._warn_of_misfit()
            backend = Backend(self.tagger)
            by_state = [(ids[state.tag], POS_IDS[state.upos or ""]) for state in backend.states.items[1:]]
            table = np.array([(ids[_SPACE_TAG], POS_IDS["SPACE"]), *by_state], np.uint64)
            binding = _Binding(None, backend, table, DocReader())
        # A tag that the text of a memory zone also holds goes with the zone, so it is added again next time.
        self._binding = binding._replace(strings=None if vocab.in_memory_zone else vocab.strings)  # type: ignore[attr-defined]
        return self._binding

    def _presets(self, backend: Backend, ids: np.ndarray, strings: StringStore) -> Allowed:
        """Tags already set, as constraints. A preset POS narrows them where the model knows the combination."""
        allowed, by_field = {}, backend.states.by_field
        for place in np.flatnonzero(ids.any(axis=1)).tolist():
            tag, pos = (strings[number] for number in ids[place].tolist())
            by_pos = by_field["upos"].get(pos, frozenset())
            by_tag = by_field["tag"].get(tag, by_pos)
            if by_tag:
                allowed[place] = (by_tag & by_pos) or by_tag
        return allowed

    def _predict(self, docs: Sequence[Doc], vocab: Vocab) -> list[Prediction]:
        _, backend, table, reader = self._bound(vocab)
        run = reader.read(docs, [] if self._overwrite else _WRITTEN)
        allowed = None if self._overwrite else self._presets(backend, run.extras, vocab.strings)
        tagging = backend.tag_run(run.words, run.stops, run.spaces, allowed, "tag" if self._confidence else None)
        ids = table[tagging.states * ~tagging.blanks]
        if not self._overwrite:
            ids = np.where(run.extras != 0, run.extras, ids)
        confidences = [] if tagging.confidences is None else tagging.confidences.tolist()
        return [(ids[start:stop], confidences[start:stop]) for start, stop in pairwise([0, *run.doc_stops])]

    def predict(self, docs: Sequence[Doc]) -> list[Prediction]:
        return [
            found for vocab, same in groupby(docs, lambda doc: doc.vocab) for found in self._predict(list(same), vocab)
        ]

    def set_annotations(self, docs: Sequence[Doc], predictions: Sequence[Prediction]) -> None:
        has_upos = self.tagger.has_upos
        for doc, (ids, confidences) in zip(docs, predictions, strict=True):
            if has_upos:
                doc.from_array(_WRITTEN, ids)
            else:
                doc.from_array(_WRITTEN[:1], ids[:, :1])
            if confidences:
                for token, confidence in zip(doc, confidences, strict=True):
                    token._.tag_confidence = confidence

    def _input(self, sentence: Doc | Span) -> tuple[list[str], list[str], Allowed]:
        presets = np.array([(token.tag, token.pos) for token in sentence], np.uint64).reshape(-1, 2)
        allowed = {} if self._overwrite else self._presets(Backend(self.tagger), presets, sentence.vocab.strings)
        return [token.text for token in sentence], [token.whitespace_ for token in sentence], allowed

    def posteriors(self, sentence: Doc | Span) -> list[dict[str, float]]:
        return Backend(self.tagger).posteriors(*self._input(sentence))

    def nbest(self, sentence: Doc | Span, n: int = 5) -> list[Alternative]:
        return Backend(self.tagger).nbest(*self._input(sentence), n)

    def explain(self, sentence: Doc | Span) -> "Trellis":
        return Backend(self.tagger).explain(*self._input(sentence))
