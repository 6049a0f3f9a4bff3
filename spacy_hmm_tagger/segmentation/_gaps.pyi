from .gaps import GapReader as GapReader
from .gaps import cut_tokens as cut_tokens
