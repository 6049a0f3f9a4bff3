"""Atomic writes, lines of text and the model file."""
