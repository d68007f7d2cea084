"""A distribution amplitude from a caller's arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.docstrings import with_shared_parameters
from partongp.fits.dispatch import fit_data_sets
from partongp.kinds.amplitude.data import AmplitudePoints
from partongp.kinds.amplitude.result import Amplitude
from partongp.observables.phases import for_both_parts, real_then_imaginary


@with_shared_parameters
def reconstruct_amplitude(
    z_fm: ArrayLike,
    momentum_gev: ArrayLike,
    mean: Any,
    cov: ArrayLike | None = None,
    *,
    error: ArrayLike | None = None,
    phase: int = 0,
    spacing_fm: ArrayLike | None = None,
    pion_mass_mev: ArrayLike | None = None,
    operator: str = "gamma_z_gamma5",
    mu: float = 2.0,
    alpha_s: float | None = None,
    resampling: str | None = None,
    configurations: int | None = None,
    **settings: Any,
) -> Amplitude:
    """Fit a meson's distribution amplitude to M(z, P) in the ratio scheme, of one lattice or many.

    With lambda = z P, M = (1 + K) int dx exp(-i (x - 1/2) lambda) phi(x). K is the one-loop kernel
    of arXiv:2212.14415, eq. 3.46. The artefacts are fitted beside phi, and are in its band.

    Parameters
    ----------
    z_fm : array_like
        The separation of each point in fm.
    momentum_gev : array_like
        The meson's momentum in GeV, for each point or for all.
    mean : array_like
        M. If it is complex, `cov` runs over the real parts and then the imaginary ones, and `error`
        holds for each. A real M is that of the centred operator, and gives the even half of phi.
    {errors}
    phase : {-1, 0, 1}, default 0
        The data are exp(i phase lambda / 2) times the M of quark fields at -z/2 and z/2.
    spacing_fm, pion_mass_mev : array_like, optional
        The lattice spacing in fm and the pion mass in MeV, for each point or for all.
    operator : {"gamma_z_gamma5", "gamma_t_gamma5"}, default "gamma_z_gamma5"
        The Dirac structure.
    mu : float, default 2
        The MS-bar scale in GeV.
    alpha_s : float, default 0.3
        The coupling at `mu`, or at `alpha_s_scale` if that is given.
    gegenbauer : list of dict, optional
        Known moments, such as ``[{"n": 2, "value": 0.1, "error": 0.02, "mu": 2}]``.
    normalization : float, default 1
        M(0).
    {samples}
    {names}
    **settings
        The keywords above that the signature does not list, and `shrinkage`, `model_error` and
        `smoothness`.

    Returns
    -------
    Amplitude
        phi(x) with unit integral.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> z_fm, momentum = np.tile(np.arange(1, 9) * 0.08, 2), np.repeat([1.5, 2.2], 8)
    >>> mean = np.exp(-((z_fm * momentum) ** 2) / 1.6)  # synthetic
    >>> phi = partongp.reconstruct_amplitude(z_fm, momentum, mean, error=0.01, spacing_fm=0.08)
    >>> phi.gegenbauer(2)
    <Gaussian: -0.004 +/- 0.050>
    """
    where = {
        "z_fm": z_fm,
        "momentum_gev": momentum_gev,
        "spacing_fm": spacing_fm,
        "pion_mass_mev": pion_mass_mev,
    }
    imaginary: ArrayLike = False
    if np.iscomplexobj(mean):
        count = np.shape(mean)[-1]
        mean, imaginary = real_then_imaginary(mean)
        where = {key: for_both_parts(values, count) for key, values in where.items()}
        error = for_both_parts(error, count)
    points = AmplitudePoints(where, imaginary, mean, cov, error, resampling, configurations)
    settings.update(phase=phase, operator=operator, mu=mu, alpha_s=alpha_s)
    fit: Amplitude = fit_data_sets([points], settings)
    return fit
