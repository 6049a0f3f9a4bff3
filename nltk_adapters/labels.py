"""A model's states in the tagsets that NLTK's users ask for."""

from spacy_hmm_tagger.engine import Labels
from spacy_hmm_tagger.errors import TaggerError
from spacy_hmm_tagger.tagsets import penn
from spacy_hmm_tagger.tagsets.states import State, States
from spacy_hmm_tagger.tagsets.ud import by_tag

_UPOS_TO_PETROV = by_tag(
    ADP="SCONJ", CONJ="CCONJ", NOUN="PROPN", PRT="PART", VERB="AUX", X="INTJ SYM", **{".": "PUNCT"}
)
_WORDNET = by_tag(v="VERB AUX", a="ADJ", r="ADV")


def _wordnet(state: State) -> str:
    """Anything that WordNet has no part of speech for is a noun, as it is by default for `WordNetLemmatizer`."""
    return "r" if state.tag == "RB" else _WORDNET.get(state.upos or "", "n")


def labels_for(states: States, tagset: str | None, *, is_english: bool) -> Labels:
    """Labels (token, tag) pairs: with NLTK's 45 Penn tags by default in English, and else with the treebank's."""
    if tagset == "upos":
        return Labels(states.column("upos"), paired=True)
    if tagset == "wordnet":
        states.column("upos")
        return Labels([_wordnet(state) for state in states.items], paired=True)
    if tagset and tagset != "universal":
        raise TaggerError(
            f"unknown tagset {tagset!r}; use None (Penn), 'universal' (12 tags), 'upos' (17 tags) or 'wordnet' (4 tags)"
        )
    if not is_english:
        universal = [_UPOS_TO_PETROV.get(upos, upos) for upos in states.column("upos")] if tagset else None
        return Labels(universal or states.tags, paired=True)
    rename = penn.TO_PETROV if tagset else {}
    classic = [penn.to_classic(state.tag, state.upos) for state in states.items]
    by_word = {word: rename.get(tag, tag) for word, tag in penn.CLASSIC_BY_WORD.items()}
    return Labels([rename.get(tag, tag) for tag in classic], by_word, paired=True)


def states_by_label(states: States, *, is_english: bool) -> dict[str, frozenset[int]]:
    """Maps each tag of every tagset that `labels_for` gives to its states. Where two share a name, the finer wins."""
    found: dict[str, frozenset[int]] = {}
    for tagset in ("wordnet", "universal", "upos", None) if states.has_upos else (None,):
        labels = labels_for(states, tagset, is_english=is_english).by_state
        found |= {label: frozenset(n for n, one in enumerate(labels) if n and one == label) for label in labels[1:]}
    if nouns := states.by_field["upos"].get("NOUN"):
        # As a label, "n" also stands for all that WordNet lacks. Given, it means a noun.
        found["n"] = nouns | states.by_field["upos"].get("PROPN", frozenset())
    if "a" in found:
        found.setdefault("s", found["a"])  # WordNet's satellite adjectives
    return states.by_field["tag"] | found
