"""The parametric fit N x^alpha (1-x)^beta, for comparison."""
