"""Plain measurements and their statistics. Nothing here reads a file."""
