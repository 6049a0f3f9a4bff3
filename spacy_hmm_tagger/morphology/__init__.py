"""Gives each word its morphological features, and then its lemma, once it has its tag.

analyser.py runs the two stages, and holds all that is stored for them.

1. Features. A word's whole bundle, such as "Case=Nom|Number=Plur", is a `morph`. priors.py gives the likely bundles for
   a word and its tag, and classifier.py chooses among them by the neighbours. In those two files and in fitting.py, a
   bundle is a label, "Case=Nom" is one of its values, and a feature is an input of the classifier.
2. Lemmas. lemmatiser.py tries its strategies in order: the corpus (tally.py, corpus_index.py), tokens that are no words
   (non_words.py), a guess from the ending (spelling.py), and the dictionary (dictionary_lemmas.py).

training.py learns both. It cleans the corpus's lemmas with cleaning.py, and fits the classifier with fitting.py.

A dictionary maps forms to their lemmas. A word list has only lemmas, by part of speech; the English model has one.
"""
