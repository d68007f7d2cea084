"""Rows, a covariance and a prior in; a mixture of Gaussians out."""
