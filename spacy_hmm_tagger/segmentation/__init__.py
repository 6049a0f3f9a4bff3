"""Cuts raw text into tokens, sentences and words, in that order.

1. layout.py cuts a text into blocks, at blank lines, list items and headings. No sentence leaves its block.
2. Tokens. tokenise.py gives spaCy's, from its rules (rules.py, affixes.py). A model that was trained on a treebank has
   its own instead: tokens.py decides each gap between two characters (characters.py, gaps.py). punctuation.py and
   protected.py then correct that where typography leaves no doubt. Steps may follow (recutting.py): habits.py
   makes the rules follow a corpus, and listed.py keeps its words, or a lexicon's, whole.
3. Sentences. A model proposes ends: the learned one of boundaries.py, or else the HMM, through sentences.py.
   typography.py settles them for every language, with marks.py, abbreviations.py and list_items.py.
4. Words. multiword.py splits a token such as French "du" into "de" and "le", and enclitics.py an unseen verb with its
   pronouns.

segmenter.py holds the three learned models. training.py learns them, with fit_tokens.py, fit_typography.py and
fit_multiword.py. fit_habits.py learns the habits. surface.py adds to a training corpus the other ways in which its
sentences may be cut.

A run is the tokens of several segments in a row, such as blocks or sentences. Its `segment_stops` give the number of
tokens up to the end of each. An offset always counts characters, and a place counts tokens.
"""
