"""The one way from data sets to a result, and its thin callers."""
