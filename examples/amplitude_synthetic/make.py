"""Write three synthetic ensembles of a kaon-like amplitude, with a_1 = -0.06 and a_2 = 0.15."""

from pathlib import Path

import numpy as np

from partongp.atomic import write_text
from partongp.kinds.amplitude.gegenbauer import polynomial
from partongp.kinds.amplitude.kernel import amplitude_grid, matched_rows
from partongp.kinds.amplitude.truths import SET_ASIDE
from partongp.settings import MatchingSettings
from partongp.units import HBAR_C, momentum_gev

LATTICES = ((0.06, 96), (0.09, 64), (0.12, 48))  # the spacing in fm, and the sites
DESCRIPTION = """\
label: Synthetic meson, a = {spacing} fm
origin: synthetic
files: [points.csv]
lattice: {{spacing_fm: {spacing}, sites: {sites}}}
hadron: kaon
amplitude: {{phase: -1}}
"""


def write(parent: Path) -> None:
    """With the same artefacts on every lattice, and with independent noise."""
    x = amplitude_grid().x
    phi = 6 * x * (1 - x) * (1 - 0.06 * polynomial(1, x) + 0.15 * polynomial(2, x))
    rng = np.random.default_rng(0)
    for spacing, sites in LATTICES:
        p, z = (grid.ravel() for grid in np.mgrid[6:11:2, 1 : round(1 / spacing)])
        momenta = momentum_gev(1, spacing, sites) * p
        where = {"z_fm": spacing * z, "momentum_gev": momenta, "spacing_fm": spacing + 0 * z}
        nu = spacing * z * momenta / HBAR_C
        m = matched_rows(nu, spacing * z, MatchingSettings(operator="gamma_z_gamma5")) @ phi
        m = SET_ASIDE.added_to(m, where, np.random.default_rng(0)) * np.exp(-0.5j * nu)
        errors = 5e-4 * nu**1.5 + 1e-3
        table = zip(
            z, p, rng.normal(m.real, errors), rng.normal(m.imag, errors), errors, strict=True
        )
        rows = [f"{a},{b},{re:.5f},{e:.5f},{im:.5f},{e:.5f}\n" for a, b, re, im, e in table]
        folder = parent / f"meson_a{100 * spacing:02.0f}"
        header = "# SYNTHETIC data\nz/a,p,re,re_error,im,im_error\n"
        write_text(folder / "points.csv", "".join([header, *rows]))
        write_text(folder / "ensemble.yaml", DESCRIPTION.format(spacing=spacing, sites=sites))


if __name__ == "__main__":
    write(Path(__file__).parent)
