from .spelling import SpellingGuesser as SpellingGuesser
