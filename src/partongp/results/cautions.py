"""Reasons to distrust a posterior, in plain words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from partongp.data.covariance import covariance_warnings
from partongp.data.points import data_scale

if TYPE_CHECKING:
    from partongp.results.posterior import Posterior

PERTURBATIVE_Z_FM = 0.3  # 1/z is 0.66 GeV here, not far above Lambda_QCD
_LEAST_PROBABILITY = 1e-3


def improbable(chi2: float, points: int) -> bool:
    """Whether a chi-squared is too large, with a degree of freedom for each point."""
    from scipy.special import chdtrc

    return bool(chdtrc(points, chi2) < _LEAST_PROBABILITY)


def _doubled(fit: "Posterior") -> Iterator[str]:
    """Points at one nu are legitimate if they differ in z or in their ensemble."""
    apart = [fit.data_mean, fit.data_cov.diagonal()]
    if fit.z_fm is not None:
        alone = sum(each.kind == "Ioffe times" for each in fit.data_sets) == 1 and not fit.lattice
        apart = [fit.z_fm, *([] if alone else apart)]
    table = np.column_stack([fit.nu, *apart])[fit.nu > 0]
    rows, counts = np.unique(table, axis=0, return_counts=True)
    if counts.max() > 1:
        yield (
            f"The point at nu = {rows[counts.argmax(), 0]:.4g} is given twice. A duplicate "
            "counts as "
            "a second measurement, and makes the band too narrow. Remove one."
        )


def cautions(fit: "Posterior") -> Iterator[str]:
    """Causes come before their symptoms."""
    s = fit.settings
    yield from fit.about.get("data_warnings", ())
    yield from _doubled(fit) if len(fit.nu) else ()
    yield from covariance_warnings(fit.data_cov, fit.shrinkage or s.shrinkage, s.model_error)
    yield from fit.doubts
    moments = fit.moments([1] if fit.part == "im" else [0, 1])
    sign = s.prior_sign * np.sign(fit.size or (fit.matching and fit.matching.charge) or 1)
    if s.method != "hierarchical" and np.any(sign * moments.mean < -2 * moments.std):
        held, prior = ("negative", "positive")[:: s.prior_sign]
        yield (
            f"The distribution is {held}, but the prior is {prior} and pulls it by about a band. "
            f"Set 'prior_sign: {-s.prior_sign}' (--prior-sign {-s.prior_sign}), or use the method "
            "'hierarchical'."
        )
    if improbable(fit.chi2, fit.points):
        yield (
            f"The data fit badly: chi-squared is {fit.chi2:.3g} for {fit.points} points. "
            "Check the errors, the kind of samples and x_max."
        )
    pull = np.abs(fit.mean - fit.prior_mean) / np.maximum(fit.prior_std, 1e-300)
    if pull.max() > 3 and s.method != "hierarchical":
        yield (
            f"The mean lies {pull.max():.1f} prior widths from the prior at "
            f"x = {fit.x[pull.argmax()]:.2f}, so the band is likely too narrow. Try the method "
            "'hierarchical'."
        )
    scale = data_scale(fit.nu, fit.data_mean, fit.data_cov) if len(fit.nu) else 0
    if 0 < fit.data_cov.diagonal().max() < s.eigenvalue_floor * scale**2:
        yield "Every variance lies below eigenvalue_floor, which so sets the errors. Lower it."
    if fit.z_fm is not None and fit.z_fm.max() > PERTURBATIVE_Z_FM + 1e-9:
        yield (
            f"The matched fit reaches z = {fit.z_fm.max():.2f} fm; perturbative matching is "
            f"doubtful beyond {PERTURBATIVE_Z_FM} fm. Compare with a smaller z_max."
        )
