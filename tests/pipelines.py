"""What the tests of the spaCy components share."""

import spacy

TEXT = 'She said "the dogs  are barking". We left.'


def pipeline(lang="en", factory="hmm_tagger", **config):
    nlp = spacy.blank(lang)
    nlp.add_pipe(factory, config=config)
    return nlp


def tags(doc):
    return [(token.tag_, token.pos_) for token in doc]
