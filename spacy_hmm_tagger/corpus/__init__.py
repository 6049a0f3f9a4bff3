"""Readers and writers of tagged text."""
