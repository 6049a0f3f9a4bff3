"""Scores, comparisons with other taggers, and reports."""
