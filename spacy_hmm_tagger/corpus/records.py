"""Turns records with a list for each column, as JSON Lines and pandas have them, into sentences."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

from ..errors import CorpusError
from ..storage.lines import Line
from .roles import TAG_ROLES, checked_roles, guess_roles, headed_roles, is_header
from .rows import Request, RowMaker, Sentences, trimmed

# A field's name → its items. A column with no heading is named by its number.
Record = tuple[Line, Mapping[str, Sequence[str]]]
_SAMPLE = 50


def _is_numbered(items: Iterable[str]) -> bool:
    return all(item.lstrip("-").isdecimal() for item in items)


def _roles(sample: Sequence[Record], request: Request) -> dict[str, str]:
    """Returns each role's field."""
    first, fields = max(sample, key=lambda record: len(record[1]))
    whole = [r for _, r in sample if r.keys() == fields.keys() and len({len(items) for items in r.values()}) == 1]
    names = list(fields)
    columns = {name: [item for record in whole or [fields] for item in record[name]] for name in names}
    # Hugging Face's treebanks give UPOS as numbers beside XPOS as names, and the names are worth more.
    if request.column != "upos" and "xpos" in names and not _is_numbered(columns["xpos"]):
        names = [name for name in names if name != "upos" or not _is_numbered(columns[name])]
    rows = list(zip(*(columns[name] for name in names), strict=False))
    if request.columns and len(request.columns) != len(names):
        raise first.error(f"--columns names {len(request.columns)} columns, but {len(names)} hold lists of tokens")
    if request.columns:
        roles = checked_roles(request.columns)
    elif is_header(names):
        roles = headed_roles(names, rows, first)
    elif len(names) > 1 and rows:
        roles = guess_roles(rows, first)
    else:
        raise first.error('a record needs a list of words and a list of tags, such as "tokens" and "pos_tags"')
    request.roles = roles
    found = {role: name for name, role in zip(names, roles, strict=True) if role not in ("_", "id", "sentence")}
    if "upos" in found and _is_numbered(columns[found["upos"]]):
        found["tag"] = found.pop("upos")
    return found


def _sentences(records: Iterable[Record], fields: Mapping[str, str], request: Request) -> Sentences:
    maker = RowMaker()
    for line, record in records:
        columns = {role: record[name] for role, name in fields.items() if name in record}
        sizes = {fields[role]: len(items) for role, items in columns.items()}
        if "word" not in columns or (columns["word"] and not TAG_ROLES & columns.keys()):
            request.refuse(line.error(f"the record lacks one of the lists {', '.join(fields.values())}"))
        elif len(set(sizes.values())) > 1:
            counts = " but ".join(f"{size} in {name!r}" for name, size in sizes.items())
            request.refuse(line.error(f"each word needs one tag, and there are {counts}"))
        else:
            cells = (dict(zip(columns, map(trimmed, row), strict=True)) for row in zip(*columns.values(), strict=True))
            # A token of white space alone is kept, as it would be in a Doc, and training leaves it out.
            yield line, [maker.named_row(line, {**row, "word": row["word"] or " "}) for row in cells]


def read_record_lists(records: Iterator[Record], request: Request) -> tuple[str, Sentences]:
    """Returns a description of the fields that are used, and the sentences."""
    sample = list(islice(records, _SAMPLE))
    if not sample:
        raise CorpusError("the file holds no records")
    fields = _roles(sample, request)
    description = ", ".join(f"{role} from {name!r}" for role, name in fields.items())
    return description, _sentences(chain(sample, records), fields, request)
