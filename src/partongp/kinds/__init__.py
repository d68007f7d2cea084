"""The kinds of data: one package for each."""
