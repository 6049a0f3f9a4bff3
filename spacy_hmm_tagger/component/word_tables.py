"""Gets a lexicon or a tag map through spaCy's config, whose syntax would take its words apart.

There a dot in a key makes a section, `:` and `=` end the key, `#` starts a comment, `@` names a registry and `$` a
variable. So a table with anything but plain words is kept in the config as one string of JSON.
"""

import json
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from spacy.language import Language
from spacy.util import registry
from thinc.api import Config

from ..errors import TaggerError

TABLE_KEYS = ("lexicon", "tag_map")
_JSON_OBJECT = re.compile(r'\s*\{\s*(".*)?\}\s*', re.DOTALL)


def from_config(value: Any) -> Any:
    """Reads a table that is given as JSON. A dict, a path and None pass through."""
    if not (isinstance(value, str) and _JSON_OBJECT.fullmatch(value)):
        return value
    try:
        return json.loads(value)
    except ValueError as error:
        raise TaggerError(f"the config's lexicon or tag map begins as JSON, but is not: {error}") from None


def _names_a_function(table: Mapping[Any, Any]) -> bool:
    named = ((key[1:], value) for key, value in table.items() if isinstance(key, str) and key.startswith("@"))
    return any(name in registry.get_registry_names() and isinstance(value, str) for name, value in named)


def for_config(value: Any) -> Any:
    """Gives a table in a form that a config keeps whole. Anything else passes through."""
    table = from_config(value)
    if not isinstance(table, Mapping) or _names_a_function(table) or not all(isinstance(key, str) for key in table):
        return value
    text = json.dumps(dict(table), ensure_ascii=False, default=list)
    if "$" not in text and all(key.isalnum() for key in table):
        return value
    return text.replace("$", r"\u0024")


def _pipe_config(nlp: Language, name: str) -> Config:
    config = type(nlp).get_pipe_config(nlp, name)
    if config.get("factory") == "hmm_tagger":
        config.update({key: for_config(config[key]) for key in TABLE_KEYS if key in config})
    return config


def protect_tables(nlp: Language, *tables: Any) -> None:
    """Makes this one pipeline's config hold its tables as `for_config` gives them, if any of these needs that.

    `add_pipe` stores the config after the factory has run, so it can be mended only when it is read.
    """
    if any(for_config(table) != table for table in tables):
        nlp.get_pipe_config = partial(_pipe_config, nlp)  # type: ignore[method-assign]
