"""The stage before the others: it takes a document to its runs of prose, with a map back to the original."""

from ..errors import TaggerError
from .hyphens import Vocabulary
from .lines import with_lines_read
from .runs import Prose, as_written

MARKUPS = ("markdown", "html", "xml")
LINES = ("wrapped", "sentences")
LONGEST_MARKUP = 50_000_000  # characters. A document with markup is held whole, and so is its map.


def check_kind(markup: object, lines: object) -> None:
    """Refuses a value that neither option has."""
    for name, value, valid in ("markup", markup, MARKUPS), ("lines", lines, LINES):
        if value is not None and value not in valid:
            raise TaggerError(f"{name} must be one of {', '.join(valid)}, not {value!r}")


def read_prose(
    document: str, markup: str | None, lines: str | None, vocabulary: Vocabulary, *, keeps_elements: bool = False
) -> Prose:
    """Finds a document's prose. With `keeps_elements` it also lists the tags of the markup."""
    if markup and len(document) > LONGEST_MARKUP:
        raise TaggerError(f"a document with markup may have up to {LONGEST_MARKUP:,} characters; split this one")
    # Windows makes CR CR LF of a CR LF that is written in text mode. It is one line break.
    document = document.replace("\r\r\n", " \r\n")
    if document.startswith("\ufeff") and not markup:
        document = f" {document[1:]}"
    if markup == "html":
        from .html import read_html

        prose = read_html(document, keeps_elements)
    elif markup == "xml":
        from .xml import read_xml

        prose = read_xml(document, keeps_elements)
    elif markup == "markdown":
        from .markdown import read_markdown

        prose = read_markdown(document, keeps_elements)
    else:
        prose = as_written(document)
    return with_lines_read(prose, lines, vocabulary, is_plain=not markup)
