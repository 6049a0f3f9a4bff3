"""Parses the `rules` method's rule files. docs/methods.md describes the language."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...storage.lines import Line, excerpt
from ...tagsets.states import States
from ...tagsets.ud import UPOS

_TOKEN = re.compile(r'"[^"]+"|[^\s,:"]+|\S')


@dataclass
class Reading:
    """A sentence while the rules work on it."""

    words: Sequence[str]
    is_known: list[bool]
    candidates: list[list[int]]  # likeliest first


Test = Callable[[Reading, int], bool]
_FLAGS: dict[str, Test] = {
    "ambiguous": lambda reading, at: reading.is_known[at] and len(reading.candidates[at]) > 1,
    "unknown": lambda reading, at: not reading.is_known[at],
    "capitalised": lambda reading, at: reading.words[at][0].isupper(),
    "number": lambda reading, at: reading.words[at][0].isdigit(),
    "symbol": lambda reading, at: not any(map(str.isalnum, reading.words[at])),
    "first": lambda reading, at: at == 0,
    "last": lambda reading, at: at == len(reading.words) - 1,
}
_OFFSETS = {"after": -1, "before": 1, "is": 0}
_SPELLINGS = {"ends": str.endswith, "starts": str.startswith}


class Rule(NamedTuple):
    """One line of a rule file."""

    tests: list[Test]
    kept: frozenset[int]


def _choices(line: Line, tokens: list[str]) -> list[str]:
    if len(tokens) % 2 == 0 or set(tokens[1::2]) - {"or"}:
        raise line.error(f"expected one choice, or several joined by 'or', not {excerpt(' '.join(tokens))}")
    return tokens[::2]


def _tagged(line: Line, names: Iterable[str], states: States) -> frozenset[int]:
    """A name is one of the model's tags or a UPOS tag."""
    found: set[int] = set()
    for name in names:
        matching = states.by_field["tag"].get(name, frozenset()) | states.by_field["upos"].get(name, frozenset())
        if not matching and not (states.has_upos and name in UPOS):
            raise line.error(
                f"unknown tag {excerpt(name)}; the valid ones are {' '.join(sorted(states.by_field['tag']))}"
            )
        found |= matching
    return frozenset(found)


def _test(line: Line, tokens: list[str], states: States) -> Test:
    head, *rest = tokens or [""]
    if head == "not":
        negated = _test(line, rest, states)
        return lambda reading, at: not negated(reading, at)
    if head in _SPELLINGS and rest[:1] == ["with"]:
        affixes = tuple(choice.strip('"').lower() for choice in _choices(line, rest[1:]))
        return lambda reading, at: _SPELLINGS[head](reading.words[at].lower(), affixes)
    if head in _OFFSETS:
        choices, offset = _choices(line, rest), _OFFSETS[head]
        words = {choice.strip('"').lower() for choice in choices if choice[0] == '"'}
        tagged = _tagged(line, (choice for choice in choices if choice[0] != '"'), states)
        return lambda reading, at: (
            0 <= at + offset < len(reading.words)
            and (reading.candidates[at + offset][0] in tagged or reading.words[at + offset].lower() in words)
        )
    if head not in _FLAGS or not set(_choices(line, tokens)) <= set(_FLAGS):
        known = ", ".join([*_FLAGS, *_OFFSETS, "starts with", "ends with", "not"])
        raise line.error(f"{excerpt(' '.join(tokens))} is not a condition; they are {known}")
    flags = [_FLAGS[name] for name in tokens[::2]]
    return lambda reading, at: any(flag(reading, at) for flag in flags)


def parse_rule(line: Line, states: States) -> Rule | None:
    """Reads `condition, condition and condition: TAG or TAG`, or `...: not TAG`. A comment or blank line gives None."""
    tokens = _TOKEN.findall(line.text.replace("“", '"').replace("”", '"'))
    if not tokens or tokens[0].startswith("#"):
        return None
    if ":" not in tokens or len(tokens) > 200:
        raise line.error(f"a rule is a few conditions, a colon and a tag, not {excerpt(line.text)}")
    conditions: list[list[str]] = [[]]
    for token in tokens[: tokens.index(":")]:
        if token in (",", "and"):
            conditions.append([])
        else:
            conditions[-1].append(token)
    action = tokens[tokens.index(":") + 1 :]
    excludes = action[:1] == ["not"]
    named = _tagged(line, _choices(line, action[excludes:]), states)
    kept = frozenset(range(len(states))) - named if excludes else named
    return Rule([_test(line, condition, states) for condition in conditions if condition], kept)
