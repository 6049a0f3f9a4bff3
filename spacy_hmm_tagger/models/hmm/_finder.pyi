from .._finder import Finder
from ._emissions import Emissions
from .settings import Settings

class HMMFinder(Finder):
    def __init__(self, cased: Emissions, caseless: Emissions | None, settings: Settings) -> None: ...
