"""Files: reading YAML and text, and writing results whole and with their provenance."""
