"""From tagged sentences to a model's contents: checks the request, and runs each part's training."""

import inspect
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from .contents import Contents, new_card
from .errors import TaggerError
from .learning.training_set import TaggedSentence, TrainingSet, prepare
from .models import model_class
from .models.base import Model, Run, no_progress
from .tagsets.states import States

_LEAST_WEIGHT, _MOST_WEIGHT = 1e-6, 1e6


def _check_option(name: str, value: Any, default: Any) -> None:
    """An option must have the type of its default. The method checks the range."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if isinstance(default, bool):
        is_valid, wanted = value in (True, False), "true or false"
    elif isinstance(default, int):
        is_valid, wanted = is_number and value % 1 == 0, "a whole number"
    elif isinstance(default, float):
        is_valid, wanted = is_number, "a number"
    elif isinstance(default, str):
        is_valid, wanted = isinstance(value, str), "a string"
    else:
        is_valid, wanted = value is None or isinstance(value, str) or hasattr(value, "__fspath__"), "a file's path"
    if not is_valid:
        raise TaggerError(f"the option {name} must be {wanted}, not {value!r}")


def check_options(method: str, options: Mapping[str, Any]) -> None:
    """Refuses an unknown method, an option that it lacks, or a value of the wrong type."""
    parameters = inspect.signature(model_class(method).train).parameters
    defaults = {name: parameter.default for name, parameter in parameters.items() if name not in ("data", "run")}
    for name, value in sorted(options.items()):
        if name not in defaults:
            raise TaggerError(f"method {method!r} has no option {name!r}; it has {', '.join(defaults) or 'none'}")
        _check_option(name, value, defaults[name])


def _check_arguments(tagged_sents: object, tag_map: object, progress: object) -> None:
    if isinstance(tagged_sents, str) or hasattr(tagged_sents, "__fspath__"):
        raise TypeError("training takes tagged sentences, not a path; read them with read_corpus(path)")
    if not isinstance(tag_map, Mapping | None):
        raise TypeError("tag_map must be a dict from each tag to its UPOS")
    if progress is not None and not callable(progress):
        raise TypeError("progress must be a function that takes the share of the work that is done")


def _prepared(
    kind: type[Model], sentences: Iterable[TaggedSentence], tag_map: Mapping[str, str] | None, inherited: States | None
) -> TrainingSet:
    return prepare(
        sentences,
        kind.normalise,
        tag_map=tag_map,
        pos_in_states=kind.pos_in_states,
        one_state_a_tag=kind.one_state_a_tag,
        inherited=inherited,
    )


def train(
    tagged_sents: Iterable[TaggedSentence],
    method: str,
    lang: str | None,
    tag_map: Mapping[str, str] | None,
    seed: int,
    progress: Callable[[float], None] | None,
    options: Mapping[str, Any],
) -> Contents:
    """The work of `Tagger.train`."""
    check_options(method, options)
    _check_arguments(tagged_sents, tag_map, progress)
    if not isinstance(lang, str | None):
        raise TypeError("lang must be a language code such as 'fr'")
    if not isinstance(seed, numbers.Integral) or not 0 <= int(seed) < 2**64:
        raise TaggerError(f"seed must be a whole number of at least 0, not {seed!r}")
    kind = model_class(method)
    data = _prepared(kind, tagged_sents, tag_map, None)
    model = kind.train(data, Run(seed, progress or no_progress), **options)
    return Contents(model, new_card(method, lang, len(data.words), needs_pos=bool(data.pos) and kind.reads_pos))


def update(
    old: Contents,
    tagged_sents: Iterable[TaggedSentence],
    weight: float,
    tag_map: Mapping[str, str] | None,
    progress: Callable[[float], None] | None,
) -> Contents:
    """The work of `Tagger.update`."""
    _check_arguments(tagged_sents, tag_map, progress)
    if not isinstance(weight, numbers.Real):
        raise TypeError(f"the weight must be a number, not {weight!r}")
    if not _LEAST_WEIGHT <= weight <= _MOST_WEIGHT:
        raise TaggerError(f"the weight must be from 0.000001 to 1,000,000, not {weight!r}")
    data = _prepared(type(old.model), tagged_sents, tag_map, old.model.states)
    if old.model.reads_pos and bool(data.pos) != old.card["needs_pos"]:
        raise TaggerError("the sentences must have a POS column exactly if the model was trained with one")
    card = {**old.card, "tokens": old.card["tokens"] + len(data.words)}
    if card["description"]:
        card["description"] += f"\nThis copy was trained further, on {len(data.words):,} more tokens.\n"
    return old._replace(model=old.model.updated(data, weight, Run(0, progress or no_progress)), card=card)
