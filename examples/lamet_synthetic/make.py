"""Write three synthetic LaMET ensembles beside this file. Their truth has f(0.5) = 0.870."""

from pathlib import Path

import numpy as np

from partongp.arrays import Array
from partongp.atomic import write_text
from partongp.kinds.lamet.decay import decay
from partongp.kinds.lamet.kernel import Hybrid, lambdas
from partongp.kinds.lamet.truths import lattice_effects
from partongp.studies.truths import unit_rule
from partongp.units import HBAR_C, momentum_gev

# The spacing in fm, the sites, the pion mass in MeV, and the momenta in lattice units.
LATTICES = ((0.06, 64, 300, (6, 8)), (0.08, 64, 140, (7, 9)), (0.1, 48, 220, (6, 8)))
DESCRIPTION = """\
label: Synthetic, a = {spacing} fm, {mass} MeV
origin: synthetic
files: [points.csv]
lattice: {{spacing_fm: {spacing}, sites: {sites}, pion_mass_mev: {mass}}}
hadron: nucleon
normalization: 1
lamet: {{switch_fm: 0.2}}
"""


def truth(x: Array) -> Array:
    """q - qbar, with unit integral."""
    return np.asarray(315 / 32 * x**0.5 * (1 - x) ** 3)


def matrix_element(z_fm: Array, momentum: float, spacing: float, mass: float) -> Array:
    """Re h with a decay in z, and with the same artefacts on every lattice."""
    x, weights = unit_rule(400)
    light_cone = np.cos(np.outer(lambdas(), x)) @ (weights * truth(x))
    kernel = Hybrid("unpolarized_nonsinglet", momentum, 0.2)
    matched = (light_cone + kernel.times(light_cone, 2, 0.3)) * decay(kernel.z_fm, 0.2, 1)
    lattice = {"momentum_gev": momentum, "spacing_fm": spacing, "pion_mass_mev": mass}
    where = {key: np.full(len(z_fm), value) for key, value in lattice.items()}
    where |= {"z_fm": z_fm, "nu": z_fm * momentum / HBAR_C}
    effects = lattice_effects(where, "re", np.random.default_rng(0))
    return np.asarray(np.interp(z_fm, kernel.z_fm, matched) + effects)


def write(parent: Path) -> None:
    """Each with independent noise, so that a table needs no covariance."""
    rng = np.random.default_rng(0)
    for spacing, sites, mass, momenta in LATTICES:
        z = np.arange(1, round(1 / spacing))
        rows = ["# SYNTHETIC data\nz/a,p,re,error\n"]
        for p in momenta:
            momentum = momentum_gev(p, spacing, sites)
            errors = 0.008 * (momentum * spacing * z) ** 1.5 + 1e-3
            means = rng.normal(matrix_element(spacing * z, momentum, spacing, mass), errors)
            table = zip(z, means, errors, strict=True)
            rows += [f"{step},{p},{mean:.5f},{error:.5f}\n" for step, mean, error in table]
        folder = parent / f"lamet_a{100 * spacing:02.0f}m{mass}"
        write_text(folder / "points.csv", "".join(rows))
        write_text(
            folder / "ensemble.yaml", DESCRIPTION.format(spacing=spacing, sites=sites, mass=mass)
        )


if __name__ == "__main__":
    write(Path(__file__).parent)
