"""Write the six synthetic ensembles beside this file. Their truth has <x^2> = 0.0517."""

from pathlib import Path

import numpy as np

from partongp.arrays import errors_of
from partongp.atomic import write_text
from partongp.studies.synthetic_ensembles import LATTICES, synthetic_ensemble

DESCRIPTION = """\
label: Synthetic, a = {spacing} fm, {mass} MeV
origin: synthetic
files: [points.csv]
lattice: {{spacing_fm: {spacing}, sites: {sites}, pion_mass_mev: {mass}}}
hadron: nucleon
operator: unpolarized_nonsinglet
normalization: 1
slices: [{{z: 4}}]
"""


def write(parent: Path) -> None:
    """Each with independent noise, so that a table needs no covariance."""
    rng = np.random.default_rng(0)
    for spacing, sites, mass in LATTICES:
        points = synthetic_ensemble(spacing, sites, mass)
        folder = parent / f"a{100 * spacing:02.0f}m{mass}"
        errors = errors_of(points["cov"])
        table = zip(
            points["z"], points["p"], rng.normal(points["mean"], errors), errors, strict=True
        )
        rows = [f"{z:g},{p:g},{mean:.5f},{error:.5f}\n" for z, p, mean, error in table]
        write_text(folder / "points.csv", "".join(["# SYNTHETIC data\nz/a,p,re,error\n", *rows]))
        write_text(
            folder / "ensemble.yaml", DESCRIPTION.format(spacing=spacing, sites=sites, mass=mass)
        )


if __name__ == "__main__":
    write(Path(__file__).parent)
