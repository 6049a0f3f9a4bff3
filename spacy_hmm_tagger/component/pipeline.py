"""The ready pipelines: the English one, one for each downloaded language, and one for any model file."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from spacy import util
from spacy.attrs import ORTH
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.vocab import Vocab
from thinc.api import Config

from ..errors import TaggerError
from ..languages.catalogue import ENGLISH, two_letter_code
from ..storage.atomic import PathLike
from ..storage.resources import read_resource
from ..tagger import Tagger
from .base import ModelComponent
from .meta import meta_of, package_word
from .names import COMPONENT, Names, names_to_enable
from .tokeniser import ModelTokenizer, set_writing_direction
from .word_tables import TABLE_KEYS, for_config


def _overridden(settings: Config, config: Mapping[str, Any]) -> Config:
    """Returns the ready pipeline's config with the user's overrides, whose keys may be nested, dotted or both."""

    def override(section: dict[str, Any], path: list[str], value: Any) -> None:
        name, *rest = path
        if name not in section and (rest or section is settings):
            raise TaggerError(f"the pipeline's config has no section {name!r}")
        if rest:
            override(section[name], rest, value)
        elif name in TABLE_KEYS:
            section[name] = for_config(value)
        elif isinstance(value, Mapping) and name in section and not any(key.startswith("@") for key in value):
            for key, item in value.items():
                override(section[name], key.split("."), item)
        else:
            section[name] = value

    for key, value in config.items():
        override(settings, key.split("."), value)
    return settings


def _spacy_language(lang: str) -> type[Language]:
    """spaCy's multi-language class stands in for a language that it lacks."""
    try:
        return util.get_lang_class(two_letter_code(lang) or lang)
    except (ImportError, AttributeError):  # the second is for a code that names another module of spacy.lang
        return util.get_lang_class("xx")


def _for_tagger(tagger: Tagger, lang: str) -> dict[str, Any]:
    """Lists what differs from the English config."""
    return {
        "nlp.lang": _spacy_language(lang).lang,
        "nlp.tokenizer": {"@tokenizers": "spacy_hmm_tagger.learned_tokenizer.v1", "lang": lang, "component": COMPONENT},
        "nlp.after_pipeline_creation": {"@callbacks": "spacy_hmm_tagger.familiar_names.v1"},
        f"components.{COMPONENT}.lemmas": "lemma" in tagger.engine.columns,
        f"components.{COMPONENT}.morphology": "morph" in tagger.engine.columns,
    }


def _set_up_download(settings: Config, tagger: Tagger, lang: str) -> dict[str, Any]:
    """Changes the English config to suit a downloaded language, and returns the meta."""
    changes, card = _for_tagger(tagger, lang), tagger.engine.card
    if not tagger.engine.contents.segmenter:
        changes["nlp.tokenizer"] = _spacy_language(lang).default_config["nlp"]["tokenizer"]
    _overridden(settings, changes)
    described = {"lang": changes["nlp.lang"], "description": card["description"], "license": card.get("licence", "")}
    return {**json.loads(read_resource("meta.json")), **described}


def _set_up_model(settings: Config, tagger: Tagger, path: str) -> dict[str, Any]:
    """Changes the English config to suit a model file, and returns the meta."""
    if tagger.engine.needs_pos:
        raise TaggerError(
            f"{path} reads tags as well as words, so it is no pipeline by itself. Add it to one that has a tagger: "
            f"nlp.add_pipe('hmm_spans', config={{'model': {path!r}}})"
        )
    _overridden(settings, {**_for_tagger(tagger, tagger.lang or "xx"), f"components.{COMPONENT}.model": path})
    if tagger.engine.states.is_iob:
        components = {"sentencizer": {"factory": "sentencizer"}, "hmm_spans": {"factory": "hmm_spans", "model": path}}
        settings["components"] = components
        settings["nlp"] |= {"pipeline": list(components), "after_pipeline_creation": None}
        settings["nlp"]["tokenizer"]["component"] = "hmm_spans"
    return {"name": package_word(Path(path).stem) or COMPONENT, **meta_of(tagger)}


def _keep_listed_words_whole(nlp: Language) -> None:
    """Gives spaCy's own tokeniser a special case for each word of the lexicon that only the model keeps whole."""
    component = dict(nlp.components).get(COMPONENT)
    if not (isinstance(component, ModelComponent) and isinstance(nlp.tokenizer, Tokenizer)):
        return
    config = nlp.get_pipe_config(COMPONENT)
    # Trouble with a file is reported when the first Doc is tagged.
    with suppress(TaggerError, OSError):
        if config["lexicon"] or config["model"]:
            engine = component.tagger.engine
            words = engine.contents.lexicon.words
            spellings = sorted({form for word in words for form in (word, word.title(), word.upper())})
            for spelling in [spelling for spelling in spellings if len(nlp.tokenizer(spelling)) > 1]:
                if engine.tokenise([spelling]).words == [spelling]:
                    nlp.tokenizer.add_special_case(spelling, [{ORTH: spelling}])


def load(
    *,
    lang: str = "en",
    model: PathLike | None = None,
    vocab: Vocab | bool = True,
    disable: Names = (),
    enable: Names = (),
    exclude: Names = (),
    config: dict[str, Any] | None = None,
) -> Language:
    """Makes a ready pipeline. For English, this is what `spacy.load("spacy_hmm_tagger")` calls.

    Its one component, `hmm_tagger`, sets sentences, `tag_`, `pos_`, `morph` and `lemma_`. In English,
    `doc.noun_chunks` works too. Any other model cuts text as its `annotate` does. A model of IOB labels sets
    sentences and `doc.ents` instead.

    Args:
        lang: English, or the code of a language that has been downloaded.
        model: A model file, instead of a language. The pipeline has its language, and its card as the meta.
        vocab: A vocabulary to share, or True for a new one.
        disable: Components to load but not run.
        enable: The only components to run. Those of `en_core_web_sm`, such as "tagger", stand for ours.
        exclude: Components not to load.
        config: Overrides, such as `{"components.hmm_tagger.confidence": True}`.

    Returns:
        The pipeline.

    Raises:
        TaggerError: The language has not been downloaded, or `config` names a section that does not exist.
        ModelFileError: The file is damaged, too new, or no model at all.
        OSError: The file cannot be read.
    """
    if model is not None and lang != ENGLISH:
        raise TaggerError("give either a model's path or a language, not both; a model knows its own language")
    settings, code = util.load_config_from_str(read_resource("configs/english.cfg").decode()), two_letter_code(lang)
    if model is not None:
        tagger = Tagger.load(model)
        meta = _set_up_model(settings, tagger, os.fspath(model))
    elif code == ENGLISH:
        meta = json.loads(read_resource("meta.json"))
    else:
        tagger = Tagger.load(lang=lang)
        meta = _set_up_download(settings, tagger, code or lang)
    enabled = names_to_enable(enable, settings["nlp"]["pipeline"])
    names: dict[str, Any] = {"disable": disable, "enable": enabled, "exclude": exclude}
    given = {option: value for option, value in names.items() if value}
    nlp = util.load_model_from_config(
        _overridden(settings, config or {}), vocab=vocab, meta=meta, auto_fill=True, **given
    )
    if isinstance(nlp.tokenizer, ModelTokenizer):
        nlp.tokenizer.follow(lambda: Tagger.load(lang=lang) if model is None else tagger)
    _keep_listed_words_whole(nlp)
    set_writing_direction(nlp.vocab, lang)
    return nlp
