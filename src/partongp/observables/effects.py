"""What separates lattice data from the leading twist at the physical point.

    M = matched f + sum over effects of size * factor(point) * h(nu)

Each h is a Gaussian process with zero mean, shared by all ensembles. It has the parity of the part,
vanishes at nu = 0 and reaches unit variance far from it. It enters linearly, as a few modes with
normal coefficients, and so is integrated out exactly.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.settings import MatchingSettings, Part
from partongp.units import HBAR_C

PHYSICAL_PION_MEV = 135.0  # the neutral pion's mass, as is usual in QCD without QED
CURVE_POINTS = 41  # of each fitted h, from 0 to the largest nu
_UNDECIDED = 0.7  # a posterior width above this share of the prior's, or a correlation above it
_OUTGROWN = 2.5  # prior widths
_VARIED = 0.05  # the relative spread from which ensembles differ in their spacing or mass
_COLLINEAR = 0.97  # the correlation of the spacing with the squared mass, over the ensembles
_WEIGHTY = 0.25  # the share of the variance from which two effects matter
_ADD_AN_ENSEMBLE = "so the prior decides. Add an ensemble that differs in one of them alone."
_CUTOFF_EFFECTS = frozenset({"discretisation", "momentum_cutoff"})
PLAUSIBLE = {"spacing_fm": (1e-3, 1.0), "pion_mass_mev": (10.0, 1e4), "size_fm": (0.1, 1e3)}

# For each point: nu and z_fm, and as far as known spacing_fm, pion_mass_mev and size_fm.
Conditions: TypeAlias = Mapping[str, Array]


@dataclass(frozen=True)
class Effect:
    """`default` is its size in a fit of several ensembles; docs/combining.md gives the reasons."""

    words: str
    needs: tuple[str, ...]
    factor: Callable[[Conditions], Array]
    default: float


def _z_squared(points: Conditions) -> Array:
    """In 1 / GeV^2."""
    return (points["z_fm"] / HBAR_C) ** 2


def _a_over_z(points: Conditions) -> Array:
    return points["spacing_fm"] / np.where(points["nu"] > 0, points["z_fm"], np.inf)


def _a_p_squared(points: Conditions) -> Array:
    return (points["nu"] * _a_over_z(points)) ** 2


def _excess_mass_squared(points: Conditions) -> Array:
    """In GeV^2."""
    return (points["pion_mass_mev"] ** 2 - PHYSICAL_PION_MEV**2) / 1e6


def _pion_around_the_box(points: Conditions) -> Array:
    """exp(-m L)."""
    return np.exp(-points["pion_mass_mev"] / 1e3 * points["size_fm"] / HBAR_C)


EFFECTS = {
    "higher_twist": Effect(words="higher twist", needs=(), factor=_z_squared, default=0.01),
    "discretisation": Effect(
        words="the cutoff effect a/z", needs=("spacing_fm",), factor=_a_over_z, default=0.1
    ),
    "momentum_cutoff": Effect(
        words="the cutoff effect (aP)^2", needs=("spacing_fm",), factor=_a_p_squared, default=0.02
    ),
    "mass_dependence": Effect(
        words="the pion mass", needs=("pion_mass_mev",), factor=_excess_mass_squared, default=1.0
    ),
    "finite_volume": Effect(
        words="the volume",
        needs=("pion_mass_mev", "size_fm"),
        factor=_pion_around_the_box,
        default=1.0,
    ),
}


def default_sizes(known: set[str]) -> dict[str, float]:
    """The size of each effect whose conditions are known."""
    return {name: effect.default for name, effect in EFFECTS.items() if known >= set(effect.needs)}


def smooth_modes(nu: Array, part: Part, length: float) -> Array:
    """Columns whose products are the covariance of h, by Cholesky's method with pivots."""

    def k(distance: Array) -> Array:
        return np.exp(-((distance / length) ** 2) / 2)

    def between(a: Array, b: Array) -> Array:
        return k(a - b) + k(a + b) - 2 * k(a) * k(b) if part == "re" else k(a - b) - k(a + b)

    remainder = between(nu, nu)
    modes = np.empty((len(nu), 0))
    while remainder.max() > 1e-14 and modes.shape[1] < len(nu):
        pivot = remainder.argmax()
        mode = (between(nu, nu[pivot]) - modes @ modes[pivot]) / np.sqrt(remainder[pivot])
        remainder = remainder - mode**2
        modes = np.column_stack([modes, mode])
        remainder[pivot] = 0
    return np.asarray(modes * (nu > 0)[:, None])


class Effects:
    """Those with a size. `columns` is the F of gp/noise.py, in units of `unit` = M(0)."""

    def __init__(
        self, conditions: Conditions, part: Part, matching: MatchingSettings, unit: float = 1.0
    ) -> None:
        nu = conditions["nu"]
        self.sizes = {name: unit * size for name in EFFECTS if (size := getattr(matching, name))}
        for name in self.sizes:
            if lacking := [key for key in EFFECTS[name].needs if key not in conditions]:
                raise InputError(f"the term '{name}' needs a positive {lacking[0]}. Give it.")
        for key in {key for name in self.sizes for key in EFFECTS[name].needs}:
            low, high = PLAUSIBLE[key]
            if not low <= conditions[key].min() <= conditions[key].max() <= high:
                raise InputError(f"{key} must lie from {low:g} to {high:g}. Check its unit.")
        self._nu = np.linspace(0, nu.max(), CURVE_POINTS)
        modes = smooth_modes(np.concatenate([nu, self._nu]), part, matching.smoothness)
        self._on_curve = modes[len(nu) :]
        self.blocks = {
            name: size * EFFECTS[name].factor(conditions)[:, None] * modes[: len(nu)]
            for name, size in self.sizes.items()
        }
        self.columns = np.hstack([np.empty((len(nu), 0)), *self.blocks.values()])

    def curve_rows(self) -> Array:
        """The map from the coefficients to each size * h on the curve's points, end to end."""
        return np.asarray(np.kron(np.diag(list(self.sizes.values())), self._on_curve), dtype=float)

    def fitted(self, mean: Array, cov: Array) -> list[dict[str, Any]]:
        """From the coefficients' Gaussian: each size * h at half the largest nu, and as a curve."""
        at = CURVE_POINTS // 2
        count = len(self.sizes)
        probes = np.kron(np.diag(list(self.sizes.values())), self._on_curve[at])
        between = probes @ cov @ probes.T
        errors = np.sqrt(between.diagonal())
        curves = mean.reshape(count, -1) @ self._on_curve.T
        return [
            {
                "effect": name,
                "nu": float(self._nu[at]),
                "fitted": float(size * curves[k, at]),
                "error": float(errors[k]),
                "prior": float(np.linalg.norm(probes[k])),
                "correlations": dict(
                    zip(self.sizes, (between[k] / errors[k] / errors).tolist(), strict=True)
                ),
                "curve": (size * curves[k]).tolist(),
            }
            for k, (name, size) in enumerate(self.sizes.items())
        ]


def effect_rows(names: list[str], nu_max: float, conditions: Conditions) -> Array:
    """The map from the curves of these effects, end to end, to M at points with nu <= nu_max."""
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(np.linspace(0, nu_max, CURVE_POINTS), np.eye(CURVE_POINTS))(
        conditions["nu"]
    )
    return np.hstack(
        [spline[:, :0], *(EFFECTS[name].factor(conditions)[:, None] * spline for name in names)]
    )


def effects_at(fitted: list[dict[str, Any]], nu_max: float, conditions: Conditions) -> Array:
    """What the fitted effects add to M at such points."""
    rows = effect_rows([effect["effect"] for effect in fitted], nu_max, conditions)
    return np.asarray(rows @ np.ravel([effect["curve"] for effect in fitted]))


def undecided(
    fitted: list[dict[str, Any]], conditions: Conditions, shares: Mapping[str, float]
) -> Iterator[str]:
    """Where the ensembles leave the answer to the priors.

    `shares` has each effect's share in the variance of the lowest moment that the part decides.
    """
    effects = {effect["effect"]: effect for effect in fitted}
    cutoffs = effects.keys() & _CUTOFF_EFFECTS
    reported = set()
    if cutoffs and "mass_dependence" in effects:
        yield from unvaried(conditions)
        if _are_collinear(conditions):
            reported = {*cutoffs, "mass_dependence"}

    for first, second in combinations(effects, 2):
        matters = shares[first] + shares[second] > _WEIGHTY
        if matters and _entangled(effects[first], effects[second]) and {first, second} - reported:
            names = f"{EFFECTS[first].words} from {EFFECTS[second].words}"
            yield f"The ensembles cannot tell {names}, {_ADD_AN_ENSEMBLE}"


def unvaried(conditions: Conditions) -> Iterator[str]:
    """Where the spacings and masses that are known cannot decide the extrapolation."""
    if _are_collinear(conditions):
        yield (
            "The ensembles cannot tell the lattice spacing from the pion mass: the two change "
            f"together, {_ADD_AN_ENSEMBLE}"
        )
    for name, values in _varying(conditions).items():
        if not _is_varied(values):
            yield (
                f"The ensembles have one {name}, so the prior decides how the result depends on "
                "it. Add an ensemble with another."
            )


def _varying(conditions: Conditions) -> dict[str, Array]:
    """The spacings and the squared masses, by their names in words."""
    powers = {"lattice spacing": ("spacing_fm", 1), "pion mass": ("pion_mass_mev", 2)}
    return {
        name: conditions[key] ** power for name, (key, power) in powers.items() if key in conditions
    }


def _is_varied(values: Array) -> bool:
    return bool(np.ptp(values) > _VARIED * values.max())


def _are_collinear(conditions: Conditions) -> bool:
    columns = list(_varying(conditions).values())
    if len(columns) < 2 or not all(map(_is_varied, columns)):
        return False
    lattices = np.unique(np.column_stack(columns), axis=0)
    return bool(abs(np.asarray(np.corrcoef(lattices.T))[0, 1]) > _COLLINEAR)


def _entangled(first: dict[str, Any], second: dict[str, Any]) -> bool:
    """Whether two fitted effects are strongly correlated, and one is about as wide as its prior."""
    correlation = abs(first["correlations"][second["effect"]])
    widest = max(first["error"] / first["prior"], second["error"] / second["prior"])
    return bool(correlation > _UNDECIDED and widest > _UNDECIDED)


def held_back(fitted: list[dict[str, Any]]) -> Iterator[str]:
    """Effects that outgrow their priors. What the prior keeps them from taking up goes into f."""
    for effect in fitted:
        if (ratio := abs(effect["fitted"]) / effect["prior"]) > _OUTGROWN:
            yield (
                f"The term for {EFFECTS[effect['effect']].words} comes out at {ratio:.1f} times "
                f"its prior size, so the prior biases the result. Raise '{effect['effect']}'."
            )
