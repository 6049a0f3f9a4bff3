"""What training has in common: the training set, its features as a matrix, and the optimiser."""
