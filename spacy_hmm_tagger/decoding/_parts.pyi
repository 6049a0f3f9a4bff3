"""Only the compiled decoder uses this module."""
