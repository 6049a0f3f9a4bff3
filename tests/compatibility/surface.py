"""Describes the public surface of whichever release is importable, as plain data."""

import enum
import inspect
import typing

import spacy
import typer

import nltk_adapters
import spacy_hmm_tagger
from spacy_hmm_tagger.cli import app


def parameters(function):
    return [
        [name, parameter.kind.name, None if parameter.default is parameter.empty else repr(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
    ]


def members(kind):
    """The public attributes that this project gives a class: a method's parameters, or None for anything else."""
    found = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith(("spacy_hmm_tagger", "nltk_adapters")):
            for name in vars(base):
                if not name.startswith("_") or name in ("__init__", "__call__"):
                    value = getattr(kind, name)
                    found[name] = parameters(value) if inspect.isroutine(value) else None
    return found


def python_names():
    found = {}
    for package in (spacy_hmm_tagger, nltk_adapters):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            found[path] = parameters(value) if inspect.isfunction(value) else None
            if inspect.isclass(value):
                found |= {f"{path}.{member}": described for member, described in members(value).items()}
    tagger, nlp = spacy_hmm_tagger.Tagger.train([[("a", "X")]], "bigram"), spacy.blank("en")
    results = {
        "hmm_tagger": nlp.add_pipe("hmm_tagger"),
        "hmm_spans": nlp.add_pipe("hmm_spans"),
        "textbook": tagger.textbook,
        "trellis": tagger.explain(["a"]),
        "cell": tagger.explain(["a"]).cells[0][0],
        "alternative": tagger.nbest(["a"])[0],
    }
    for name, result in results.items():
        found |= {f"{name}.{key}": value for key, value in members(type(result)).items() if key != "__init__"}
    # A Tagger comes from `load` or `train`; its constructor's arguments are private.
    del found["spacy_hmm_tagger.Tagger.__init__"]
    return found


def config_keys():
    nlp = spacy.blank("en")
    return {name: dict(nlp.get_factory_meta(name).default_config) for name in ("hmm_tagger", "hmm_spans")}


def choices(hint):
    kinds = [kind for kind in typing.get_args(hint) or [hint] if isinstance(kind, enum.EnumMeta)]
    return [member.value for kind in kinds for member in kind]


def flags():
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        hints = typing.get_type_hints(command.callback)
        for option in (option for option in command.params if option.name in hints):
            for flag in option.opts:
                found[f"{name} {flag}"] = {
                    "default": getattr(option.default, "value", option.default),
                    "required": option.required,
                    "choices": choices(hints[option.name]),
                }
    return found
