"""From an ensemble's description and files to measurements, and from those to slices."""
