"""One small reader for each file format; see block.py for what they return."""
