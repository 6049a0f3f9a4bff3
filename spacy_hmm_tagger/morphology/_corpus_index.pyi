from .corpus_index import CorpusIndex as CorpusIndex
