"""The words in which a kind of data declares itself, and the way to its declaration."""
