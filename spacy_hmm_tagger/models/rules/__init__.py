"""The dictionary methods: each word's commonest tag, and rules that a person can read."""
