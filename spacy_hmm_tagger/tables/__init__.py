"""Hashed keys and sparse rows: how models hold words and scores."""
