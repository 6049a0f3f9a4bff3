"""Works out what each column of a corpus holds, from its heading or its contents."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ..errors import CorpusError
from ..storage.lines import Line
from ..tagsets import find_upos_rule, iob
from ..tagsets.annotation import morph_of
from ..tagsets.ud import UPOS, by_tag
from .rows import UnclearRolesError, is_mostly, lemma_of, share

ROLES = ("word", "tag", "upos", "iob", "lemma", "feats", "id", "sentence", "_")
TAG_ROLES = frozenset({"tag", "upos", "iob"})
_HEADINGS = by_tag(
    word="word words token tokens form forms wordform text orth tokentext",
    tag="tag tags pos postag postags xpos xpostag xpostags partofspeech tokentag tokenpos",
    upos="upos upostag upostags universal",
    iob="iob bio label labels chunk chunks chunktag chunktags ner ne nertag nertags entity entities",
    lemma="lemma lemmas",
    feats="feats features morph",
    id="id index idx i n no nr num number position tokenid wordid tokenidx wordidx tokenindex wordindex",
)
_SENTENCE_HEADING = re.compile("sent(ence)?s?(id|idx|index|n|no|nr|num|number)?|sid")
Column = Sequence[str]


def heading_role(heading: str) -> str:
    """Returns the role that a column with this heading has, or "_"."""
    name = re.sub("[^a-z]", "", heading.lower())
    if _SENTENCE_HEADING.fullmatch(name):
        return "sentence"
    return "id" if heading.strip() == "#" else _HEADINGS.get(name, "_")


def is_header(cells: Sequence[str]) -> bool:
    """Says whether a row names a word and a tag. "word POS" could be data, but no tagset calls a noun POS."""
    roles = set(map(heading_role, cells))
    return "word" in roles and bool(roles & TAG_ROLES)


def checked_roles(named: Sequence[str]) -> list[str]:
    """Returns the roles that the user named."""
    if not set(named) <= set(ROLES) or list(named).count("word") != 1 or not TAG_ROLES & set(named):
        raise CorpusError(f"columns must name one word and a tag, upos or iob, from: {', '.join(ROLES)}")
    return list(named)


def _filled(column: Column) -> list[str]:
    return [cell for cell in column if cell not in ("_", "")]


def _is_upos(column: Column) -> bool:
    return share(cell in UPOS or cell == "SPACE" for cell in _filled(column)) > 0.9


def _is_known_tagset(column: Column) -> bool:
    tags = Counter(_filled(column))
    return any(tag.isalpha() for tag in tags) and find_upos_rule(tags) is not None


def _is_numeric(column: Column) -> bool:
    return all(cell.isdecimal() and len(cell) < 10 for cell in column)


def _is_lemma(column: Column, words: Column) -> bool:
    pairs = [(cell, word) for cell, word in zip(column, words, strict=True) if word.isalpha() and lemma_of(word, cell)]
    return is_mostly(cell[:2].lower() == word[:2].lower() for cell, word in pairs)


def _numbering(column: Column) -> str:
    """Returns the role of a column of numbers: they count words, count sentences, or do neither."""
    steps = [int(later) - int(earlier) for earlier, later in pairwise(column)]
    if is_mostly(step == 1 or (step < 0 and int(cell) <= 1) for step, cell in zip(steps, column[1:], strict=True)):
        return "id"
    return "sentence" if min(steps, default=0) >= 0 and is_mostly(step == 0 for step in steps) else "_"


def _unclear(first: Line, cause: str, columns: Sequence[Column]) -> CorpusError:
    """Its example takes a known tagset or else the fewest distinct values for the tags, and the most for the words."""
    error, roles = UnclearRolesError(first.error(cause)), ["_"] * len(columns)
    variety = [len(set(column)) for column in columns]
    wordy = [at for at, column in enumerate(columns) if not _is_numeric(_filled(column))]
    if len(wordy) > 1:
        tag = min(wordy, key=lambda at: (not _is_known_tagset(columns[at]), variety[at] < 2, variety[at], -at))
        word = max((at for at in wordy if at != tag), key=lambda at: (not _is_known_tagset(columns[at]), variety[at]))
        roles[tag], roles[word] = "tag", "word"
    error.example = roles
    return error


def _guess_tag_columns(columns: Sequence[Column], roles: list[str], first: Line) -> None:
    words = columns[roles.index("word")]
    rest = list(range(roles.index("word") + 1, len(columns)))
    rest = [at for at in rest if _filled(columns[at]) and not _is_numeric(_filled(columns[at]))] or rest
    for at in rest:
        if iob.is_iob(set(_filled(columns[at]))):
            roles[at] = "iob"
        elif len(rest) == 1:
            break
        elif is_mostly(cell in UPOS for cell in columns[at]) and "upos" not in roles:
            roles[at] = "upos"
        elif _is_lemma(columns[at], words) and "lemma" not in roles:
            roles[at] = "lemma"
        elif is_mostly(map(morph_of, _filled(columns[at]))) and "feats" not in roles:
            roles[at] = "feats"
    rest = list({columns[at]: at for at in rest if roles[at] == "_"}.values())
    known = [at for at in rest if _is_known_tagset(columns[at])]
    if (not known or len(columns) > 2) and _is_known_tagset(words):
        raise _unclear(first, "the first column holds tags, so the word and tag columns seem swapped", columns)
    if len(known) == 1 or (len(rest) == 1 and ("upos" not in roles or "lemma" in roles)):
        roles[(known or rest)[0]] = "tag"
    elif rest or not TAG_ROLES & set(roles):
        raise _unclear(first, f"it is not clear which of the {len(columns)} columns holds the tags", columns)


def guess_roles(rows: Sequence[Sequence[str]], first: Line) -> list[str]:
    """Guesses the roles in a table with no header: any numberings, then the word, then the rest by what they hold."""
    columns = list(zip(*rows, strict=True))
    roles, start = ["_"] * len(columns), 0
    while len(columns) - start > 2 and _is_numeric(columns[start]):
        roles[start] = "id" if _numbering(columns[start]) == "id" else "sentence"
        start += 1
    roles[start] = "word"
    _guess_tag_columns(columns, roles, first)
    return roles


def headed_roles(header: Sequence[str], rows: Sequence[Sequence[str]], first: Line) -> list[str]:
    """Reads the roles from a table's header. The contents settle what the headings leave open."""
    roles = list(map(heading_role, header))
    columns = [tuple(row[at] if at < len(row) else "" for row in rows) for at in range(len(header))]
    for at, column in enumerate(columns):
        is_span_label = iob.is_iob({*_filled(column), "B-X"})
        if roles[at] in ("_", "id") and len(column) > 2 and _is_numeric(column):
            # Whatever its heading, a numbering before the words shows where sentences begin.
            roles[at] = _numbering(column) if at < roles.index("word") or roles[at] == "id" else "_"
        elif roles[at] == "tag" and roles.count("tag") > 1 and is_span_label:
            roles[at] = "iob"
        elif roles[at] == "tag" and roles.count("tag") > 1 and "upos" not in roles and _is_upos(column):
            roles[at] = "upos"
        elif roles[at] == "iob" and not is_span_label and not {"tag", "upos"} & set(roles):
            roles[at] = "tag"
    if roles.count("word") > 1:
        # As in "text, token, tag", where the first is the whole sentence.
        spaced = [at for at, role in enumerate(roles) if role == "word" and is_mostly(" " in c for c in columns[at])]
        roles = ["sentence" if at in spaced else role for at, role in enumerate(roles)]
    for role in ("word", "tag"):
        if roles.count(role) > 1 or "word" not in roles:
            raise _unclear(first, f"more than one column is headed as a {role}", columns)
    return roles
