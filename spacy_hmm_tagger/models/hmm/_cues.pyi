from . import cues

class Cues:
    def __init__(self, cues: cues.Cues, state_count: int, beam: float) -> None: ...
