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
_STRAINED = "The fit rests on"


def strain_warnings(result: Estimate) -> list[str]:
    """Whether the data drive the hierarchical prior to where no parton distribution lies."""
    if not isinstance(result, Hierarchical):
        return []
    places = "the rare components of the prior", "the end of the prior's ladder of scales"
    held = [place for place, weight in zip(places, result.strain(), strict=True) if weight > _RESTS]
    return [
        f"{_STRAINED} {' and '.join(held)}: no usual parton distribution gives these data within "
        "their errors, and f may swing far from the truth. Check that f ends at x_max, and allow "
        "for what the model lacks with 'model_error' (--set model_error=0.005)."
    ] * bool(held)


def in_trouble(fit: Posterior) -> bool:
    """Whether it fits badly, or only by straining its prior."""
    bad = fit.chi2 > fit.points and improbable(fit.chi2, fit.points)
    return bad or any(text.startswith(_STRAINED) for text in fit.doubts)


def curing_model_error(
    fit: Posterior, unit: float, refit: Callable[[float], Posterior]
) -> list[str]:
    """If tiny eigenvalues of the covariance cause the trouble: that cause, and a value that
    cures it.
    """
    errors = errors_of(fit.data_cov)
    noisy = np.flatnonzero(errors)[:2000]
    if len(noisy) < 3:
        return []
    typical, values = (
        np.median(errors[noisy]),
        np.linalg.eigvalsh(fit.data_cov[np.ix_(noisy, noisy)]),
    )
    tiny = np.count_nonzero(values < (_TINY * typical) ** 2)
    tried = [
        c
        for c in _CURES
        if max(1e-3 * typical / unit, fit.settings.model_error) < c <= typical / unit
    ]
    try:
        before = fit
        for cure in tried if tiny else ():
            # Cured is a fit that is sound, and that a larger value leaves where it is.
            after = refit(cure)
            settled = np.all(np.abs(after.mean - before.mean)[1:] <= 0.5 * after.std[1:])
            if settled and not in_trouble(before) and not in_trouble(after):
                shown = f"{cure:.7f}".rstrip("0")
                return [
                    f"The data are more precise than the model: {tiny} of {len(noisy)} eigenvalues "
                    "of their covariance are tiny, as after interpolation or smoothing, and "
                    "the fit "
                    f"chases them. Set 'model_error: {shown}' (--set model_error={shown}), "
                    f"which gives chi-squared {after.chi2:.3g}."
                ]
            before = after
    except InputError:
        pass  # the fit that was asked for stands, with its other warnings
    return []
