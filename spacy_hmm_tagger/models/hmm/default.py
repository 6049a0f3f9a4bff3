"""The method "hmm": one HMM, or for a large tagset two stages."""

from ...learning.training_set import TrainingSet
from ...storage.modelfile import Parts
from ...tagsets import penn
from ...tagsets.states import States
from ..base import Model, TrainingRun
from .counts import Counts
from .model import HMM
from .settings import Settings

# A tagset of up to this size is little finer than UPOS.
_MOST_TAGS_IN_ONE_STAGE = 24


def _needs_two_stages(data: TrainingSet) -> bool:
    """On development data, one stage costs UPOS from 0.3 to 4 points with every fine tagset but Penn's."""
    tags = data.states.by_field["tag"]
    is_penn = sum(map(penn.covers, tags)) > 0.9 * len(tags)
    return data.upos_is_given and len(tags) > _MOST_TAGS_IN_ONE_STAGE and not is_penn


def train(data: TrainingSet, run: TrainingRun, *, caseless: bool = False) -> Model:
    """Trains the kind of HMM that suits the corpus."""
    settings = Settings(caseless=bool(caseless))
    if _needs_two_stages(data):
        from .two_stage import TwoStageHMM

        return TwoStageHMM.from_data(data, settings, run)
    return HMM.from_counts(Counts.of(data), data.states, settings, run)


def from_parts(parts: Parts, states: States) -> Model:
    """Reads the kind of HMM that a file holds."""
    if "coarse_states" in parts:
        from .two_stage import TwoStageHMM

        return TwoStageHMM.from_parts(parts, states)
    return HMM.from_parts(parts, states)
