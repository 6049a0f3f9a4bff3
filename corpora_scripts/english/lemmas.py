"""Learns the bundled model's lemmas and features, from EWT and the dictionary."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.learning.training_set import prepare
from spacy_hmm_tagger.models.base import no_progress
from spacy_hmm_tagger.models.hmm.emissions import likeliest_states
from spacy_hmm_tagger.models.hmm.model import HMM
from spacy_hmm_tagger.morphology import training
from spacy_hmm_tagger.morphology.analyser import Analyser, Tables
from spacy_hmm_tagger.morphology.cleaning import Counts
from spacy_hmm_tagger.tagsets.states import States

from . import dictionary
from .features import with_agreement, without_verbs_names
from .privacy import is_personal

# An irregular form from the dictionary counts for less than any occurrence in EWT.
_WEIGHT_OF_A_SENSE = 0.0001
_WEIGHT_OF_A_DROPPED_G = 0.1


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


def _plural_only_nouns(word_list: Mapping[str, Collection[str]]) -> set[str]:
    """Returns the nouns that the dictionary has only with their s, such as "earnings"."""
    nouns = set(word_list["NOUN"])
    with_s = (noun for noun in nouns if noun.endswith("s"))
    return {noun for noun in with_s if nouns.isdisjoint((noun[:-1], noun[:-2], f"{noun[:-3]}y", f"{noun[:-2]}is"))}


def _with_g_dropped(counts: Counts, states: States) -> Counts:
    """Returns "workin" for each participle such as "working". EWT has too few to teach that ending."""
    return {
        (word[:-1], state, morph, lemma): _WEIGHT_OF_A_DROPPED_G
        for word, state, morph, lemma in counts
        if states.tags[state] == "VBG" and word.endswith("ing") and word.islower() and lemma
    }


def learn_analyser(gold: list[Sentence], labelled: list[Sentence], model: HMM) -> Analyser:
    """Learns lemmas from the `gold` text, and features from the `labelled` text too."""
    states, word_list, mended = model.states, dictionary.lemmas_by_upos(), with_agreement(gold + labelled)
    gold = mended[: len(gold)]
    data = prepare(gold, HMM.normalise, inherited=states)
    learnt = training.learn_morphology(data, no_progress, word_list=word_list)
    assert learnt is not None
    with_labelled = _classifier(mended, states)
    # The teacher knows only EWT's bundles, and EWT comes first, so both number them alike.
    assert with_labelled.morphs == learnt.tables.morphs
    counts = {
        (word, state, morph, lemma): weight
        for (word, state, morph, lemma), weight in training.counts_of(learnt.tables.tally).items()
        if not is_personal(f"{word} {lemma}") and not _is_other_name(word, states.tags[state], lemma or word)
    }
    plural_only = _plural_only_nouns(word_list) - {form for form, *_ in dictionary.irregular_forms()}
    for word, state, morph, lemma in list(counts):
        if states.tags[state] == "NNS" and word.lower() in plural_only and lemma:
            weight = counts.pop((word, state, morph, lemma))
            counts[word, state, morph, word.lower()] = weight
    counts = _with_g_dropped(counts, states) | counts
    words, tagged = model.counts().vocabulary, likeliest_states(model.tables.cased)
    commonest_tags = {word: states.tags[state] for word, state in zip(words, tagged, strict=True)}
    numbers = {state[:2]: number for number, state in enumerate(states.items)}
    for (form, tag, upos, lemma), senses in (dictionary.irregular_forms() | dictionary.shared_plurals()).items():
        counts[form, numbers[tag, upos], -1, lemma] = _WEIGHT_OF_A_SENSE * senses
        # Where the text uses a Latin plural as a singular, as in "per capita", it is its own lemma.
        if tag == "NNS" and commonest_tags.get(form) == "NN":
            counts.setdefault((form, numbers["NN", upos], -1, form), _WEIGHT_OF_A_SENSE)
    for noun in plural_only & commonest_tags.keys():
        counts.setdefault((noun, numbers["NNS", "NOUN"], -1, noun), _WEIGHT_OF_A_SENSE)
    tables = replace(learnt.tables, tally=training.as_tally(counts), classifier=with_labelled.classifier)
    return training.packed(tables, states)
