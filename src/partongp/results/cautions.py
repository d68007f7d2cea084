"""Reasons to distrust a posterior, in plain words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from partongp.data.covariance import covariance_warnings
from partongp.data.points import data_scale
from partongp.observables.ioffe_time import IoffeTime

if TYPE_CHECKING:
    from partongp.results.posterior import Posterior

PERTURBATIVE_Z_FM = 0.3  # 1/z is 0.66 GeV here, not far above Lambda_QCD
_LEAST_PROBABILITY = 1e-3  # of a chi-squared
_LARGEST_PULL = 3  # of the mean from the prior's, in widths of the prior
_SIGNS = {1: "positive", -1: "negative"}


def improbable(chi2: float, points: int) -> bool:
    """Whether a chi-squared is too large, with a degree of freedom for each point."""
    from scipy.special import chdtrc

    return bool(chdtrc(points, chi2) < _LEAST_PROBABILITY)


def cautions(fit: "Posterior") -> Iterator[str]:
    """Causes come before their symptoms."""
    settings = fit.settings
    yield from fit.about.get("data_warnings", ())
    yield from _doubled_points(fit)
    shrinkage = fit.shrinkage or settings.shrinkage
    yield from covariance_warnings(fit.data_cov, shrinkage, settings.model_error)
    yield from fit.doubts
    yield from _wrong_sign(fit)
    if improbable(fit.chi2, fit.points):
        yield (
            f"The data fit badly: chi-squared is {fit.chi2:.3g} for {fit.points} points. "
            "Check the errors, the kind of samples and x_max."
        )
    yield from _far_from_prior(fit)
    yield from _errors_under_floor(fit)
    if fit.z_fm is not None and fit.z_fm.max() > PERTURBATIVE_Z_FM + 1e-9:
        yield (
            f"The matched fit reaches z = {fit.z_fm.max():.2f} fm; perturbative matching is "
            f"doubtful beyond {PERTURBATIVE_Z_FM} fm. Compare with a smaller z_max."
        )


def _doubled_points(fit: "Posterior") -> Iterator[str]:
    """Points at one nu are legitimate if they differ in z or in their ensemble."""
    if not len(fit.nu):
        return
    columns = [fit.nu]
    if fit.z_fm is not None:
        columns.append(fit.z_fm)
    ensembles = sum(data.kind == IoffeTime.kind for data in fit.data_sets)
    if fit.z_fm is None or ensembles != 1 or fit.lattice:
        columns += [fit.data_mean, fit.data_cov.diagonal()]

    points, counts = np.unique(np.column_stack(columns)[fit.nu > 0], axis=0, return_counts=True)
    if counts.max() > 1:
        yield (
            f"The point at nu = {points[counts.argmax(), 0]:.4g} is given twice. A duplicate "
            "counts as a second measurement, and makes the band too narrow. Remove one."
        )


def _wrong_sign(fit: "Posterior") -> Iterator[str]:
    if fit.settings.method == "hierarchical":  # whose prior has no sign
        return
    prior_sign = fit.settings.prior_sign
    expected_sign = prior_sign * np.sign(fit.size or (fit.matching and fit.matching.charge) or 1)
    moments = fit.moments([1] if fit.part == "im" else [0, 1])
    if np.any(expected_sign * moments.mean < -2 * moments.std):
        yield (
            f"The distribution is {_SIGNS[-prior_sign]}, but the prior is {_SIGNS[prior_sign]} and "
            f"pulls it by about a band. Set 'prior_sign: {-prior_sign}' "
            f"(--prior-sign {-prior_sign}), or use the method 'hierarchical'."
        )


def _far_from_prior(fit: "Posterior") -> Iterator[str]:
    pull = np.abs(fit.mean - fit.prior_mean) / np.maximum(fit.prior_std, 1e-300)
    if pull.max() > _LARGEST_PULL and fit.settings.method != "hierarchical":
        yield (
            f"The mean lies {pull.max():.1f} prior widths from the prior at "
            f"x = {fit.x[pull.argmax()]:.2f}, so the band is likely too narrow. Try the method "
            "'hierarchical'."
        )


def _errors_under_floor(fit: "Posterior") -> Iterator[str]:
    if not len(fit.nu):
        return
    floor = fit.settings.eigenvalue_floor * data_scale(fit.nu, fit.data_mean, fit.data_cov) ** 2
    if 0 < fit.data_cov.diagonal().max() < floor:
        yield "Every variance lies below eigenvalue_floor, which so sets the errors. Lower it."
