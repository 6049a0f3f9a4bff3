"""Penn Treebank tags: their UPOS, and the 45 classic tags that NLTK emits."""

from collections.abc import Sequence

from .ud import by_tag, word_set

# The tag of a treebank's empty elements, which are not words.
TRACE = "-NONE-"
TO_UPOS = by_tag(
    ADJ="JJ JJR JJS AFX",
    ADP="IN RP",
    ADV="RB RBR RBS WRB",
    AUX="MD",
    CCONJ="CC",
    DET="DT PDT",
    INTJ="UH",
    NOUN="NN NNS",
    NUM="CD",
    PART="POS TO",
    PRON="PRP PRP$ WP WP$ WDT EX",
    PROPN="NNP NNPS",
    PUNCT=". , : `` '' ( ) -LRB- -RRB- HYPH NFP",
    SYM="$ # SYM",
    VERB="VB VBD VBG VBN VBP VBZ",
    X="FW LS ADD GW XX",
)
# The 45 classic tags are the keys.
TO_PETROV = by_tag(
    ADJ="JJ JJR JJS",
    ADP="IN",
    ADV="RB RBR RBS WRB",
    CONJ="CC",
    DET="DT PDT WDT EX",
    NOUN="NN NNS NNP NNPS",
    NUM="CD",
    PRON="PRP PRP$ WP WP$",
    PRT="POS RP TO",
    VERB="MD VB VBD VBG VBN VBP VBZ",
    X="FW LS SYM UH",
    **{".": ". , : `` '' ( ) $ #"},
)
_TO_CLASSIC = by_tag(JJ="AFX", NN="ADD GW XX", **{"(": "-LRB-", ")": "-RRB-", ":": "HYPH NFP ,"})
# Words that the classic tagset always tags alike, and newer treebanks do not.
CLASSIC_BY_WORD = by_tag(TO="to To TO", **{",": ",", ":": ": ; - -- ...", "#": "#", "(": "( [ {", ")": ") ] }"})

_BE = word_set("be am is are was were been being 'm 're 's ai")
_HAVE = word_set("have has had having 've 'd")
_DO = word_set("do does did")
_NOUN_STARTS = word_set("DT PRP PRP$ NN NNS NNP NNPS EX JJ CD")
_ADVERBS = word_set("RB RBR RBS `` ''")
_SUBORDINATORS = word_set("that if because while whether although though unless whereas lest so once")
_CLAUSE_OR_NOUN = word_set("as since before after until till")
_PRONOUNS = word_set("something anything nothing everything someone anyone everyone somebody anybody nobody everybody")
_STANDALONE = word_set("this that these those")
_NEVER_AFTER_DETERMINER = word_set("VBZ VBP VBD VB MD IN TO WP WDT DT PRP . , :")


def to_classic(tag: str, upos: str | None) -> str:
    """Returns the classic tag of any word that is not in CLASSIC_BY_WORD."""
    classic = _TO_CLASSIC.get(tag, tag)
    return "SYM" if classic == ":" and upos == "SYM" else classic


def covers(tag: str) -> bool:
    """Says whether this is a Penn Treebank tag."""
    return tag in TO_UPOS


def _next_tag(tags: Sequence[str], place: int, skipping: frozenset[str]) -> str:
    return next((tag for tag in tags[place + 1 : place + 7] if tag not in skipping), "")


def _verb(words: Sequence[str], tags: Sequence[str], place: int) -> str:
    """UD counts the copula as AUX, and "have" and "do" only where they carry another verb."""
    word, before = words[place], tags[max(place - 3, 0) : place]
    if word in _BE:
        return "VERB" if "EX" in before else "AUX"
    if word not in _HAVE and word not in _DO:
        return "VERB"
    is_inverted = not before or before[-1] in ("WRB", "WP", "``") or tags[-1] == "." == words[-1].replace("?", ".")
    follows = _next_tag(tags, place, _ADVERBS | _NOUN_STARTS if is_inverted else _ADVERBS)
    if word in _HAVE:
        return "AUX" if follows in ("VBN", "VBD") else "VERB"
    is_negated = place + 1 < len(words) and words[place + 1] in ("n't", "not")
    return "AUX" if is_negated or (follows in ("VB", "VBP") and tags[place] != "VBG") else "VERB"


def _upos(words: Sequence[str], tags: Sequence[str], place: int) -> str | None:
    word, tag = words[place], tags[place]
    if tag.startswith("VB") and covers(tag):
        return _verb(words, tags, place)
    if tag == "TO":
        return "PART" if _next_tag(tags, place, _ADVERBS) in ("VB", "VBP", ".", ",", "") else "ADP"
    if tag == "IN":
        follows = _next_tag(tags, place, _ADVERBS)
        opens_clause = follows == "VBG" or (word in _CLAUSE_OR_NOUN and follows in ("PRP", "EX"))
        return "SCONJ" if opens_clause or word in _SUBORDINATORS else "ADP"
    if tag == "RB" and word in ("not", "n't"):
        return "PART"
    if tag == "NN" and (word in _PRONOUNS or word == "%"):
        return "SYM" if word == "%" else "PRON"
    if tag == "DT" and word in _STANDALONE and (_next_tag(tags, place, _ADVERBS) or ".") in _NEVER_AFTER_DETERMINER:
        return "PRON"
    return TO_UPOS.get(tag)


def to_upos(words: Sequence[str], tags: Sequence[str]) -> list[str | None]:
    """Returns the UPOS of each word of a sentence, from its Penn Treebank tag."""
    lowered = [word.lower().replace("’", "'") for word in words]
    return [_upos(lowered, tags, place) for place in range(len(tags))]
