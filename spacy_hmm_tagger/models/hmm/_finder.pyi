import numpy as np

from .._finder import Finder
from ._cues import Cues
from ._emissions import Emissions
from .settings import Settings

class HMMFinder(Finder):
    def __init__(
        self,
        cased: Emissions,
        caseless: Emissions | None,
        cues: Cues | None,
        settings: Settings,
        is_minor_state: np.ndarray,
    ) -> None: ...
