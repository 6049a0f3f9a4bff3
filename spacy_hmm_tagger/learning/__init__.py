"""Holds what all training has in common.

1. training_set.py turns tagged sentences into flat arrays of words and states. persons.py may first add verb forms that
   the corpus lacks, and dictionary.py builds the model's dictionary beside it.
2. A linear model with keyed features gathers its examples in a matrix (design.py), and is fitted by L-BFGS
   (optimiser.py). That is so for the guesser, the classifier of morphology, the MEMM and the CRF.
3. A small model whose features are only hashed is fitted by AdaGrad (hashed.py). That is so for the segmenter, for
   respelling and for the choice of a dictionary's lemma.
"""
