from . import context

class ContextWeights:
    def __init__(self, context: context.ContextWeights, state_count: int, beam: float) -> None: ...
