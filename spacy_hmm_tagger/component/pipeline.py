"""The ready pipelines: the English one, and one for each downloaded language."""

import json
from collections.abc import Mapping
from typing import Any

from spacy import util
from spacy.language import Language
from spacy.vocab import Vocab
from thinc.api import Config

from ..errors import TaggerError
from ..languages.catalogue import ENGLISH, two_letter_code
from ..storage.resources import read_resource
from ..tagger import Tagger
from .names import COMPONENT, Names, names_to_enable
from .tokeniser import set_writing_direction


def _overridden(settings: Config, config: Mapping[str, Any]) -> Config:
    """Returns the ready pipeline's config with the user's overrides, whose keys may be nested, dotted or both."""

    def override(section: dict[str, Any], path: list[str], value: Any) -> None:
        name, *rest = path
        if name not in section and (rest or section is settings):
            raise TaggerError(f"the pipeline's config has no section {name!r}")
        if rest:
            override(section[name], rest, value)
        elif isinstance(value, Mapping) and name in section and not any(key.startswith("@") for key in value):
            for key, item in value.items():
                override(section[name], key.split("."), item)
        else:
            section[name] = value

    for key, value in config.items():
        override(settings, key.split("."), value)
    return settings


def _for_language(tagger: Tagger, lang: str) -> dict[str, Any]:
    """Returns what differs from the English config.

    spaCy's multi-language class stands in for a language that it lacks.
    """
    try:
        spacy_lang = util.get_lang_class(lang).lang
    except ImportError:
        spacy_lang = "xx"
    learned = {"@tokenizers": "spacy_hmm_tagger.learned_tokenizer.v1", "lang": lang}
    usual = util.get_lang_class(spacy_lang or "xx").default_config["nlp"]["tokenizer"]
    return {
        "nlp.lang": spacy_lang,
        "nlp.tokenizer": learned if tagger.engine.contents.segmenter else usual,
        "nlp.after_pipeline_creation": {"@callbacks": "spacy_hmm_tagger.familiar_names.v1"},
        f"components.{COMPONENT}.lemmas": "lemma" in tagger.engine.columns,
        f"components.{COMPONENT}.morphology": "morph" in tagger.engine.columns,
    }


def load(
    *,
    lang: str = "en",
    vocab: Vocab | bool = True,
    disable: Names = (),
    enable: Names = (),
    exclude: Names = (),
    config: dict[str, Any] | None = None,
) -> Language:
    """Makes a ready pipeline. For English, this is what `spacy.load("spacy_hmm_tagger")` calls.

    Its one component, `hmm_tagger`, sets sentences, `tag_`, `pos_`, `morph` and `lemma_`. In English,
    `doc.noun_chunks` works too. Any other language has the tokeniser that its model learnt.

    Args:
        lang: English, or the code of a language that has been downloaded.
        vocab: A vocabulary to share, or True for a new one.
        disable: Components to load but not run.
        enable: The only components to run. Those of `en_core_web_sm`, such as "tagger", stand for ours.
        exclude: Components not to load.
        config: Overrides, such as `{"components.hmm_tagger.confidence": True}`.

    Returns:
        The pipeline.

    Raises:
        TaggerError: The language has not been downloaded, or `config` names a section that does not exist.
    """
    enabled = names_to_enable(enable, [COMPONENT])
    names: dict[str, Any] = {"disable": disable, "enable": enabled, "exclude": exclude}
    given = {option: value for option, value in names.items() if value}
    meta = json.loads(read_resource("meta.json"))
    settings, code = util.load_config_from_str(read_resource("configs/english.cfg").decode()), two_letter_code(lang)
    tagger = None if code == ENGLISH else Tagger.load(lang=lang)
    if tagger and code:
        settings, card = _overridden(settings, _for_language(tagger, code)), tagger.engine.card
        meta |= {
            "lang": settings["nlp"]["lang"],
            "description": card["description"],
            "license": card.get("licence", ""),
        }
    nlp = util.load_model_from_config(
        _overridden(settings, config or {}), vocab=vocab, meta=meta, auto_fill=True, **given
    )
    set_writing_direction(nlp.vocab, lang)
    return nlp
