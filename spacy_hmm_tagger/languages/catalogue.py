"""The Universal Dependencies treebanks that `download` knows."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ..errors import TaggerError
from ..storage.resources import read_resource

ENGLISH = "en"
# Other codes in common use: Norwegian as a whole, and the bibliographic ones of ISO 639-2.
_ALIASES = {
    **{"eng": ENGLISH, "no": "nb", "nor": "nb", "baq": "eu", "chi": "zh", "cze": "cs", "dut": "nl", "fre": "fr"},
    **{"ger": "de", "gre": "el", "per": "fa", "rum": "ro", "slo": "sk", "wel": "cy"},
}


class Treebank(NamedTuple):
    """One row of data/treebanks.tsv or data/companions.tsv."""

    lang: str
    iso639_3: str
    repository: str
    release: str
    licence: str
    file_stem: str
    train_blob_sha1: str  # "-" for a file that the catalogue lacks
    test_blob_sha1: str
    dev_blob_sha1: str
    text: str = ""  # a companion's kind of text

    @property
    def language(self) -> str:
        """Returns the language's name in English."""
        return self.repository.removeprefix("UD_").partition("-")[0].replace("_", " ")

    @property
    def name(self) -> str:
        """Returns the name that tells it from the language's other treebanks."""
        return self.repository.partition("-")[2]

    @property
    def files(self) -> dict[str, str]:
        """Returns the git blob hash of each split's file."""
        hashes = {"train": self.train_blob_sha1, "dev": self.dev_blob_sha1, "test": self.test_blob_sha1}
        return {split: sha1 for split, sha1 in hashes.items() if sha1 != "-"}

    def file_name(self, split: str) -> str:
        """Returns the file's name, as Universal Dependencies has it."""
        return f"{self.file_stem}-ud-{split}.conllu"

    @property
    def is_non_commercial(self) -> bool:
        """Says whether its licence forbids commercial use."""
        return "-NC" in self.licence

    @property
    def limits(self) -> frozenset[str]:
        """What its licence asks besides credit: "NC" for no commercial use, "SA" for sharing on the same terms."""
        is_copyleft = "-SA" in self.licence or "GPL" in self.licence
        return frozenset(["NC"] * self.is_non_commercial + ["SA"] * is_copyleft)


def _table(name: str) -> tuple[Treebank, ...]:
    rows = read_resource(f"data/{name}.tsv").decode().splitlines()[1:]
    return tuple(Treebank(*row.split("\t")) for row in rows)


@cache
def treebanks() -> tuple[Treebank, ...]:
    """The main treebanks. A language's first is its default."""
    return _table("treebanks")


@cache
def companions() -> tuple[Treebank, ...]:
    """The treebanks of everyday text, which a model learns from beside its main one."""
    return _table("companions")


def treebanks_of(lang: str) -> list[Treebank]:
    """A language's main treebanks, and then its companions. One that is both comes once, as a companion."""
    everyday = {bank.repository: bank for bank in companions() if bank.lang == lang}
    mains = [everyday.pop(bank.repository, bank) for bank in treebanks() if bank.lang == lang]
    return [*mains, *everyday.values()]


def companions_of(main: Treebank) -> list[Treebank]:
    """The companions in a treebank's language, whatever their licences."""
    return [bank for bank in companions() if bank.lang == main.lang and bank.repository != main.repository]


@cache
def _codes() -> dict[str, str]:
    pairs = ((code, bank.lang) for bank in treebanks() for code in (bank.lang, bank.iso639_3))
    return {ENGLISH: ENGLISH, **dict(pairs), **_ALIASES}


def two_letter_code(code: str) -> str | None:
    """Returns the code that Universal Dependencies uses, or None if it is unknown. A few have three letters."""
    if code in (ENGLISH, "eng"):
        return ENGLISH
    return _codes().get(code.lower()) if isinstance(code, str) else None


def commercial_alternative(treebank: Treebank) -> Treebank | None:
    """Finds another treebank of a non-commercial one's language, which is not so limited."""
    others = (bank for bank in treebanks() if bank.lang == treebank.lang and not bank.is_non_commercial)
    return next(others, None) if treebank.is_non_commercial else None


def nearest_codes(code: str) -> str:
    """Returns advice on a code that is not in the catalogue."""
    from difflib import get_close_matches

    names = {bank.lang: bank.language for bank in treebanks()} | {ENGLISH: "English"}
    spellings = _codes() | {name.lower(): lang for lang, name in names.items()}
    near = get_close_matches(str(code).lower()[:40], spellings, 5, 0.5)
    listed = ", ".join(f"{lang} ({names[lang]})" for lang in list(dict.fromkeys(spellings[text] for text in near))[:3])
    return f"{f'The nearest are {listed}. ' if listed else ''}`hmm-tagger download --list` shows them all"


def find_treebank(code: str, name: str | None = None) -> Treebank:
    """Returns a language's default treebank, or the one of that name."""
    lang = two_letter_code(code)
    if lang == ENGLISH:
        raise TaggerError("English is bundled, so there is nothing to download")
    if lang is None:
        raise TaggerError(f"unknown language {code!r}. {nearest_codes(code)}")
    choices = treebanks_of(lang)
    for bank in choices:
        if name is None or name.lower() in (bank.name.lower(), bank.repository.lower(), bank.file_stem):
            return bank
    raise TaggerError(f"{choices[0].language} has no treebank {name!r}; it has {', '.join(b.name for b in choices)}")


def choose_treebanks(code: str, names: str | Sequence[str] | None, is_plain: bool) -> list[Treebank]:
    """The treebanks that a model is to learn from, with the main one first.

    Several names give just those. Otherwise the main one brings each companion whose licence adds no limit to its own.
    """
    listed = [names] if isinstance(names, str) else [] if names is None else names
    if not isinstance(listed, Sequence) or not all(isinstance(name, str) for name in listed):
        raise TypeError("treebank must be a name such as 'Sequoia', or a list of names")
    named = [find_treebank(code, name) for name in listed] or [find_treebank(code)]
    if len(named) > 1 or is_plain:
        return list(dict.fromkeys(named))
    return named + [bank for bank in companions_of(named[0]) if bank.limits <= named[0].limits]
