"""JSON Lines, as Hugging Face's datasets and `hmm-tagger tag` write them: a record a sentence, with a list a column."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from ...storage.lines import Line, excerpt
from ..records import Record, read_record_lists
from ..rows import Request, Sample, Sentences

_RECORD_START = re.compile(r'\s*(\{\s*"[^"]*"\s*:|\[\s*\[\s*"[^"]*"\s*,)')
_ARRAY_START = re.compile(r'\s*\[\s*(\{\s*"[^"]*"\s*:|\[\s*\[\s*")')


def _start(sample: Sample) -> str:
    return " ".join(line.text[:200] for line in sample.lines[:5])


def fit(sample: Sample) -> float:
    """It fits if the text begins as a record, or as one array of records."""
    return 0.95 * bool(_RECORD_START.match(_start(sample)) or _ARRAY_START.match(_start(sample)))


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        warnings.warn(f"a JSON object repeats the key {excerpt(key)}, and only its last value is kept", stacklevel=1)
    return members


DECODER = json.JSONDecoder(object_pairs_hook=_members)


def parse_json(line: Line) -> Any:
    """Returns the value on a line."""
    try:
        return DECODER.decode(line.text)
    except json.JSONDecodeError as error:
        raise line._replace(number=line.number + error.lineno - 1).error(
            f"this is not valid JSON: {error.msg}"
        ) from None
    except (ValueError, RecursionError):
        raise line.error("this JSON is nested too deeply, or holds a huge number") from None


def _lists(value: Any) -> dict[str, list[str]]:
    """Returns the fields that are lists of strings or whole numbers.

    A list of pairs or of objects is turned on its side.
    """
    if isinstance(value, list) and value and all(isinstance(item, list) for item in value):
        return _lists({str(n): list(column) for n, column in enumerate(zip(*value, strict=False), 1)})
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        return _lists({name: [item.get(name) for item in value] for name in value[0]})
    if not isinstance(value, dict):
        return {}
    lists = {name: items for name, items in value.items() if isinstance(items, list)}
    flat = {
        name: ["_" if item is None else str(item) for item in items]
        for name, items in lists.items()
        if all(isinstance(item, str | int | None) for item in items)
    }
    return flat or next(filter(None, map(_lists, lists.values())), {})


def _records(lines: Iterable[Line], is_array: bool) -> Iterator[Record]:
    if is_array:
        every_line = list(lines)
        whole = every_line[0]._replace(text="\n".join(line.text for line in every_line))
        for number, value in enumerate(parse_json(whole), 1):
            yield Line(f"{whole.source}, record {number}", whole.number, ""), _lists(value)
    else:
        yield from ((line, _lists(parse_json(line))) for line in lines if line.text.strip())


def read(lines: Iterable[Line], sample: Sample, request: Request) -> tuple[str, Sentences]:
    """Returns the layout's description, and the sentences."""
    is_array = bool(_ARRAY_START.match(_start(sample)))
    description, sentences = read_record_lists(_records(lines, is_array), request)
    return f"{'JSON' if is_array else 'JSON Lines'} ({description})", sentences
