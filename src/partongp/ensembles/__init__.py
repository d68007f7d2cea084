"""An ensemble's description, and the way from it to measurements, slices and fits."""
