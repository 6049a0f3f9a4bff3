"""Lemmas and features, given the tags."""
