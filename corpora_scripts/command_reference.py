"""Prints docs/commands.md from the command line's own definitions."""

from collections.abc import Iterator
from enum import Enum
from typing import Any, get_args, get_type_hints

from typer.main import get_command

from spacy_hmm_tagger.cli.commands import app

_INTRODUCTION = """# The command line

`hmm-tagger COMMAND --help` prints the same. `python -m corpora_scripts.command_reference` generates this page.

The exit status is 0 on success, 1 for bad input, 2 for wrong usage, and 128 plus the signal's number after a signal.
"""


def _choices(annotation: Any) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return [member.value for member in annotation]
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _row(parameter: Any, annotation: Any) -> str:
    is_option, choices = parameter.param_type_name == "option", _choices(annotation)
    name = ", ".join(parameter.opts) if is_option else parameter.name.upper() + "..." * (parameter.nargs < 0)
    value = " VALUE" if is_option and not parameter.is_flag and not choices else ""
    default = getattr(parameter.default, "value", parameter.default)
    notes = [
        parameter.help or "",
        f"One of {', '.join(f'`{choice}`' for choice in choices)}." if choices else "",
        "Required." if parameter.required else "" if default is None or default is False else f"Default: `{default}`.",
    ]
    return f"| `{name}{value}` | {' '.join(filter(None, notes))} |"


def _sections() -> Iterator[str]:
    group: Any = get_command(app)
    for registered, (name, command) in zip(app.registered_commands, group.commands.items(), strict=True):
        hints = get_type_hints(registered.callback)
        rows = "\n".join(_row(parameter, hints[parameter.name]) for parameter in command.params)
        yield f"## {name}\n\n{command.help}\n\n| argument | meaning |\n|---|---|\n{rows}\n"


def page() -> str:
    """Returns the page as Markdown."""
    return "\n".join([_INTRODUCTION, *_sections()])


if __name__ == "__main__":
    print(page(), end="")
