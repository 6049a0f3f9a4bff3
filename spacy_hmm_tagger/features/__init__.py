"""Turns words into the inputs of linear models. Here a feature is such an input, as a key with a value.

- known_words.py holds the words of the training corpus, with their counts in each state.
- dictionary.py holds a dictionary of forms, with the edit to each one's lemma and the traits of that lemma.
- words.py describes one word by its spelling and by its relatives in those two. The HMM's guesser reads that.
- context.py adds templates over a word's neighbours, for the perceptron, the MEMM and the CRF.
- weights.py scores a list of features.
"""
