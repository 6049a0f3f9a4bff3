"""Letter case, and normalising tokens."""
