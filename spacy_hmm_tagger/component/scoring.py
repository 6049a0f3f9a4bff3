"""The components' default scorers."""

from collections.abc import Iterable
from typing import Any

from spacy.scorer import Scorer, get_ner_prf
from spacy.tokens import Token
from spacy.training import Example


def _morph_key(token: Token, attribute: str) -> int:
    key: int = getattr(token, attribute).key
    return key


def score_tokens(
    examples: Iterable[Example], *, lemmas: bool = False, morphology: bool = False, sentences: bool = False, **_: Any
) -> dict[str, Any]:
    """Scores tags, and whatever else the component writes, under the names that spaCy's own components use."""
    examples = list(examples)
    scores = Scorer.score_token_attr(examples, "tag") | Scorer.score_token_attr(examples, "pos")
    if lemmas:
        scores |= Scorer.score_token_attr(examples, "lemma")
    if morphology:
        scores |= Scorer.score_token_attr(examples, "morph", getter=_morph_key)
        scores |= Scorer.score_token_attr_per_feat(examples, "morph", getter=_morph_key)
    if sentences:
        scores |= Scorer.score_spans(examples, "sents", has_annotation=lambda doc: doc.has_annotation("SENT_START"))
        del scores["sents_per_type"]
    return scores


def score_spans(examples: Iterable[Example], *, spans_key: str | None = None, **_: Any) -> dict[str, Any]:
    """Returns `ents_f` and its kin, which `spacy train` weighs, and for a span group also under its name.

    As with spaCy's `ner`, Docs and tokens that have no annotation are not scored.
    """
    if spans_key is None:
        return get_ner_prf(examples)
    scores = Scorer.score_spans(
        [example for example in examples if spans_key in example.reference.spans],
        "ents",
        getter=lambda doc, _: doc.spans.get(spans_key, ()),
    )
    return scores | {name.replace("ents", f"spans_{spans_key}"): value for name, value in scores.items()}
