"""Results made ready for others: tables, exports, the report, the manifest, comparisons."""
