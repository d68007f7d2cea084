"""The reproduction of arXiv:2412.05227: its fits, synthetic data, tables and claims."""
