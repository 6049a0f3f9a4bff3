import numpy as np

from .._search import Search
from ._context import ContextWeights, LexicalWeights
from ._emissions import Emissions
from .settings import Settings

class HMMSearch(Search):
    def __init__(
        self,
        cased: Emissions,
        caseless: Emissions | None,
        context: ContextWeights | None,
        lexical: LexicalWeights | None,
        settings: Settings,
        is_minor_state: np.ndarray,
    ) -> None: ...
