"""The component that writes `Doc.ents` or a span group."""

from collections.abc import Iterable, Sequence
from typing import Any

from spacy.scorer import Scorer
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.util import filter_spans
from spacy.vocab import Vocab

from ..backend import Backend
from ..errors import TaggerError
from ..tagger import Tagger
from ..tagsets import iob
from .base import ModelComponent
from .reading import sentence_ranges


class SpanComponent(ModelComponent):
    def __init__(self, vocab: Vocab, name: str, *, spans_key: str | None, use_pos: bool, **shared: Any) -> None:
        super().__init__(vocab, name, **shared)
        self._key, self._use_pos = spans_key, use_pos

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted({tag[2:] for tag in self._known_tags() if tag != "O"}))

    def _default(self) -> Tagger:
        raise TaggerError(f"'{self.name}' has no model: name one in its config, or train it with nlp.initialize")

    def _spans(self, doc: Doc) -> Iterable[Span]:
        return doc.ents if self._key is None else doc.spans.get(self._key, ())

    def _tokens(self, doc: Doc, with_pos: bool) -> tuple[Sequence[Any], list[tuple[int, int]]]:
        words, sentences = [token.text for token in doc], sentence_ranges(doc)
        if with_pos and len(doc) and not doc.has_annotation("TAG"):
            raise TaggerError(f"'{self.name}' reads tag_, which is not set; put a tagger ahead of it in the pipeline")
        return (list(zip(words, (token.tag_ for token in doc), strict=True)) if with_pos else words), sentences

    def _sentences(self, doc: Doc) -> Iterable[Sequence[tuple[Any, ...]]]:
        if not len(doc) or not (doc.has_annotation("ENT_IOB") if self._key is None else self._key in doc.spans):
            return []
        spans = [
            iob.Span(span.start, span.end, span.label_ or "SPAN") for span in filter_spans(self._spans(doc)) if span
        ]
        labels = iob.from_spans(spans, len(doc))
        known = [label if self._key or token.ent_iob else None for token, label in zip(doc, labels, strict=True)]
        tokens, sentences = self._tokens(doc, self._use_pos)
        return [list(zip(tokens[start:stop], known[start:stop], strict=True)) for start, stop in sentences]

    def _find(self, doc: Doc) -> list[Span]:
        tokens, sentences = self._tokens(doc, Backend(self.tagger).needs_pos)
        return [
            Span(doc, start + span.start, start + span.end, span.label)
            for start, stop in sentences
            for span in self.tagger.spans(tokens[start:stop])
        ]

    def predict(self, docs: Sequence[Doc]) -> list[list[Span]]:
        return list(map(self._find, docs))

    def set_annotations(self, docs: Sequence[Doc], predictions: Sequence[list[Span]]) -> None:
        for doc, spans in zip(docs, predictions, strict=True):
            if self._key is None:
                doc.set_ents(spans)
            else:
                doc.spans[self._key] = spans

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        """`ents_f` and its kin, which `spacy train` weighs; for a span group also under that group's name."""
        scores = Scorer.score_spans(examples, "ents", getter=lambda doc, _: self._spans(doc))
        return scores | {name.replace("ents", f"spans_{self._key}"): v for name, v in scores.items() if self._key}
