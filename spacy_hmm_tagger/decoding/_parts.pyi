"""The compiled twin of `parts.PartFinder`. Only the compiled decoder calls it, so it shows nothing to Python."""
