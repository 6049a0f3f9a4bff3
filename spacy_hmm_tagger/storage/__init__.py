"""Model files and safe writing."""
