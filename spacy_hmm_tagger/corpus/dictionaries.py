"""Reads dictionaries of word forms: simplemma's, or a user's own."""

import os
import unicodedata
import warnings
from collections.abc import Sequence
from itertools import chain, islice
from typing import NamedTuple

from ..errors import CorpusError, TaggerError
from ..languages.catalogue import two_letter_code
from ..languages.conventions import conventions_of
from ..learning.dictionary import WordForms
from ..storage.atomic import PathLike
from ..storage.code_pages import Encoding, Expected
from ..storage.lines import Line, excerpt
from ..text.normalise import MAX_WORD
from .dialect import count_titles, find_header, warn_of_title
from .roles import heading_role
from .rows import is_mostly
from .wordlists import read_rows

MAX_FORMS = 20_000_000
_SIMPLEMMA_CODES = {"hr": "hbs", "sr": "hbs"}
_SAMPLE = 2000
_NON_LATIN_ALPHABETS = range(0x300, 0x2000)


def simplemma_has(lang: str) -> bool:
    """Says whether simplemma has a dictionary for a language, given by its two-letter code."""
    from simplemma.strategies.dictionaries.dictionary_factory import SUPPORTED_LANGUAGES

    return _SIMPLEMMA_CODES.get(lang, lang) in SUPPORTED_LANGUAGES


def simplemma_terms(lang: str) -> str:
    """Says what is known of the licences of simplemma's data for a language."""
    if "non_commercial_dictionary" in conventions_of(lang).traits:
        limit = "For this language it is for non-commercial use only, and so is any model that holds it."
    else:
        limit = "It may draw on non-commercial treebanks, so check those before any commercial use."
    return f"That data has licences of its own, the ODbL among them, which simplemma lists with its sources. {limit}"


def _from_simplemma(lang: str | None) -> WordForms | None:
    if not lang:
        raise TaggerError("dictionary='auto' needs the language: give lang, or --lang")
    import simplemma
    from simplemma.strategies.dictionaries import DefaultDictionaryFactory
    from simplemma.utils import canonicalize_token

    code = two_letter_code(lang) or lang
    try:
        # A factory of our own does not leave the dictionary in simplemma's shared cache.
        table = DefaultDictionaryFactory(cache_max_size=0).get_dictionary(_SIMPLEMMA_CODES.get(code, code))
    except ValueError:
        warnings.warn(f"simplemma has no dictionary for {lang!r}, so the model is trained without one", stacklevel=6)
        return None
    forms, shared = list(table), dict[str, str]()
    credit = (
        f"Its dictionary of word forms is from simplemma {simplemma.__version__}, by Adrien Barbaresi and others "
        f"(https://github.com/adbar/simplemma). {simplemma_terms(code)}"
    )
    lemmas = [shared.setdefault(lemma, lemma) for lemma in map(table.__getitem__, forms)]
    canonical = {letter: canonicalize_token(letter, code) for letter in map(chr, _NON_LATIN_ALPHABETS)}
    return WordForms(forms, lemmas, None, credit, {old: new for old, new in canonical.items() if old != new})


def _is_header(cells: Sequence[str]) -> bool:
    return {"word", "lemma"} <= set(map(heading_role, cells))


def _columns(sample: Sequence[tuple[Line, list[str]]]) -> tuple[int, int, bool]:
    """Says which column has the forms and which the lemmas, and whether the first row is a header."""
    if _is_header(sample[0][1]):
        roles = list(map(heading_role, sample[0][1]))
        return roles.index("word"), roles.index("lemma"), True
    rows = [cells for _, cells in sample if len(cells) > 1]
    if is_mostly(len(cells) > 2 and ";" in cells[2] and "=" not in cells[2] for cells in rows):
        return 1, 0, False
    firsts, seconds = ({cells[at] for cells in rows} for at in (0, 1))
    if len(rows) > 3 and 4 * len(firsts) < 3 * len(seconds):
        raise sample[0][0].error(
            "the first column repeats more than the second, so it seems to hold the lemmas. Put each form first, or "
            "add a header that names the columns lemma and form"
        )
    return 0, 1, False


def _from_file(path: PathLike, encoding: Encoding) -> WordForms:
    rows = read_rows(path, encoding)
    if not (sample := list(islice(rows, _SAMPLE))):
        raise CorpusError(f"the dictionary {path} has no entries")
    titles = find_header([cells for _, cells in sample], _is_header)
    if titles is None:
        titles = count_titles([line.text.split("\t") for line, _ in sample])
    for line, _ in sample[:titles]:
        warn_of_title(line)
    sample = sample[titles:]
    form_at, lemma_at, has_header = _columns(sample)
    width = max({len(cells) for _, cells in sample}, key=[len(cells) for _, cells in sample].count)
    credit = (
        f"Its dictionary of word forms is from the file {os.path.basename(path)}, which may have a licence of its own."
    )
    listed, labels, shared = WordForms([], [], None, credit), list[str](), dict[str, str]()
    for line, cells in chain(sample[has_header:], rows):
        if has_header and cells == sample[0][1]:
            continue
        is_cut_at_spaces = len(cells) > width and "\t" not in line.text
        if len(cells) <= max(form_at, lemma_at) or not cells[form_at] or not cells[lemma_at] or is_cut_at_spaces:
            raise line.error(
                f"{excerpt(line.text)} is not a form and its lemma, with a tab or in CSV a comma between them"
            )
        if len(listed.forms) == MAX_FORMS:
            raise line.error(f"the dictionary has more than the limit of {MAX_FORMS:,} forms")
        form, lemma = (unicodedata.normalize("NFC", cells[at]) for at in (form_at, lemma_at))
        if max(len(form), len(lemma)) <= MAX_WORD:
            label = cells[2] if len(cells) > 2 and max(form_at, lemma_at) < 2 else ""
            listed.forms.append(form)
            listed.lemmas.append(shared.setdefault(lemma, lemma))
            labels.append(shared.setdefault(label, label))
    if not listed.forms:
        raise CorpusError(f"the dictionary {path} has no entries")
    # A list of inflected forms may leave out that each lemma is its own.
    bare = sorted(set(listed.lemmas).difference(listed.forms))
    return WordForms(
        listed.forms + bare, listed.lemmas + bare, labels + [""] * len(bare) if any(labels) else None, credit
    )


class EncodedFile(NamedTuple):
    """A dictionary's file, or "auto", with the encoding that the user named."""

    path: PathLike
    encoding: str | None


def read_dictionary(source: PathLike | EncodedFile, lang: str | None) -> WordForms | None:
    """Reads a file, or simplemma's dictionary for "auto". If that lacks the language, it warns and returns None."""
    path, encoding = source if isinstance(source, EncodedFile) else (source, None)
    if not isinstance(path, str | os.PathLike):
        raise TypeError("dictionary must be 'auto' or the path of a file")
    if path == "auto":
        return _from_simplemma(lang)
    return _from_file(path, Expected(encoding, conventions_of(lang).code_pages))
