"""Learns the bundled model's lemmas and features, from EWT and the dictionary."""

from dataclasses import replace

from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.learning.training_set import prepare
from spacy_hmm_tagger.models.base import no_progress
from spacy_hmm_tagger.models.hmm.model import HMM
from spacy_hmm_tagger.morphology import training
from spacy_hmm_tagger.morphology.analyser import Analyser, Tables
from spacy_hmm_tagger.tagsets.states import States

from . import dictionary
from .features import without_verbs_names
from .privacy import is_personal

# An irregular form from the dictionary counts for less than any occurrence in EWT.
_WEIGHT_OF_A_SENSE = 0.0001


def _is_other_name(word: str, tag: str, lemma: str) -> bool:
    """A name's lemma is that name or its singular."""
    word, lemma = word.lower(), lemma.lower()
    singulars = (word[:-1], word[:-2], f"{word[:-3]}y", word.replace("men", "man")) if tag == "NNPS" else ()
    return tag.startswith("NNP") and lemma not in (word, *singulars)


def _classifier(sentences: list[Sentence], states: States) -> Tables:
    data = prepare(without_verbs_names(sentences), HMM.normalise, inherited=states)
    learnt = training.learn_morphology(data, no_progress, most_tokens=len(data.words))
    assert learnt is not None
    return learnt.tables


def learn_analyser(gold: list[Sentence], labelled: list[Sentence], states: States) -> Analyser:
    """Learns lemmas from the `gold` text, and features from the `labelled` text too. `states` are the HMM's."""
    data = prepare(gold, HMM.normalise, inherited=states)
    learnt = training.learn_morphology(data, no_progress, word_list=dictionary.lemmas_by_upos())
    assert learnt is not None
    with_labelled = _classifier(gold + labelled, states)
    # The teacher knows only EWT's bundles, and EWT comes first, so both number them alike.
    assert with_labelled.morphs == learnt.tables.morphs
    counts = {
        (word, state, morph, lemma): weight
        for (word, state, morph, lemma), weight in training.counts_of(learnt.tables.tally).items()
        if not is_personal(f"{word} {lemma}") and not _is_other_name(word, states.tags[state], lemma or word)
    }
    numbers = {state[:2]: number for number, state in enumerate(states.items)}
    for (form, tag, upos, lemma), senses in (dictionary.irregular_forms() | dictionary.shared_plurals()).items():
        counts[form, numbers[tag, upos], -1, lemma] = _WEIGHT_OF_A_SENSE * senses
    tables = replace(learnt.tables, tally=training.as_tally(counts), classifier=with_labelled.classifier)
    return training.packed(tables, states)
