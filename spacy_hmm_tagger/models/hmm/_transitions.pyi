from . import transitions

class Transitions:
    def __init__(self, source: transitions.Transitions) -> None: ...
