"""Reads the corpora that NLTK and spaCy keep in forms of their own."""

import gzip
import zlib
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from ..errors import CorpusError
from ..tagsets.penn import TRACE
from .rows import Row

NLTK_PREFIX = "nltk:"


def _nltk_selection(reader: Any, name: str, parts: list[str]) -> dict[str, list[str]]:
    if not parts:
        return {}
    categories = reader.categories() if hasattr(reader, "categories") else []
    if set(parts) <= set(categories):
        return {"categories": parts}
    if set(parts) <= set(reader.fileids()):
        return {"fileids": parts}
    choices = categories or reader.fileids()
    raise CorpusError(f"nltk:{name} has no part {','.join(parts)!r}; it has {', '.join(choices[:30])}")


def read_nltk(source: str) -> Iterator[list[Row]]:
    """`nltk:NAME`, or `nltk:NAME:PART,PART` where the parts are categories or file names."""
    # As attributes of their packages, these modules are shadowed by others.
    corpora, readers, lazy = (import_module(f"nltk.corpus{module}") for module in ("", ".reader.api", ".util"))

    name, _, parts = source.removeprefix(NLTK_PREFIX).replace("/", ":", source.count(":") == 1).partition(":")
    reader = vars(corpora).get(name)
    if not issubclass(type(reader), lazy.LazyCorpusLoader | readers.CorpusReader):
        raise CorpusError(f"NLTK has no corpus called {name!r}; tagged ones include treebank, brown and conll2000")
    try:
        if not hasattr(reader, "tagged_sents"):
            raise CorpusError(f"nltk:{name} has no tagged sentences")
        selection = _nltk_selection(reader, name, list(filter(None, parts.split(","))))
        has_spans = name.startswith("conll200") and hasattr(reader, "iob_sents")
        for sentence in getattr(reader, "iob_sents" if has_spans else "tagged_sents")(**selection):
            yield [(row[0], row[1], None, row[2] if has_spans else None) for row in sentence if row[1] != TRACE]
    except LookupError:
        raise CorpusError(f"NLTK's corpus {name!r} is not installed. Run: python -m nltk.downloader {name}") from None


def doc_rows(doc: Any) -> Iterable[list[Row]]:
    """A Doc's sentences, without white space."""
    for sentence in doc.sents if len(doc) and doc.has_annotation("SENT_START") else [doc]:
        yield [
            (token.text, token.tag_ or None, token.pos_ or None, _entity_label(token))
            for token in sentence
            if not token.is_space
        ]


def _entity_label(token: Any) -> str | None:
    return f"{token.ent_iob_}-{token.ent_type_}" if token.ent_type_ else token.ent_iob_ or None


def read_docbin(path: Path) -> Iterator[list[Row]]:
    from spacy.tokens import DocBin
    from spacy.vocab import Vocab

    data = path.read_bytes()
    try:
        for doc in DocBin().from_bytes(gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).get_docs(Vocab()):
            yield from doc_rows(doc)
    except (ValueError, KeyError, TypeError, EOFError, AssertionError, zlib.error, gzip.BadGzipFile) as error:
        raise CorpusError(f"{path} is not a readable .spacy file: {error}") from None
