"""Recovers the contractions that `spacy convert` loses when it splits them into their words."""

from collections.abc import Sequence


def _table(text: str) -> dict[tuple[str, str], str]:
    """Builds a table from entries such as "de+le=du"."""
    entries = (entry.replace("=", "+").split("+") for entry in text.split())
    return {(first, second): whole for first, second, whole in entries}


def _with_forms(stems: dict[str, str], forms: str) -> dict[tuple[str, str], str]:
    """Serves languages in which a preposition shrinks to a stem before each of several words."""
    return {(word, form): stem + form for word, stem in stems.items() for form in forms.split()}


_PORTUGUESE_FORMS = (
    "o a os as um uma uns umas ele ela eles elas isto isso aquilo outro outra outros outras "
    + " ".join(stem + ending for stem in ("est", "ess", "aquel") for ending in ("e", "a", "es", "as"))
)
_ITALIAN_STEMS = {"a": "a", "da": "da", "di": "de", "in": "ne", "su": "su", "con": "co"}
_ITALIAN_ENDINGS = {"il": "l", "lo": "llo", "la": "lla", "l'": "ll'", "i": "i", "gli": "gli", "le": "lle"}
# Pairs whose contraction is not just the two words run together. No two languages disagree on one.
_CONTRACTIONS = {
    "fr": _table(
        "de+le=du de+les=des à+le=au à+les=aux à+lequel=auquel à+lesquels=auxquels à+lesquelles=auxquelles "
        "de+lequel=duquel de+lesquels=desquels de+lesquelles=desquelles"
    ),
    "pt": _with_forms({"de": "d", "em": "n"}, _PORTUGUESE_FORMS)
    | _with_forms({"por": "pel"}, "o a os as")
    | _table("a+a=à a+as=às a+aquele=àquele a+aquela=àquela a+aquilo=àquilo de+aí=daí de+aqui=daqui de+ali=dali"),
    "es": _table("a+el=al de+el=del"),
    "ca": _table("a+el=al de+el=del per+el=pel a+els=als de+els=dels per+els=pels"),
    "de": _table(
        "an+dem=am an+das=ans auf+das=aufs bei+dem=beim für+das=fürs in+dem=im in+das=ins um+das=ums von+dem=vom "
        "zu+dem=zum zu+der=zur"
    ),
    "it": {
        (word, article): stem + ending
        for word, stem in _ITALIAN_STEMS.items()
        for article, ending in _ITALIAN_ENDINGS.items()
    },
}
_ANY_LANGUAGE = {pair: whole for table in _CONTRACTIONS.values() for pair, whole in table.items()}


def find_contractions(words: Sequence[str], spaces: Sequence[bool]) -> dict[int, tuple[str, int]]:
    """Maps the place of a first word to the token that it begins, and that token's size.

    Two words with no space between them were one token. The table says how it was spelt, where they have fused.
    """
    found = {}
    for place in range(len(words) - 1):
        whole = None if spaces[place] else _ANY_LANGUAGE.get((words[place].lower(), words[place + 1].lower()))
        if whole:
            is_upper = words[place + 1].isupper()
            found[place] = whole.upper() if is_upper else whole.capitalize() if words[place][0].isupper() else whole, 2
    return found
