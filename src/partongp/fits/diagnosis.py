"""Why a fit blows up: a prior at the end of its range, or data more precise than the model."""

from collections.abc import Callable

import numpy as np

from partongp.arrays import errors_of
from partongp.errors import InputError
from partongp.gp.hierarchical import Hierarchical
from partongp.gp.methods import Estimate
from partongp.results.cautions import improbable
from partongp.results.posterior import Posterior

_RESTS = 0.5  # the weight from which a fit rests on some components
_TINY = 0.05  # the error of a combination of points, beside the typical error of one
_CURES = [size * 10.0**power for power in range(-7, -1) for size in (1, 2, 5)]
_MOST_POINTS = 2000  # whose covariance is searched for tiny eigenvalues
_SETTLED = 0.5  # bands, by which a larger model error may still move a cured fit


class _Strain(str):
    """The warning of a fit that strains its prior."""


def strain_warnings(result: Estimate) -> list[str]:
    """Whether the data drive the hierarchical prior to where no parton distribution lies."""
    if not isinstance(result, Hierarchical):
        return []
    rare_weight, top_scale_weight = result.strain()
    places = []
    if rare_weight > _RESTS:
        places.append("the rare components of the prior")
    if top_scale_weight > _RESTS:
        places.append("the end of the prior's ladder of scales")
    if not places:
        return []
    return [
        _Strain(
            f"The fit rests on {' and '.join(places)}: no usual parton distribution gives these "
            "data within their errors, and f may swing far from the truth. Check that f ends at "
            "x_max, and allow for what the model lacks with 'model_error' "
            "(--set model_error=0.005)."
        )
    ]


def in_trouble(fit: Posterior) -> bool:
    """Whether it fits badly, or only by straining its prior."""
    bad = fit.chi2 > fit.points and improbable(fit.chi2, fit.points)
    return bad or any(isinstance(doubt, _Strain) for doubt in fit.doubts)


def curing_model_error(
    fit: Posterior, unit: float, refit: Callable[[float], Posterior]
) -> list[str]:
    """If tiny eigenvalues of the covariance cause the trouble: that cause, and its cure."""
    errors = errors_of(fit.data_cov)
    noisy = np.flatnonzero(errors)[:_MOST_POINTS]
    if len(noisy) < 3:
        return []
    typical_error = np.median(errors[noisy])
    eigenvalues = np.linalg.eigvalsh(fit.data_cov[np.ix_(noisy, noisy)])
    tiny = np.count_nonzero(eigenvalues < (_TINY * typical_error) ** 2)
    if not tiny:
        return []

    least = max(1e-3 * typical_error / unit, fit.settings.model_error)
    candidates = [size for size in _CURES if least < size <= typical_error / unit]
    cure = _first_cure(fit, candidates, refit)
    if cure is None:
        return []
    model_error, cured = cure
    shown = f"{model_error:.7f}".rstrip("0")
    return [
        f"The data are more precise than the model: {tiny} of {len(noisy)} eigenvalues of their "
        "covariance are tiny, as after interpolation or smoothing, and the fit chases them. Set "
        f"'model_error: {shown}' (--set model_error={shown}), which gives chi-squared "
        f"{cured.chi2:.3g}."
    ]


def _first_cure(
    fit: Posterior, candidates: list[float], refit: Callable[[float], Posterior]
) -> tuple[float, Posterior] | None:
    """Cured is a fit that is sound, and that a larger model error leaves where it is."""
    before = fit
    for model_error in candidates:
        try:
            after = refit(model_error)
        except InputError:
            return None  # the fit that was asked for stands, with its other warnings
        settled = np.all(np.abs(after.mean - before.mean)[1:] <= _SETTLED * after.std[1:])
        if settled and not in_trouble(before) and not in_trouble(after):
            return model_error, after
        before = after
    return None
