"""`hmm-tagger tags`."""

from ..tagsets.glossary import meanings
from . import options as shared
from .terminal import print_table


def tags(model: shared.Model = None, lang: shared.Lang = None) -> None:
    """List a model's tags, with their meanings, their UPOS and their commonest words."""
    tagger = shared.load_tagger(model, lang=lang)
    engine = tagger.engine
    known, words = meanings(tagger.tags), engine.commonest_words()
    rows = [["tag", "meaning", "UPOS", "commonest words"]]
    for tag in tagger.tags:
        upos = dict.fromkeys(state.upos or "" for state in engine.states.items if state.tag == tag)
        rows.append([tag, known.get(tag, ""), " ".join(upos), " ".join(words.get(tag, ()))])
    print_table(rows, left=len(rows[0]))
