"""The ready English pipeline."""

import json
from collections.abc import Mapping
from typing import Any

from spacy import util
from spacy.language import Language
from spacy.vocab import Vocab
from thinc.api import Config

from ..errors import TaggerError
from ..storage.resources import read_resource
from .names import COMPONENT, Names, names_to_enable


def _settings(config: Mapping[str, Any]) -> Config:
    """The ready pipeline's config with the user's overrides, whose keys may be nested, dotted or both."""
    settings = util.load_config_from_str(read_resource("configs/english.cfg").decode())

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


def load(
    *,
    vocab: Vocab | bool = True,
    disable: Names = (),
    enable: Names = (),
    exclude: Names = (),
    config: dict[str, Any] | None = None,
) -> Language:
    """Makes the ready English pipeline. This is what `spacy.load("spacy_hmm_tagger")` calls.

    Its one component, `hmm_tagger`, sets sentences, `tag_`, `pos_`, `morph` and `lemma_`. `doc.noun_chunks` works too.

    Args:
        vocab: A vocabulary to share, or True for a new one.
        disable: Components to load but not run.
        enable: The only components to run. Those of `en_core_web_sm`, such as "tagger", stand for ours.
        exclude: Components not to load.
        config: Overrides, such as `{"components.hmm_tagger.confidence": True}`.

    Returns:
        The pipeline.
    """
    enabled = names_to_enable(enable, [COMPONENT])
    names: dict[str, Any] = {"disable": disable, "enable": enabled, "exclude": exclude}
    given = {option: value for option, value in names.items() if value}
    meta = json.loads(read_resource("meta.json"))
    return util.load_model_from_config(_settings(config or {}), vocab=vocab, meta=meta, auto_fill=True, **given)
