"""All that is known of particular languages. No other folder of the core names one.

catalogue.py    the treebanks that can be downloaded, and the languages' codes
installed.py    where downloaded models are kept
conventions/    how each language is written, as a small text file a language
    lemma_rules.py  finds the code for a language that needs some; so far that is english.py
"""
