"""The ansatz on 1000 replicas beside loops of SciPy and of lsqfit."""

from collections.abc import Callable, Iterator

import gvar
import lsqfit
import numpy as np

import partongp
from benchmarks.timing import Row, faster, require, side_by_side
from partongp.arrays import Array
from tests.trials.peers import quadrature_model, scipy_loop
from tests.trials.problems import lattice_points


def rows() -> Iterator[Row]:
    for z, part in ((3, "re"), (6, "re"), (9, "re"), (3, "im")):
        yield beside("SciPy", scipy_loop, z, part, 20)
    yield beside("lsqfit", lsqfit_loop, 6, "re", None)


def beside(
    name: str,
    loop: Callable[[partongp.AnsatzFit, Array], Array],
    z: int,
    part: str,
    target: float | None,
) -> Row:
    nu, mean, cov = lattice_points(z, part)
    fit = partongp.fit_ansatz(nu, mean, cov, part)
    peer_chi2 = []
    ours, theirs = side_by_side(
        lambda: partongp.fit_ansatz(nu, mean, cov, part),
        lambda: peer_chi2.append(loop(fit, cov)),
        rounds=3,
    )
    as_low, lower = (np.mean(fit.chi2 < peer_chi2[0] + slack) for slack in (1e-6, -1e-3))
    require(as_low >= 0.99, f"{name} finds a lower chi-squared")
    agreement = f"chi-squared as low in {as_low:.1%}, lower in {lower:.1%}"
    return faster(f"{part}, z = {z}a; beside {name}", ours, theirs, target, agreement)


def lsqfit_loop(fit: partongp.AnsatzFit, cov: Array) -> Array:
    """The chi-squared of each replica of a real part with independent errors."""
    model = quadrature_model(fit.nu, fit.part)
    errors = np.sqrt(np.maximum(cov.diagonal(), fit.settings.floor_re))
    fits = (
        lsqfit.nonlinear_fit(data=gvar.gvar(row, errors), fcn=model, p0=[1.0, 0.0, 3.0])
        for row in fit.data
    )
    return np.array([replica.chi2 for replica in fits])
