"""Large-momentum effective theory: from h(z, P) in the hybrid scheme to f(x)."""
