"""Rebuilds the bundled model and measures accuracy and speed. Run from a clone: `python -m corpora_scripts.NAME`."""
