"""The ready English pipeline."""

from collections.abc import Iterable
from typing import Any

from spacy import util
from spacy.language import Language
from spacy.vocab import Vocab

from .. import __version__
from ..storage.resources import read_resource

Names = str | Iterable[str]
_META = {
    "lang": "en",
    "name": "hmm_tagger",
    "version": __version__,
    "description": "Sentences, tags, features, lemmas and noun chunks from the English model of spacy-hmm-tagger",
    "license": "CC BY-SA 4.0",
}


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
        enable: The only components to run.
        exclude: Components not to load.
        config: Overrides, such as `{"components.hmm_tagger.confidence": True}`.

    Returns:
        The pipeline.
    """
    overrides = util.dict_to_dot(config or {}, for_overrides=True)
    settings = util.load_config_from_str(read_resource("configs/english.cfg").decode(), overrides=overrides)
    names: dict[str, Any] = {"disable": disable, "enable": enable, "exclude": exclude}
    given = {option: value for option, value in names.items() if value}
    return util.load_model_from_config(settings, vocab=vocab, meta=dict(_META), auto_fill=True, **given)
