"""Works out how a column file is laid out, from its first lines."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..errors import CorpusError
from ..storage.lines import Line, excerpt
from ..tagsets import find_upos_rule, iob
from ..tagsets.ud import UPOS, by_tag
from .rows import is_mostly

ROLES = ("word", "tag", "upos", "iob", "id", "sentence", "_")
_HEADINGS = by_tag(
    word="word words token tokens form wordform text orth",
    tag="tag tags pos postag postags xpos xpostag partofspeech",
    upos="upos upostag universal",
    iob="iob bio label labels chunk chunktag chunktags ner ne nertag nertags entity",
    id="id index tokenid wordid",
    sentence="sentence sent sentid sentenceid sentenceno sentencenumber",
)
_QUOTED = re.compile(r'"((?:[^"]|"")+)"')
_ADVICE = "name the columns in order, as in --columns word,_,tag"


def _heading_roles(cells: Sequence[str]) -> list[str] | None:
    roles = [_HEADINGS.get(re.sub("[^a-z]", "", cell.lower()), "_") for cell in cells]
    # "word POS" could be a row of data, but no tagset calls a noun POS.
    return roles if "word" in roles and {"tag", "upos", "iob"} & set(roles) else None


@dataclass(frozen=True)
class Layout:
    delimiter: str | None  # None is any white space
    roles: tuple[str, ...] = ()
    header: tuple[str, ...] = ()
    spacing: int = 0  # blank lines that stand between any two rows, and so end no sentence
    ids_restart: bool = False  # whether the word numbers begin again in each sentence

    def cells(self, line: Line) -> list[str]:
        """The row's cells; none for a blank row."""
        if self.delimiter is None:
            return line.text.split()
        if self.delimiter == "\t":
            cells = [cell.strip() for cell in line.text.split("\t")]
            if '"' in line.text:
                cells = [found[1].replace('""', '"') if (found := _QUOTED.fullmatch(cell)) else cell for cell in cells]
        else:
            try:
                reader = csv.reader([line.text.strip()], delimiter=self.delimiter, skipinitialspace=True, strict=True)
                cells = [cell.strip() for cell in next(reader)]
            except csv.Error as error:
                raise line.error(f"{excerpt(line.text)} is not valid CSV ({error})") from None
            if self.roles and len(cells) == len(self.roles) + 2 and not any(cells):
                raise line.error(f"a {self.delimiter!r} that is a word or a tag must be quoted in CSV")
        while len(cells) > len(self.roles) and not cells[-1]:
            cells.pop()
        return cells if any(cells) else []

    def is_remark(self, line: Line) -> bool:
        """A comment or a marker. A `#hashtag` or `#` with its tag is neither."""
        text = line.text.strip()
        if text.startswith("#"):
            if self.delimiter == "\t":
                return "\t" not in text and (" = " in text or len(text.split()) != len(self.roles))
            if not text.startswith("# "):
                return False
            return self.delimiter is not None or " = " in text or len(text.split()) > max(len(self.roles), 2)
        return text.startswith("-DOCSTART-") or (line.number == 1 and re.fullmatch("sep=.", text) is not None)


def _delimiter(texts: Sequence[str]) -> str | None:
    if is_mostly("\t" in text for text in texts):
        return "\t"
    shares = {mark: sum(mark in text for text in texts) / len(texts) for mark in ";,|"}
    mark = max(shares, key=shares.__getitem__)
    is_spaced = all(len(text.split()) > 1 for text in texts) and shares[mark] < 1
    return mark if shares[mark] > 0.8 and not is_spaced else None


def _is_known_tagset(column: Sequence[str]) -> bool:
    tags = Counter(tag for tag in column if tag not in ("_", ""))
    return any(tag.isalpha() for tag in tags) and find_upos_rule(tags) is not None


def _guess_roles(rows: Sequence[Sequence[str]], first: Line) -> list[str]:
    columns = list(zip(*rows, strict=True))
    roles = ["_"] * len(columns)
    start = 0
    while len(columns) - start > 2 and all(cell.isdecimal() and len(cell) < 10 for cell in columns[start]):
        counts_up = is_mostly(int(b) == int(a) + 1 for a, b in pairwise(columns[start]))
        roles[start] = "id" if counts_up else "sentence"
        start += 1
    roles[start] = "word"
    rest = [at for at in range(start + 1, len(columns)) if any(c != "_" and not c.isdecimal() for c in columns[at])]
    rest = rest or list(range(start + 1, len(columns)))
    for at in rest:
        if iob.is_iob(set(columns[at]) - {"_", ""}):
            roles[at] = "iob"
        elif len(rest) > 1 and is_mostly(cell in UPOS for cell in columns[at]) and "upos" not in roles:
            roles[at] = "upos"
    rest = [at for at in rest if roles[at] == "_"]
    known = [at for at in rest if _is_known_tagset(columns[at])]
    if (not known or len(columns) > 2) and _is_known_tagset(columns[start]):
        raise first.error(f"the first column holds tags, so the word and tag columns seem swapped; {_ADVICE}")
    if len(known) == 1 or (len(rest) == 1 and "upos" not in roles):
        roles[(known or rest)[0]] = "tag"
    elif rest:
        raise first.error(f"it is not clear which of the {len(columns)} columns holds the tags; {_ADVICE}")
    return roles


def _has_unnamed_header(rows: Sequence[Sequence[str]]) -> bool:
    """A first row that ends in an ordinary word where all the others have a tag in capitals."""
    return len(rows) > 5 and rows[0][-1] != rows[0][-1].upper() and all(row[-1] == row[-1].upper() for row in rows[1:])


def find_layout(sample: Sequence[Line], named: Sequence[str] | None) -> Layout:
    filled = [line for line in sample if line.text.strip()]
    plain = [line for line in filled if not line.text.lstrip().startswith(("#", "-DOCSTART-", "sep="))] or filled
    layout = Layout(_delimiter([line.text.strip() for line in plain]))
    found = [(line, cells) for line in plain if (cells := layout.cells(line))] or [(plain[0], [""])]
    first, rows = found[0][0], [cells for _, cells in found]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    roles, header = _heading_roles(rows[0]), tuple(rows[0])
    if not roles and _has_unnamed_header(rows):
        warnings.warn(f"{first.source}: line {first.number}, {excerpt(first.text)}, is taken as a header", stacklevel=2)
    elif not roles:
        header = ()
    if named:
        roles = list(named)
        if not set(roles) <= set(ROLES) or roles.count("word") != 1 or not {"tag", "upos", "iob"} & set(roles):
            raise CorpusError(f"columns must name one word and a tag, upos or iob, from: {', '.join(ROLES)}")
    elif not roles:
        rows = [row for row in rows[bool(header) :] if len(row) == width]
        if width < 2 or len(rows) < len(found) / 2:
            raise first.error(f"{excerpt(first.text)} is not tagged text: not CoNLL-U, word/TAG, or a word and its tag")
        roles = _guess_roles(rows, first)
    elif roles.count("tag") > 1:
        # As in "Word, POS, Tag", where the last is the span label.
        last = max(at for at, role in enumerate(roles) if role == "tag")
        if not all(iob.is_iob({row[last], "B-X"}) for row in rows[1:] if len(row) > last):
            raise first.error(f"more than one column is headed as a tag; {_ADVICE}")
        roles[last] = "iob"
    gaps = {b.number - a.number - 1 for (a, _), (b, _) in pairwise(found[bool(header) :])}
    is_double_spaced = min(gaps, default=0) == 1 and max(gaps) >= 3
    ids = [row[at] for at, role in enumerate(roles) if role == "id" for row in rows if at < len(row)]
    return Layout(layout.delimiter, tuple(roles), header, int(is_double_spaced), len(set(ids)) < len(ids))
