"""Speed, accuracy and coverage, each beside something independent. See docs/performance.md."""
