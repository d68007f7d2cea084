"""How far a reconstruction can be trusted: coverage, and sensitivity to the settings."""
