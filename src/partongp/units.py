"""Between lattice units, fm and GeV."""

import math

HBAR_C = 0.1973269804  # GeV fm


def momentum_gev(p: float, spacing_fm: float, sites: int) -> float:
    """P = 2 pi p / (sites a), in GeV."""
    return 2 * math.pi * p * HBAR_C / (sites * spacing_fm)
