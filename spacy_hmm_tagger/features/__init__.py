"""What a word's spelling, relatives and neighbours say about it."""
