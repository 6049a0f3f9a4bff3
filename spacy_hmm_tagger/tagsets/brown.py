"""Brown corpus tags. They get their UPOS by way of the nearest Penn tag."""

import re
from collections.abc import Sequence
from functools import lru_cache

from . import penn
from .ud import by_tag

_TO_PENN = by_tag(
    CC="CC",
    CD="CD",
    DT="AT DT DTI DTS DTX",
    EX="EX",
    FW="FW NIL",
    IN="IN CS",
    JJ="JJ JJR JJS JJT OD AP",
    MD="MD",
    NN="NN NNS NR NRS",
    NNP="NP NPS",
    PDT="ABN ABX ABL",
    PRP="PN PP PPL PPLS PPO PPS PPSS",
    RB="RB RBR RBT RN QL QLP *",
    RP="RP",
    TO="TO",
    UH="UH",
    VB="VB BE DO HV",
    VBD="VBD BED BEDZ DOD HVD",
    VBG="VBG BEG HVG",
    VBN="VBN BEN HVN",
    VBP="BEM BER",
    VBZ="VBZ BEZ DOZ HVZ",
    WDT="WDT",
    WP="WP WPO WPS",
    WRB="WRB WQL",
    **{".": ". , : ( ) -- ' '' ``"},
)
_DECORATION = re.compile(r"(-(TL|HL|NC|T|N))+$")


@lru_cache(maxsize=4096)
def _base(tag: str) -> str:
    """Drops the title, headline and citation marks, a fused word's second part, negation and the possessive."""
    tag = _DECORATION.sub("", tag.upper())
    if tag.startswith("FW-"):
        return "FW"
    first = _DECORATION.sub("", tag.split("+")[0])
    return first.rstrip("*$") or first


def covers(tag: str) -> bool:
    """Says whether this is a Brown tag."""
    return _base(tag) in _TO_PENN


def to_upos(words: Sequence[str], tags: Sequence[str]) -> list[str | None]:
    """Returns the UPOS of each word of a sentence, from its Brown tag."""
    bases = [_base(tag) for tag in tags]
    upos = penn.to_upos(words, [_TO_PENN.get(base, "") for base in bases])
    for place, (tag, base) in enumerate(zip(tags, bases, strict=True)):
        if base in ("CS", "IN", "TO"):
            upos[place] = {"CS": "SCONJ", "IN": "ADP", "TO": "PART"}[base]
        elif "*" in tag and upos[place] == "VERB":
            upos[place] = "AUX"
    return upos
