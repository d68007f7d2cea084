"""Operators, kernels, the coupling, evolution and quantities: formulae, with no fit and no file."""
