"""The method "hmm": one HMM, or for a large tagset two stages."""

from dataclasses import replace

from ...features.dictionary import Dictionary
from ...learning.training_set import TrainingSet
from ...storage.modelfile import Parts
from ...tagsets import penn
from ...tagsets.states import States
from ..base import Model, TrainingRun
from .model import HMM
from .settings import Settings
from .stacking import train_hmm

# A tagset of up to this size is little finer than UPOS.
_MOST_TAGS_IN_ONE_STAGE = 24
# For those who have asked for accuracy before speed of training.
_THOROUGH = Settings(
    trigram_k=18,
    before_k=9,
    after_k=9,
    rare_count=20,
    l2=0.7,
    dense_from=10,
    opener_weight=1,
    guess_count=1.2,
    known_beam=6,
    guess_beam=5.5,
)


def _needs_two_stages(data: TrainingSet) -> bool:
    """On development data, one stage costs UPOS from 0.3 to 4 points with every fine tagset but Penn's."""
    tags = data.states.by_field["tag"]
    is_penn = sum(map(penn.covers, tags)) > 0.9 * len(tags)
    return data.upos_is_given and len(tags) > _MOST_TAGS_IN_ONE_STAGE and not is_penn


def train(data: TrainingSet, run: TrainingRun, *, caseless: bool = False, context: bool = False) -> Model:
    """Trains the kind of HMM that suits the corpus."""
    settings = replace(_THOROUGH if context or data.dictionary else Settings(), caseless=bool(caseless))
    if _needs_two_stages(data):
        from .two_stage import TwoStageHMM

        return TwoStageHMM.from_data(data, settings, run, context)
    return train_hmm(data, settings, run, context)


def from_parts(parts: Parts, states: States, dictionary: Dictionary | None = None) -> Model:
    """Reads the kind of HMM that a file holds."""
    if "coarse_states" in parts:
        from .two_stage import TwoStageHMM

        return TwoStageHMM.from_parts(parts, states, dictionary)
    return HMM.from_parts(parts, states, dictionary)
