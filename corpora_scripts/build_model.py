"""Rebuilds the bundled English model. Each step keeps its result in a work folder, so a stopped build goes on.

1. A teacher, RoBERTa, is fine-tuned on UD English EWT.
2. It and en_core_web_sm give their opinions of over five million tokens of untagged text.
3. The HMM is counted from EWT and from the voters' labels.
4. The context weights are fitted to the errors of four HMMs that each lack a fold of the text.
5. Candidate pruning is fitted to the choices of the whole model.
6. Addresses and telephone numbers are taken out, lemmas are learnt from EWT and the dictionary, features from EWT
   and the teacher, and confidence is calibrated on EWT's development split.
"""

import argparse
import pickle
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from operator import add
from pathlib import Path
from typing import TypeVar

import numpy as np
from scipy.optimize import minimize_scalar

import spacy_hmm_tagger
from spacy_hmm_tagger import Tagger
from spacy_hmm_tagger.corpus.selection import Sentence
from spacy_hmm_tagger.engine.contents import BUNDLED_MODEL, Contents, new_card, scripts_of
from spacy_hmm_tagger.models.base import TrainingRun
from spacy_hmm_tagger.models.hmm import fit_context
from spacy_hmm_tagger.models.hmm.context import ContextWeights
from spacy_hmm_tagger.models.hmm.counts import Counts
from spacy_hmm_tagger.models.hmm.held_out import Examples, held_out_examples
from spacy_hmm_tagger.models.hmm.model import HMM
from spacy_hmm_tagger.models.hmm.settings import Settings
from spacy_hmm_tagger.storage.atomic import atomic_write

from .data import words_of
from .english import counting, dictionary, features, fit_pruning
from .english.additions import with_additions
from .english.conventions import converted_ewt
from .english.lemmas import learn_analyser
from .english.opinions import collect_opinions, has_all_opinions
from .english.privacy import without_personal_details

Result = TypeVar("Result")
MODEL = Path(spacy_hmm_tagger.__file__).parent / BUNDLED_MODEL
CARD = MODEL.with_name("MODEL_CARD.md")
SETTINGS = Settings(
    trigram_k=4,
    after_pair_k=10,
    rare_count=4,
    guess_count=1,
    l2=0.5,
    least_context_count=1,
    least_pair_count=5,
    least_weight=0.1,
    known_beam=5.2,
    widest_beam=8.5,
    end_caution=0.5,
    search_beam=5,
    pruning_beam=4.5,
    lone_word_context=0.1,
    headline_words=4,
    opener_weight=1,
    verb_bonus=1,
    caseless=True,
)
_DICTIONARY_WEIGHT = 0.5


def _step(work: Path, name: str, make: Callable[[], Result]) -> Result:
    """Runs a step, unless its result is in the work folder. To have it run again, delete that file."""
    path = work / f"{name}.pickle"
    if not path.exists():
        print(f"step: {name}", flush=True)
        made = make()
        with atomic_write(path) as stream:
            pickle.dump(made, stream)
        return made
    result: Result = pickle.loads(path.read_bytes())
    return result


def _label_text(work: Path) -> None:
    if not has_all_opinions(work):
        from .english.teacher import trained_teacher

        collect_opinions(trained_teacher(work, converted_ewt("train"), converted_ewt("dev")), work)


def _held_out(text: counting.Text, folds: list[Counts], blank: ContextWeights, fold: int) -> Examples:
    others = reduce(add, folds[:fold] + folds[fold + 1 :])
    model = HMM.from_counts(
        others, text.states, replace(SETTINGS, caseless=False, pruning_beam=0, verb_bonus=0), TrainingRun()
    ).with_context(blank)
    numbers = {state[:2]: number for number, state in enumerate(text.states.items)}
    sentences = counting.fold_of(text.gold, fold) + counting.fold_of(text.labelled, fold)
    held_out = ((model.normalise([t[0] for t in tokens]), [numbers[t[1:]] for t in tokens]) for tokens in sentences)
    return held_out_examples(model, held_out)


def _context_weights(work: Path, text: counting.Text, folds: list[Counts]) -> ContextWeights:
    blank = fit_context.blank_weights(reduce(add, folds), text.states)
    examples = [_step(work, f"errors-{n}", partial(_held_out, text, folds, blank, n)) for n in range(len(folds))]
    return fit_context.fit_context(blank, examples, fit_context.Fit(l2=3, temperature=1.4, damping=0.8, iterations=70))


def _pruned(work: Path, model: HMM, text: counting.Text) -> HMM:
    """Candidate pruning learns from a fold of the text, and from some of that again in lower case."""
    sample = words_of(text.gold + counting.fold_of(text.labelled, 0))
    sample += [[word.lower() for word in words] for words in sample[::8]]
    return model.with_context(
        _step(work, "screen", partial(fit_pruning.fit_pruning, model.with_settings(pruning_beam=0), sample))
    )


def _calibrated(model: HMM, dev: list[Sentence]) -> HMM:
    """Gives the model the temperature under which confidence best predicts whether a tag is right."""
    words, gold = words_of(dev), np.array([token[1] for sentence in dev for token in sentence])

    def at(temperature: float) -> HMM:
        return model.with_settings(temperature=round(float(temperature), 2))

    def loss(temperature: float) -> float:
        tagger = Tagger(Contents(at(temperature), new_card("hmm", "en", 0)))
        tags, confidence = zip(*(pair for sentence in words for pair in tagger.confidence(sentence)), strict=True)
        return float(np.square(np.array(confidence) - (np.array(tags) == gold)).mean())

    return at(minimize_scalar(loss, bounds=(0.7, 2.5), method="bounded", options={"xatol": 0.02}).x)


def _finished(work: Path, model: HMM, tokens: int) -> Tagger:
    """Runs the last step. `tokens` is how many the model was counted from."""
    model, gold = without_personal_details(model), counting.gold_text()
    card = new_card("hmm", "en", tokens, description=CARD.read_text("utf-8"))
    card["scripts"] = scripts_of(model.counts().vocabulary)
    analyser = learn_analyser(gold, features.labelled_text(work, gold), model)
    return with_additions(Tagger(Contents(_calibrated(model, converted_ewt("dev")), card, analyser=analyser)), gold)


def build(work: Path) -> Tagger:
    """Runs every step that has not been run."""
    work.mkdir(parents=True, exist_ok=True)
    _label_text(work)
    text = _step(work, "text", partial(counting.read_text, work))
    folds = [_step(work, f"counts-{n}", partial(counting.fold_counts, text, n)) for n in range(counting.FOLDS)]
    context = _step(work, "cues", partial(_context_weights, work, text, folds))
    counts = counting.without_most_oddities(reduce(add, folds)) + counting.doubt_counts(text)
    counts += dictionary.reading_counts(set(counts.vocabulary), text.states, _DICTIONARY_WEIGHT)
    model = _pruned(work, HMM.from_counts(counts, text.states, SETTINGS, TrainingRun()).with_context(context), text)
    return _finished(work, model, sum(map(len, text.gold + text.labelled)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("-o", "--output", type=Path, default=MODEL)
    parser.add_argument("--work", type=Path, default=Path("build/english"), help="the work folder; it takes about 3 GB")
    asked = parser.parse_args()
    build(asked.work).save(asked.output)
    print(f"wrote {asked.output}: {asked.output.stat().st_size / 1e6:.1f} MB")
