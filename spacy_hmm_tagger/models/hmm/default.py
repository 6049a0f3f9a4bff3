"""The method "hmm": one HMM, or for a very large tagset two stages."""

from dataclasses import replace

from ...learning.training_set import TrainingSet
from ...storage.modelfile import Parts
from ...tagsets.states import States
from ..base import Model, Run
from .counts import Counts
from .model import HMM
from .settings import Settings

# Tagsets such as Penn's and STTS have fewer tags than this. Those that spell out the morphology have hundreds.
_MOST_TAGS_IN_ONE_STAGE = 64


class DefaultHMM(HMM):
    """Picks the kind of HMM for a corpus or a file."""

    @classmethod
    def train(cls, data: TrainingSet, run: Run, *, caseless: bool = False) -> Model:
        settings = replace(Settings(), caseless=bool(caseless))
        if data.upos_is_given and len(data.states.by_field["tag"]) > _MOST_TAGS_IN_ONE_STAGE:
            from .two_stage import TwoStageHMM

            return TwoStageHMM.from_data(data, settings, run)
        return HMM.from_counts(Counts.of(data), data.states, settings, run)

    @classmethod
    def from_parts(cls, parts: Parts, states: States) -> Model:
        if "coarse_states" in parts:
            from .two_stage import TwoStageHMM

            return TwoStageHMM.from_parts(parts, states)
        return HMM.read(parts, states)
