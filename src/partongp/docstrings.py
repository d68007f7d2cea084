"""Parameters that several public docstrings share. A line {name} in one stands for an entry."""

import re
import textwrap
from typing import TypeVar

_Documented = TypeVar("_Documented")

_SHARED = {
    "errors": """
cov : array_like, optional
    The covariance of the means. Beside `error` it is their correlation matrix.
error : array_like, optional
    The standard deviation of each mean, or one for all. Give this or `cov`, unless `mean` holds
    samples, or numbers of gvar or pyerrors, which bring their errors along.
""",
    "samples": """
resampling : {"jackknife", "bootstrap", "replica", "raw"}, optional
    Says that `mean` holds samples of this kind, indexed [sample, point].
configurations : int, optional
    The number of samples behind the covariance, so that the fit can allow for few.
""",
    "lattice": """
spacing_fm, pion_mass_mev, size_fm : array_like, optional
    The lattice spacing in fm, the pion mass in MeV and the spatial extent in fm: one value, or one
    for each point. The lattice's effects need them.
""",
    "names": """
hadron, flavour : str, optional
    What was measured, such as "nucleon" and "u - d". Labels and arithmetic follow them.
""",
    "noise": """
shrinkage : float, default 0
    The share, from 0 to 1, by which the correlations of the data are weakened.
model_error : float, default 0
    An independent error that is added to each point, in units of M(0).
eigenvalue_floor : float, default 1e-13
    The least eigenvalue of the covariance, in the square of the size of the data.
""",
    "reconstruction": """
x_min, x_max : float, default 1e-6 and 1
    The first node of the spline that represents f, and the end of its support.
grid_points : int, default 100
    The number of nodes.
grid_spacing : {"linear", "log"}, default "linear"
    Whether the nodes are even in x or in ln x.
vanish_at_one : bool, default False
    Imposes f(1) = 0.
values, moments : list of dict, optional
    Known data, such as ``{"x": 0.5, "value": 0.6, "error": 0.1}`` for f(x), or the same with "n"
    for the integral of x^n f. Each may state its "part", and its scale "mu" in GeV.
kernel : {"log_gaussian", "log_matern"}, default "log_gaussian"
    The prior's kernel. This and the keywords down to `chi2_floor` have no effect on the band of
    the method "hierarchical".
correlation_length : float, default ln 2
    The kernel's length in ln x.
kernel_floor : float, default 1e-13
    Modes of the kernel below this are dropped.
prior_sign : {1, -1}, default 1
    The sign of the prior's mean; -1 suits a negative distribution.
anchor : int, default -1
    The point that sets the prior's width: -1 has the largest nu, and -2 the next.
error_factor, signal_factor : float, default 1.3 and 0.3
    The widest band beyond the anchor is the larger of these times its error and its value.
sigma : float, optional
    A width of the prior that replaces that rule, for the method "paper".
chi2_floor : float, default 1e-6
    The eigenvalue floor with which `chi2_floored` is computed.
""",
    "scheme": """
operator : str, default "unpolarized_nonsinglet"
    Or "unpolarized_gamma_z", "helicity", "transversity" or "gluon".
mu : float, default 2
    The MS-bar scale of the result, in GeV.
alpha_s : float, default 0.3
    The coupling at `mu`, or at `alpha_s_scale`.
alpha_s_scale : float, optional
    The scale in GeV at which `alpha_s` holds, if that is not `mu`.
charge, charge_error : float, optional
    The number that M(0) stands for, such as g_A, and its independent error.
divided : bool, optional
    Whether the result is divided by M(0).
""",
    "effects": """
loops : int, default 1
    The order of the matching: 0, 1, or for forward matrix elements of gamma^t 2.
flavours : int, default 3
    The number of light quarks in the two-loop term.
sea : {"free", "soft", "none"}, default "free"
    "free" fits q - qbar and q + qbar apart. "soft" fits both at once, and assumes a sea that is
    small and falls faster than the valence. "none" takes the two as one function.
no_sea : bool, default False
    The same as ``sea="none"``.
higher_twist, discretisation, momentum_cutoff, mass_dependence, finite_volume : float
    The prior sizes of the lattice's effects; the first is in GeV^2 and the fourth in 1 / GeV^2.
    They are 0 for one lattice, and have the defaults of docs/combining.md for several.
smoothness : float, default 4
    The correlation length of those effects in nu.
""",
    "plot": """
ax : matplotlib.axes.Axes, optional
    Draws only the band, in these axes and in your style.
times_x : bool, default False
    Draws x f(x).
title, footer : bool, default True
    Whether a whole figure has them. Synthetic and digitised data always keep their mark.
label : str, optional
    The title, or in `ax` the entry of the legend.
**options
    In `ax`, further keywords go to the line, as in ``ax.plot``.
""",
}
_PLACEHOLDER = re.compile(r"^( *)\{(\w+)\}$", re.MULTILINE)


def with_shared_parameters(documented: _Documented) -> _Documented:
    """Fill in the placeholders of a docstring, so that `help` shows every keyword."""
    if documented.__doc__:  # which `python -OO` removes
        documented.__doc__ = _PLACEHOLDER.sub(_entry, documented.__doc__)
    return documented


def _entry(placeholder: re.Match[str]) -> str:
    return textwrap.indent(_SHARED[placeholder[2]].strip("\n"), placeholder[1])
