from .gaps import GapReader as GapReader
from .gaps import cut_tokens as cut_tokens
from .gaps import open_gaps as open_gaps
