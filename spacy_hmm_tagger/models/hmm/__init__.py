"""Holds the second-order HMM. docs/model.md gives its formulas.

Training goes from a corpus to counts.py, and from those counts to two kinds of table.

- transitions.py scores a state by its neighbouring states and words, with smoothing.py.
- emissions.py gives each word its candidate states, with guesser.py for what its spelling says.

model.py holds and stores the tables, and settings.py the constants. default.py chooses what to train for a corpus.

Tagging builds a lattice and searches it. reference.py does so in plain Python, and is the place to start reading;
`_search.pyx` is its compiled twin. On the way, casing.py picks the cased or the caseless tables, and verbs.py looks
again at a sentence that has no verb.

Two parts are optional.

- Context weights correct the emissions by more distant words (context.py) and by spellings (lexical.py). stacking.py
  fits them, from the examples of held_out.py and with fit_context.py.
- For a large tagset, two_stage.py lets the HMM find the UPOS and a classifier the fine tag. refined.py is its lattice.
"""
