"""Writes points.csv."""

from pathlib import Path

import numpy as np

from partongp.kinds.gpd.truths import Truth, goloskokov_kroll, kinematics
from partongp.settings import PARTS


def write(folder: Path) -> None:
    """Write the synthetic points to points.csv in `folder`."""
    points = kinematics(100)
    truth = Truth(goloskokov_kroll()).normalised()
    rng = np.random.default_rng(0)
    nu, xi, t, z_fm, error = (points[key].round(4) for key in ("nu", "xi", "t", "z_fm", "error"))
    lines = ["part,nu,xi,t,z [fm],mean,error"]
    for part in PARTS:
        mean = rng.normal(truth.matrix_elements(nu, xi, t, part, z_fm), error).round(4)
        rows = np.column_stack([nu, xi, t, z_fm, mean, error]) + 0.0
        lines += [",".join([part, *(f"{value:g}" for value in row)]) for row in rows]
    (folder / "points.csv").write_text("\n".join([*lines, ""]))


if __name__ == "__main__":
    write(Path(__file__).parent)
