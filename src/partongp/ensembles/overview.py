"""What `partongp check` prints of an ensemble. Everything is fitted, so that a fault shows here."""

from partongp.arrays import errors_of
from partongp.data.measurements import Measurements
from partongp.ensembles.fits import reconstruct_slice
from partongp.ensembles.slices import Slice
from partongp.results.fit import Fit

Placed = tuple[str, str]  # the name of a fit, and a warning of it


def headline(name: str, points: Measurements, resampling: str | None) -> str:
    """The number of points, where they come from, and their normalization."""
    source = f"{points.samples} {resampling or 'raw'} samples" if points.samples else "means"
    rest_value = "no normalization"
    if points.normalization is not None:
        rest_value = f"M(0) = {points.normalization:g}"
    origin = points.about["origin"]
    return f"{name}: {len(points.mean)} points ({origin} data) from {source}, {rest_value}"


def slice_lines(slices: list[Slice]) -> tuple[list[str], list[Placed]]:
    """A table of the slices, and the warnings of their fits."""
    lines = [f"{'slice':<14}{'points':>7}  {'nu':<18}errors"] if slices else []
    warnings = []
    for piece in slices:
        nu = piece.points.nu
        errors = errors_of(piece.points.cov)
        span = f"{nu.min():.3g} to {nu.max():.3g}"
        sizes = f"{errors.min():.2g} to {errors.max():.2g}"
        correlation = "correlated" if piece.about["correlated"] else "uncorrelated"
        lines.append(f"{piece.name:<14}{len(nu):>7}  {span:<18}{sizes}, {correlation}")
        warnings += [(piece.name, text) for text in reconstruct_slice(piece, {}).warnings]
    return lines, warnings


def joint_lines(fits: dict[str, Fit], *, beside_slices: bool) -> tuple[list[str], list[Placed]]:
    """What each result of the joint fit is, and the warnings, each once.

    Beside slices, which have told what is wrong with the data, they are those of the fit alone.
    """
    lines = [f"{name}: {fit.quantity}" for name, fit in fits.items()]
    first_with: dict[str, str] = {}
    for name, fit in fits.items():
        if fit.part is not None:
            warnings = fit.in_x().doubts if beside_slices else fit.warnings
            for text in warnings:
                first_with.setdefault(text, name)
    return lines, [(name, text) for text, name in first_with.items()]


def warning_lines(of_reading: list[str], of_fits: list[Placed]) -> list[str]:
    """Each warning once, with all the fits that have it."""
    places: dict[str, list[str]] = {}
    for place, text in of_fits:
        if text not in of_reading:
            places.setdefault(text, []).append(place)
    placed = [f"{', '.join(names)}: {text}" for text, names in places.items()]
    return [f"warning: {text}" for text in (*dict.fromkeys(of_reading), *placed)]
