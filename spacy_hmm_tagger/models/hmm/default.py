"""The method "hmm": one HMM, or for a large tagset two stages."""

from dataclasses import replace

from ...features.dictionary import Dictionary
from ...learning.training_set import TrainingSet
from ...morphology.priors import FeatureSet
from ...storage.modelfile import Parts
from ...tagsets import penn
from ...tagsets.states import States
from ..base import Model, TrainingRun
from .counts import Counts
from .model import HMM
from .settings import Settings
from .stacking import train_with_context

# A tagset of up to this size is little finer than UPOS.
_MOST_TAGS_IN_ONE_STAGE = 24
# A dictionary or context weights make the emissions sharper. These settings were tuned for that.
_FOR_SHARP_EMISSIONS = Settings(
    trigram_k=18,
    before_k=9,
    after_k=9,
    rare_count=20,
    l2=0.7,
    dense_from=10,
    opener_weight=1,
    guess_count=1.2,
    verb_count=0.1,
    known_beam=6,
    guess_beam=5.5,
    search_beam=6,
)
# On dev data this beam costs nothing, and it halves the search's work.
_PLAIN = Settings(search_beam=5)


def _needs_two_stages(data: TrainingSet) -> bool:
    """Says whether the tagset is too fine for one HMM.

    On development data, one stage costs UPOS from 0.3 to 4 points with every fine tagset but Penn's.
    """
    tags = data.states.by_field["tag"]
    is_penn = sum(map(penn.covers, tags)) > 0.9 * len(tags)
    return data.upos_is_given and len(tags) > _MOST_TAGS_IN_ONE_STAGE and not is_penn


def feature_set_for(context: bool) -> FeatureSet:
    """Names the features of the classifiers that follow the HMM: that of fine tags, and that of morphology."""
    return "wide" if context else "basic"


def train(data: TrainingSet, run: TrainingRun, *, caseless: bool = False, context: bool = False) -> Model:
    """Trains the kind of HMM that suits the corpus.

    Args:
        data: The training set.
        run: Where to report progress.
        caseless: Whether to add tables for text that is all in one case.
        context: Whether each stage looks further around a word. The HMM gains context weights and lexical weights, and
            each classifier gains the features of `feature_set_for`.
    """
    has_sharp_emissions = context or data.dictionary is not None
    settings = replace(_FOR_SHARP_EMISSIONS if has_sharp_emissions else _PLAIN, caseless=bool(caseless))
    if data.states.is_iob:
        settings = replace(settings, search_beam=0)  # A beam could drop the only valid sequence of labels.

    def train_hmm(data: TrainingSet, run: TrainingRun) -> HMM:
        if context:
            return train_with_context(data, settings, run)
        return HMM.from_counts(Counts.of(data), data.states, settings, run, data.dictionary)

    if _needs_two_stages(data):
        from .two_stage import TwoStageHMM

        return TwoStageHMM.from_data(data, run, train_hmm, feature_set_for(context))
    return train_hmm(data, run)


def from_parts(parts: Parts, states: States, dictionary: Dictionary | None = None) -> Model:
    """Reads the kind of HMM that a file holds."""
    if "coarse_states" in parts:
        from .two_stage import TwoStageHMM

        return TwoStageHMM.from_parts(parts, states, dictionary)
    return HMM.from_parts(parts, states, dictionary)
