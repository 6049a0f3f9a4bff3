"""Word and context features, and the sparse tables that weigh them."""
