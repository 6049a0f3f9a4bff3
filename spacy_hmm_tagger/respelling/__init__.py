"""Reads each word as it is usually spelt, where a text lacks its usual capitals or accents.

tables.py      what a corpus shows of its words' spellings
training.py    learns those tables
accents.py     searches the dictionary for the accents of a word that the corpus lacks
symbols.py     the tags of emoji, handles and the like, where the corpus has none
respeller.py   puts these together for one sentence; the decoder calls it before the search
_sieve.pyx     spares it the sentences that are plainly as usual
"""
