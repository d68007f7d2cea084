"""What the Snakefile, its scripts and its launcher need."""
