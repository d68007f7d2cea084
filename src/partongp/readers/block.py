"""What every reader returns: points with their means and covariance, or with samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, Mask, finite
from partongp.data.description import File, Lattice
from partongp.errors import InputError


@dataclass(kw_only=True)
class Block:
    """`places` says where each point stands. z, p and nu are NaN where they are not given."""

    file: str
    places: list[str]
    nu: Array
    z: Array
    p: Array
    imaginary: Mask
    mean: Array | None = None
    cov: Array | None = None
    cov_file: str | None = None
    count: int = 0  # of the samples behind `cov`, if the reader knows
    samples: Array | None = None  # indexed [sample, point]
    sample_names: Sequence[object] = ()
    ratio: Callable[[Array], Array] | None = None  # turns the columns of `samples` into the points
    lattice: Lattice | None = None
    warnings: list[str] = field(default_factory=list)


def kinematics(file: File, places: Sequence[str], found: Mapping[str, ArrayLike]) -> dict[str, Any]:
    """The first fields of a Block: what the file says, and else what its description says."""
    count = len(places)
    if count == 0:
        raise InputError("holds no data. Add the points.")
    limits.require(count, limits.ENSEMBLE_POINTS, "points", "Split the ensemble, or thin it.")
    fields: dict[str, Any] = {"file": file.path, "places": [f"{file.path}: {at}" for at in places]}
    for name in ("nu", "z", "p"):
        given = found.get(name, getattr(file, name))
        values = np.array([np.nan]) if given is None else finite(np.ravel(given), name, 1)
        if len(values) not in (1, count):
            raise InputError(
                f"has {count} points but {len(values)} values of {name}. Give one each."
            )
        fields[name] = np.broadcast_to(values, count)
    imaginary = np.asarray(found.get("imaginary", file.part == "im"), dtype=bool).ravel()
    if len(imaginary) not in (1, count):
        raise InputError(f"has {count} points but {len(imaginary)} values of part. Give one each.")
    return fields | {"imaginary": np.broadcast_to(imaginary, count)}


def is_imaginary(word: str) -> bool:
    """Whether a word names the imaginary part."""
    name = word.strip().casefold()
    if name not in ("re", "real", "im", "imag", "imaginary"):
        raise InputError(f"the part is {word!r:.40}. Write re or im.")
    return name.startswith("im")


def independent(errors: Array, places: Sequence[str]) -> Array:
    """The covariance of uncorrelated points."""
    if errors.min() < 0:
        at = int(errors.argmin())
        raise InputError(f"{places[at]}: the error {errors[at]:g} is negative. Give its size.")
    return np.diag(errors**2)
