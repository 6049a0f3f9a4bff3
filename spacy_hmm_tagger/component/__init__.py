"""The spaCy factories. spaCy imports this for every pipeline, so it loads no model and registers no extension."""

from collections.abc import Callable
from typing import Any

from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.util import registry

from ..languages.catalogue import ENGLISH
from ..spacy_insides.tokeniser import quick_tokenizer
from .chunks import add_noun_chunks
from .merging import merge_by_tags
from .names import accept_familiar_names
from .scoring import score_spans, score_tokens
from .spans import SpanComponent
from .tags import TagComponent
from .tokeniser import LearnedTokenizer, ModelTokenizer
from .word_tables import from_config, protect_tables

__all__ = ["SpanComponent", "TagComponent"]

Scorer = Callable[..., dict[str, Any]]


@registry.scorers("spacy_hmm_tagger.tagger_scorer.v1")
def make_tagger_scorer() -> Scorer:
    """Returns the default scorer of `hmm_tagger`."""
    return score_tokens


@registry.scorers("spacy_hmm_tagger.spans_scorer.v1")
def make_spans_scorer() -> Scorer:
    """Returns the default scorer of `hmm_spans`."""
    return score_spans


@registry.callbacks("spacy_hmm_tagger.noun_chunks.v1")
def make_noun_chunks_callback() -> Callable[[Language], Language]:
    """Lets `doc.noun_chunks` work from English tags, and `select_pipes` as usual, in `after_pipeline_creation`."""
    return lambda nlp: accept_familiar_names(merge_by_tags(add_noun_chunks(nlp)))


@registry.tokenizers("spacy_hmm_tagger.tokenizer.v1")
def make_tokenizer() -> Callable[[Language], Tokenizer]:
    """Returns the ready pipeline's tokeniser: a `spacy.tokenizer.Tokenizer` that gives the usual tokens sooner."""
    return quick_tokenizer


@registry.tokenizers("spacy_hmm_tagger.learned_tokenizer.v1")
def make_learned_tokenizer(
    lang: str | None, component: str | None = None
) -> Callable[[Language], LearnedTokenizer | ModelTokenizer]:
    """Cuts text as the model of a component does. With no component, it is the segmenter downloaded for `lang`."""
    if component:
        return lambda nlp: ModelTokenizer(nlp, lang or nlp.lang or "xx", component)
    return lambda nlp: LearnedTokenizer(nlp.vocab, lang or nlp.lang or "xx")


@registry.callbacks("spacy_hmm_tagger.familiar_names.v1")
def make_names_callback() -> Callable[[Language], Language]:
    """Serves `after_pipeline_creation` in any language: `select_pipes` works as usual, and English has noun chunks."""
    return lambda nlp: accept_familiar_names(
        merge_by_tags(add_noun_chunks(nlp, any_tagset=True)) if nlp.lang == ENGLISH else nlp
    )


@Language.factory(
    "hmm_tagger",
    assigns=["token.tag", "token.pos", "token.lemma", "token.morph", "token.is_sent_start", "doc.sents"],
    default_config={
        "model": None,
        "overwrite": True,
        "confidence": False,
        "lemmas": False,
        "morphology": False,
        "sentences": False,
        "lexicon": None,
        "ignore_case": False,
        "as_typed": False,
        "method": "hmm",
        "options": {},
        "tag_map": None,
        "scorer": {"@scorers": "spacy_hmm_tagger.tagger_scorer.v1"},
    },
    default_score_weights={"tag_acc": 1.0, "pos_acc": 0.0},
)
def make_hmm_tagger(
    nlp: Language,
    name: str,
    model: str | None,
    overwrite: bool,
    confidence: bool,
    lexicon: dict[str, Any] | str | None,
    method: str,
    options: dict[str, Any],
    tag_map: dict[str, str] | str | None,
    lemmas: bool | None = False,
    morphology: bool | None = False,
    sentences: bool = False,
    scorer: Callable | None = score_tokens,
    ignore_case: bool = False,
    as_typed: bool = False,
) -> TagComponent:
    """Makes the component `hmm_tagger`. `TagComponent` describes the config."""
    own_tokenizer = nlp.tokenizer if isinstance(nlp.tokenizer, LearnedTokenizer | ModelTokenizer) else None
    protect_tables(nlp, lexicon, tag_map)
    return TagComponent(
        nlp.vocab,
        name,
        lang=own_tokenizer.lang if own_tokenizer else nlp.lang,
        model=model,
        training={"method": method, **options},
        overwrite=overwrite,
        confidence=confidence,
        lexicon=from_config(lexicon),
        ignore_case=ignore_case,
        as_typed=as_typed,
        tag_map=from_config(tag_map),
        lemmas=lemmas,
        morphology=morphology,
        sentences=sentences,
        has_own_tokens=own_tokenizer is not None,
        scorer=scorer,
    )


@Language.factory(
    "hmm_spans",
    assigns=["doc.ents", "doc.spans", "token.ent_iob", "token.ent_type"],
    default_config={
        "model": None,
        "spans_key": None,
        "use_pos": False,
        "method": "hmm",
        "options": {},
        "scorer": {"@scorers": "spacy_hmm_tagger.spans_scorer.v1"},
    },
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
    scorer: Callable | None = score_spans,
) -> SpanComponent:
    """Makes the component `hmm_spans`. `SpanComponent` describes the config."""
    return SpanComponent(
        nlp.vocab,
        name,
        lang=nlp.lang,
        model=model,
        training={"method": method, **options},
        spans_key=spans_key,
        use_pos=use_pos,
        scorer=scorer,
    )
