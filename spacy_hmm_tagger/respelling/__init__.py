"""Gives a word further readings, where its text may lack the usual capitals or accents.

This is a noisy channel. A writer means one spelling, and may type another by a slip: leaving out its accents, or
typing it all in one case. Each spelling is then a reading of the token, as likely as that word is common and this
writer is to make the slip. The spelling as typed is one of them, and the HMM's search chooses.

    tables.py      what a corpus shows of its words' spellings; training.py learns it
    respeller.py   the spellings that one word may stand for, whatever its context
    accents.py     those of them that only the dictionary has
    habits.py      how likely a text's writer is to make each slip, and so what each reading costs
    symbols.py     the tags of emoji, handles and the like, where the corpus has none
"""
