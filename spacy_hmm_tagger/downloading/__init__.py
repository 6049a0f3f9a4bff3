"""Fetches a treebank, trains on it and installs the model. Nothing else in the project touches the network."""
