"""Sizes far above real use, past which input is refused before memory is allocated."""

from partongp.errors import InputError

SLICE_POINTS = 2_000
ENSEMBLE_POINTS = 4_000
MATCHED_POINTS = 8_000  # whose covariance takes 0.5 GB
GPD_POINTS = 8_000
POINTS_AS_A_SOURCE = 1_000  # up to which two fits know that they have the same points
GRID_POINTS = 2_000
COVARIANCE_ENTRIES = 20_000  # of a result, whose covariance then takes 3.2 GB
SAMPLES = 100_000
SAMPLE_VALUES = 20_000_000
PHASE = 500  # nu * x_max
DESCRIPTION_BYTES = 1_000_000
FILE_BYTES = 200_000_000


def require(count: float, limit: int, what: str, mend: str) -> None:
    """Refuse `count` of `what` past `limit`."""
    if count > limit:
        raise InputError(f"{count:,.0f} {what}, but the limit is {limit:,}. {mend}")


def require_samples(samples: int, points: int) -> None:
    """Refuse a matrix of samples that is too large in either direction, or in all."""
    require(samples, SAMPLES, "samples", "Bin them first.")
    require(points, ENSEMBLE_POINTS, "points", "Split them into several ensembles.")
    require(samples * points, SAMPLE_VALUES, "values (samples times points)", "Bin them first.")
