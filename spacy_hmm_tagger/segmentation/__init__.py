"""Cuts raw text into tokens, multiword tokens and sentences: by a learned segmenter, or by spaCy's rules."""
