from .hashed import checksums as checksums
from .hashed import positive_places as positive_places
from .hashed import summed_weights as summed_weights
from .hashed import template_slots as template_slots

def descend(*arguments: object) -> None: ...
