"""The textbook HMM."""
