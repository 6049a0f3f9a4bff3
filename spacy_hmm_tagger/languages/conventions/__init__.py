"""How each language is written. A file in this folder, such as de.txt, fills the fields of `Conventions`.

Each of its lines is a field's name, a colon and some values with spaces between them. A name may come again on further
lines. The lists are model-written.
"""

from contextlib import suppress
from functools import cache
from typing import NamedTuple

from ...storage.resources import read_resource
from ..catalogue import two_letter_code


class Conventions(NamedTuple):
    """The conventions of one language. Abbreviations are in lower case, and lack their last full stop.

    Attributes:
        traits: Any of "ordinal_stop" (3. means "third"), "dotless_i" (I and İ are different letters),
            "bare_capitals" (capitals may go without their accents), "marked_stress" (a verb takes an accent with its
            `enclitics`), "colon_goes_on" (no sentence ends at a colon), "right_to_left", "spacy_tokens" (spaCy's rules
            cut its text, so no segmenter is learnt) and "non_commercial_dictionary" (simplemma's is for non-commercial
            use).
        code_pages: The legacy encodings that its files are saved in, the commonest first.
        stops: The marks that end a sentence in this language alone, such as the Greek question mark.
        leading: The abbreviations that something always follows, such as "mr".
        before_numbers: The words that are abbreviations only before a number, such as "no".
        units: The words that are abbreviations only after a number, such as "in".
        abbreviations: Those that end a sentence if the next word clearly opens one, such as "inc".
        trailing: Those of the `abbreviations` that end a sentence far more often than a name follows them.
        always_capitalised: The words, apart from names, whose capital does not show that a sentence begins.
        reporting_verbs: The verbs that say who spoke a quotation, such as "asked".
        quotative_particles: The words that tie a quotation to the rest of its sentence, such as Japanese と.
        clitics: The words that a hyphen joins to a verb, such as French "-tu".
        elisions: The words that lose their vowel and lean on the next one, such as French "t'".
        compounds: The nouns that only look as if they held `clitics` or `elisions`, such as "rendez-vous".
        enclitics: The pronouns that make one token with the verb before them, such as Spanish "lo" or Portuguese "-me".
        first_enclitics: Those that may be the first of two.
        second_enclitics: Those that may be the second.
        non_finite_hosts: The endings of the infinitives and gerunds that take `enclitics`, each with that of its
            lemma if that differs: "ando>ar".
        finite_hosts: The same for imperatives and other finite forms.
        irregular_hosts: The verbs that those endings miss, each with its spelling alone if that differs: "dam>da".
        transliterations: How letters are typed on a keyboard that lacks them, such as "ae>ä".
        persons: The persons of the verb that news seldom has. "tu:2:Sing:>s,t>s" gives the pronoun, its person and
            number, and the changes of ending that may lead to its verb from the third person singular.
    """

    traits: frozenset[str] = frozenset()
    code_pages: tuple[str, ...] = ()
    stops: frozenset[str] = frozenset()
    leading: frozenset[str] = frozenset()
    before_numbers: frozenset[str] = frozenset()
    units: frozenset[str] = frozenset()
    abbreviations: frozenset[str] = frozenset()
    trailing: frozenset[str] = frozenset()
    always_capitalised: frozenset[str] = frozenset()
    reporting_verbs: frozenset[str] = frozenset()
    quotative_particles: frozenset[str] = frozenset()
    clitics: tuple[str, ...] = ()
    elisions: frozenset[str] = frozenset()
    compounds: frozenset[str] = frozenset()
    enclitics: tuple[str, ...] = ()
    first_enclitics: tuple[str, ...] = ()
    second_enclitics: tuple[str, ...] = ()
    non_finite_hosts: tuple[str, ...] = ()
    finite_hosts: tuple[str, ...] = ()
    irregular_hosts: tuple[str, ...] = ()
    transliterations: tuple[str, ...] = ()
    persons: tuple[str, ...] = ()


def conventions_of(lang: str | None) -> Conventions:
    """Returns a language's conventions, by any of its codes. A language that has no file has only those of any.txt."""
    return _read(two_letter_code(lang) if lang else None)


@cache
def _read(code: str | None) -> Conventions:
    lines = read_resource("languages/conventions/any.txt").decode().splitlines()
    with suppress(OSError):
        lines += read_resource(f"languages/conventions/{code}.txt").decode().splitlines()
    values: dict[str, list[str]] = {}
    for line in lines:
        if not line.startswith("#"):
            name, _, listed = line.partition(": ")
            values.setdefault(name, []).extend(listed.split())
    empty = Conventions()
    return Conventions(**{name: type(getattr(empty, name))(listed) for name, listed in values.items()})
