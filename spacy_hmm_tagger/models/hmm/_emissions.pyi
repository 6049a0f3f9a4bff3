from . import emissions
from ._transitions import Transitions
from .settings import Settings

class Emissions:
    def __init__(
        self, emissions: emissions.Emissions, transitions: Transitions, settings: Settings, class_offset: int
    ) -> None: ...
