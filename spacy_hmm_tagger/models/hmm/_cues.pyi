from . import cues

class Cues:
    def __init__(self, cues: cues.Cues, beam: float) -> None: ...
