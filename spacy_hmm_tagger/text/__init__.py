"""Normalising tokens, and cutting raw text into them."""
