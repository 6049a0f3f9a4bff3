from .hashed import positive_places as positive_places
from .hashed import template_slots as template_slots

def descend(*arguments: object) -> None: ...
