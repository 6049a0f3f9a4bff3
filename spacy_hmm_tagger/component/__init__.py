"""The spaCy factories. spaCy imports this for every pipeline, so it loads no model."""

from typing import Any

from spacy.language import Language

from .spans import SpanComponent
from .tags import TagComponent

__all__ = ["SpanComponent", "TagComponent"]


@Language.factory(
    "hmm_tagger",
    assigns=["token.tag", "token.pos"],
    default_config={
        "model": None,
        "overwrite": True,
        "confidence": False,
        "lexicon": None,
        "method": "hmm",
        "options": {},
        "tag_map": None,
    },
    default_score_weights={"tag_acc": 1.0, "pos_acc": 0.0},
)
def make_hmm_tagger(
    nlp: Language,
    name: str,
    model: str | None,
    overwrite: bool,
    confidence: bool,
    lexicon: dict[str, str | list[str]] | str | None,
    method: str,
    options: dict[str, Any],
    tag_map: dict[str, str] | str | None,
) -> TagComponent:
    training = {"method": method, **options}
    return TagComponent(
        nlp.vocab,
        name,
        lang=nlp.lang,
        model=model,
        training=training,
        overwrite=overwrite,
        confidence=confidence,
        lexicon=lexicon,
        tag_map=tag_map,
    )


@Language.factory(
    "hmm_spans",
    assigns=["doc.ents", "doc.spans", "token.ent_iob", "token.ent_type"],
    default_config={"model": None, "spans_key": None, "use_pos": False, "method": "hmm", "options": {}},
    default_score_weights={"ents_f": 1.0, "ents_p": 0.0, "ents_r": 0.0},
)
def make_hmm_spans(
    nlp: Language,
    name: str,
    model: str | None,
    spans_key: str | None,
    use_pos: bool,
    method: str,
    options: dict[str, Any],
) -> SpanComponent:
    training = {"method": method, **options}
    return SpanComponent(
        nlp.vocab, name, lang=nlp.lang, model=model, training=training, spans_key=spans_key, use_pos=use_pos
    )
