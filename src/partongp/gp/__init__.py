"""The Gaussian process: grid, operators, priors, solver and the rules for sigma."""
