"""The second-order HMM with a word guesser and word-conditioned tables. docs/model.md gives the formulas."""
