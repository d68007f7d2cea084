"""The results of several momenta and lattices as one fit of their points."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from partongp.errors import InputError
from partongp.fits.request import make_request
from partongp.kinds.lamet import KIND
from partongp.kinds.lamet.momenta import joint_fit
from partongp.kinds.lamet.result import Lamet
from partongp.results.labels import least_real_origin


def combine_lamet(fits: Sequence[Lamet], **settings: Any) -> Lamet:
    """Fit the points of several LaMET results, for infinite momentum and the physical point.

    The power corrections and the effects of the lattice have Gaussian processes as their shapes, so
    two momenta are enough. The spacing and the pion mass are extrapolated if all results know them.

    Parameters
    ----------
    fits : sequence of Lamet
        Results of single momenta, of one quantity. Those with the same `spacing_fm` and
        `pion_mass_mev` are of one lattice, and are correlated if they come from the same samples.
    discretisation, momentum_cutoff, mass_dependence, finite_volume : float, optional
        The prior sizes of the lattice's effects; by default those of docs/combining.md.
    smoothness : float, default 4
        The correlation length of all effects in lambda.
    **settings
        The keywords above.

    Returns
    -------
    Lamet
        f(x) in the window where two of the momenta have a result. Its `budget` parts the effects.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> z_fm = np.arange(1, 11) * 0.08
    >>> def h(momentum):  # synthetic
    ...     return np.exp(-z_fm**2) / (1 + (z_fm * momentum / 0.9) ** 2)
    >>> fits = [partongp.reconstruct_lamet(z_fm, p, h(p), error=0.02) for p in (1.75, 2.5)]
    >>> np.round(partongp.combine_lamet(fits).window, 2)
    array([0.2, 0.8])
    """
    _require_combinable(fits)
    first = fits[0]
    assert first.matching is not None and first.part is not None
    curves = []
    for fit in fits:
        assert fit.given is not None
        noise = {key: getattr(fit.settings, key) for key in ("shrinkage", "model_error")}
        curves.append(fit.given.as_data_set(first.part, fit.switch_fm).but(**noise))

    defaults = first.matching.model_dump(exclude_defaults=True) | {
        "alpha_s": first.matching.alpha_s
    }
    defaults |= {"hadron": first.quantity.hadron, "flavour": first.quantity.flavour}
    request = make_request([KIND], keywords=settings, defaults=defaults).for_data(curves)
    about = {
        "origin": least_real_origin(*(fit.about for fit in fits)),
        "data_warnings": [text for fit in fits for text in fit.about.get("data_warnings", ())],
    }
    return joint_fit(curves, curves, replace(request, about=about), fits)


def _require_combinable(fits: Sequence[Lamet]) -> None:
    if not fits or any(not isinstance(fit, Lamet) or fit.given is None for fit in fits):
        raise InputError(
            "combine_lamet takes the results of single momenta, which keep their points. One that "
            "version 0.3.0 has stored does not; fit it again."
        )
    for fit in fits[1:]:
        quantities = {replace(one.quantity, window=None, remarks=()) for one in (fits[0], fit)}
        if len(quantities) > 1 or fit.matching != fits[0].matching:
            raise InputError(
                f"these results do not belong together: one is {fits[0].quantity}, and another "
                f"{fit.quantity}. Give them one part, hadron, operator, scale, coupling and charge."
            )
