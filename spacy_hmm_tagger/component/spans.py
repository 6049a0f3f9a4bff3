"""The component that writes `Doc.ents` or a span group."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from spacy.tokens import Doc, Span
from spacy.util import filter_spans
from spacy.vocab import Vocab

from ..errors import TaggerError
from ..tagger import Tagger
from ..tagsets import iob
from .base import ModelComponent, TrainingSentence
from .reading import sentence_ranges
from .scoring import score_spans


class SpanComponent(ModelComponent):
    """The component that `nlp.add_pipe("hmm_spans")` makes. Its config has these keys.

    Args:
        model: A model file that was trained on IOB labels.
        spans_key: The span group to write. By default it writes `doc.ents`, and keeps the entities that are there.
        use_pos: Whether to train on `tag_` as well as on the words.
        scorer: The function that `nlp.evaluate` calls, or None.
    """

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        *,
        lang: str | None,
        model: str | None,
        training: Mapping[str, Any],
        spans_key: str | None,
        use_pos: bool,
        scorer: Callable[..., dict[str, Any]] | None = score_spans,
    ) -> None:
        super().__init__(vocab, name, lang=lang, model=model, training=training, scorer=scorer)
        self._key, self._use_pos = spans_key, use_pos

    def _on_creation(self) -> None:
        # Pickles of release 0.1 have none.
        vars(self).setdefault("scorer", score_spans)

    @property
    def labels(self) -> tuple[str, ...]:
        """Returns the kinds of span that the model finds."""
        return tuple(sorted({tag[2:] for tag in self._known_tags() if tag != "O"}))

    def _scorer_options(self) -> dict[str, Any]:
        return {"spans_key": self._key}

    def _default(self) -> Tagger:
        raise TaggerError(f"'{self.name}' has no model: name one in its config, or train it with nlp.initialize")

    def _tokens(self, doc: Doc, with_pos: bool) -> Sequence[Any]:
        if with_pos and len(doc) and not doc.has_annotation("TAG"):
            raise TaggerError(f"'{self.name}' reads tag_, which is not set; put a tagger ahead of it in the pipeline")
        return [(token.text, token.tag_) if with_pos else token.text for token in doc]

    def _is_annotated(self, doc: Doc) -> bool:
        return len(doc) > 0 and (doc.has_annotation("ENT_IOB") if self._key is None else self._key in doc.spans)

    def _training_sentences(self, doc: Doc) -> Iterable[TrainingSentence]:
        given = filter_spans(doc.ents if self._key is None else doc.spans[self._key])
        labels = iob.from_spans([iob.Span(s.start, s.end, s.label_ or "SPAN") for s in given if s], len(doc))
        known = [label if self._key or token.ent_iob else None for token, label in zip(doc, labels, strict=True)]
        pairs = list(zip(self._tokens(doc, self._use_pos), known, strict=True))
        return [pairs[start:stop] for start, stop in sentence_ranges(doc)]

    def _preset_constraints(self, sentence: Span) -> dict[int, Any]:
        """An entity that is set already is given its own labels if the model has them, so that it informs the rest."""
        tags = set(self.tagger.tags)
        constraints: dict[int, Any] = {}
        for entity in sentence.ents if self._key is None else ():
            labels = iob.from_spans([iob.Span(0, len(entity), entity.label_)], len(entity))
            if not tags.issuperset(labels):
                labels = ["O"] * len(entity) if "O" in tags else []
            constraints.update(enumerate(labels, entity.start - sentence.start))
            if entity.end < sentence.end:
                constraints[entity.end - sentence.start] = {tag for tag in tags if not tag.startswith("I-")}
        return constraints

    def _find(self, doc: Doc) -> list[Span]:
        tokens, found = self._tokens(doc, self.tagger.engine.needs_pos), []
        is_taken = [self._key is None and token.ent_iob_ in ("B", "I") for token in doc]
        for start, stop in sentence_ranges(doc):
            constraints = self._preset_constraints(doc[start:stop]) if any(is_taken[start:stop]) else None
            spans = self.tagger.spans(tokens[start:stop], constraints=constraints)
            found += [Span(doc, start + span.start, start + span.end, span.label) for span in spans]
        return [span for span in found if not any(is_taken[span.start : span.end])]

    def predict(self, docs: Sequence[Doc]) -> list[list[Span]]:
        """Finds spans without changing the Docs.

        Args:
            docs: The Docs.

        Returns:
            Each Doc's new spans.

        Raises:
            TaggerError: There is no model, or it reads tags that the Docs lack.
        """
        return list(map(self._find, docs))

    def set_annotations(self, docs: Sequence[Doc], predictions: Sequence[list[Span]]) -> None:
        """Writes spans into Docs.

        Args:
            docs: The Docs.
            predictions: What `predict` gave for them.
        """
        for doc, spans in zip(docs, predictions, strict=True):
            if self._key is not None:
                doc.spans[self._key] = spans
                continue
            doc.set_ents(spans, default="unmodified")
            unset = [doc[token.i : token.i + 1] for token in doc if not token.ent_iob]
            doc.set_ents([], outside=unset, default="unmodified")
