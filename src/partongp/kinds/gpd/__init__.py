"""Generalised parton distributions, from double distributions."""
