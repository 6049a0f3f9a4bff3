"""Reads the corpora that NLTK and spaCy keep in forms of their own."""

import gzip
import zlib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from ..errors import CorpusError
from ..tagsets.annotation import Annotation, morph_of
from ..tagsets.penn import TRACE
from ..tagsets.ud import UPOS, main_word
from .contractions import find_contractions
from .rows import Row, lemma_of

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
    """Reads `nltk:NAME`, or `nltk:NAME:PART,PART` where the parts are categories or file names."""
    # As attributes of their packages, these modules are shadowed by others.
    corpora, readers, lazy = (import_module(f"nltk.corpus{module}") for module in ("", ".reader.api", ".util"))

    name, _, parts = source.removeprefix(NLTK_PREFIX).replace("/", ":", source.count(":") == 1).partition(":")
    reader: Any = vars(corpora).get(name)
    if not issubclass(type(reader), lazy.LazyCorpusLoader | readers.CorpusReader):
        raise CorpusError(f"NLTK has no corpus called {name!r}; tagged ones include treebank, brown and conll2000")
    try:
        if not hasattr(reader, "tagged_sents"):
            raise CorpusError(f"nltk:{name} has no tagged sentences")
        selection = _nltk_selection(reader, name, list(filter(None, parts.split(","))))
        has_spans = name.startswith("conll200") and hasattr(reader, "iob_sents")
        shared = cache(lambda word, tag, label=None: Row(word, tag, None, label))
        for sentence in reader.iob_sents(**selection) if has_spans else reader.tagged_sents(**selection):
            yield [shared(*token[: 2 + has_spans]) for token in sentence if token[1] != TRACE]
    except LookupError:
        raise CorpusError(f"NLTK's corpus {name!r} is not installed. Run: python -m nltk.downloader {name}") from None


def _main_part(token: Any) -> tuple[str | None, str | None, str | None]:
    """Returns a token's tag, UPOS and lemma. `spacy convert --merge-subtokens` joins those of a contraction's words."""
    tags, lemmas = token.tag_.split("_"), token.lemma_.split(" ")
    if len(tags) == len(lemmas) > 1 and " " not in token.text and all(tags):
        main = main_word(tags)
        return tags[main], tags[main] if tags[main] in UPOS else token.pos_ or None, lemmas[main]
    return token.tag_ or None, token.pos_ or None, token.lemma_ or None


def doc_rows(doc: Any) -> Iterable[list[Row]]:
    """Yields a Doc's sentences, without white space."""
    for sentence in doc.sents if len(doc) and doc.has_annotation("SENT_START") else [doc]:
        tokens = [token for token in sentence if not token.is_space]
        spaces = [bool(t.whitespace_) or (t.i + 1 < len(doc) and doc[t.i + 1].is_space) for t in tokens]
        contractions = find_contractions([token.text for token in tokens], spaces)
        rows = []
        for place, token in enumerate(tokens):
            tag, upos, lemma = _main_part(token)
            morph = morph_of(str(token.morph)) if token.has_morph() else None
            is_piece = any(near.dep_ == "goeswith" for near in tokens[place : place + 2])
            annotation = Annotation(
                lemma_of(token.text, lemma), morph, spaces[place], contractions.get(place), is_piece
            )
            rows.append(Row(token.text, tag, upos, _entity_label(token), annotation))
        yield rows


def _entity_label(token: Any) -> str | None:
    return f"{token.ent_iob_}-{token.ent_type_}" if token.ent_type_ else token.ent_iob_ or None


def read_docbin(path: Path) -> Iterator[list[Row]]:
    """Yields the sentences of a .spacy file."""
    from spacy.tokens import DocBin
    from spacy.vocab import Vocab

    data = path.read_bytes()
    try:
        for doc in DocBin().from_bytes(gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).get_docs(Vocab()):
            yield from doc_rows(doc)
    except (ValueError, KeyError, TypeError, EOFError, AssertionError, zlib.error, gzip.BadGzipFile) as error:
        raise CorpusError(f"{path} is not a readable .spacy file: {error}") from None
