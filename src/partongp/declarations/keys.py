"""The keys that a kind reads, and why it reads no others."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from partongp.validation import Model

# The keys of `reconstruction` and `matching`, in groups.
NAMES = frozenset({"hadron", "flavour"})
NOISE = frozenset({"shrinkage", "model_error", "eigenvalue_floor"})
SCALE = frozenset({"operator", "mu", "alpha_s", "alpha_s_scale"})
SIZE = frozenset({"normalization", "charge", "charge_error", "divided"})
GRID = frozenset({"x_min", "x_max", "grid_points", "grid_spacing"})
KERNEL = frozenset({"prior_sign", "kernel", "correlation_length", "kernel_floor"})
PRESCRIPTION = frozenset({"error_factor", "signal_factor", "anchor"})
KNOWN_DATA = frozenset({"values", "moments", "vanish_at_one"})
EFFECT_SIZES = frozenset(
    {"higher_twist", "discretisation", "momentum_cutoff", "mass_dependence", "finite_volume"}
)
EFFECTS = EFFECT_SIZES | {"smoothness"}
SEPARATIONS = frozenset({"z_max", "z_max_fm"})

# Every kind can take these, since they ask for nothing of its solver.
COMMON = NAMES | NOISE | SCALE | SIZE | {"method"}
# What the fit of f on a grid reads, whatever its data.
LINEAR = COMMON | GRID | KERNEL | KNOWN_DATA | {"sigma", "chi2_floor", "no_sea", "sea", "flavours"}

NO_LATTICE_REASONS = {
    "loops": "it is the order of the matching of Ioffe times, and there are none",
    **dict.fromkeys(EFFECTS, "the lattice's effects act on Ioffe times, and there are none"),
    **dict.fromkeys(PRESCRIPTION, "the paper's prescription needs Ioffe times"),
    **dict.fromkeys(SEPARATIONS, "these data have no separation z"),
}


class Only(NamedTuple):
    """The one value that a key can have, and why."""

    value: Any
    reason: str


@dataclass(frozen=True)
class Section:
    """A kind's own section of ensemble.yaml.

    The keys of a section that `marks_kind` are keywords of its fits too.
    """

    name: str
    keys: type[Model]
    marks_kind: bool = field(default=True, kw_only=True)
    for_files: frozenset[str] = field(default=frozenset(), kw_only=True)  # and not for arrays


@dataclass(frozen=True, kw_only=True)
class Keys:
    """A stated key that is not in `reads` draws a warning, with its entry of `reasons`.

    Another value of a key in `only` would be another quantity, and is refused.
    """

    reads: frozenset[str] = LINEAR
    reasons: Mapping[str, str] = field(default_factory=lambda: NO_LATTICE_REASONS)
    only: Mapping[str, Only] = field(default_factory=dict)
    section: Section | None = None
    # Keys that a description must state, each with the advice for when it does not.
    required: Mapping[str, str] = field(default_factory=dict)
    method: str | None = "hierarchical"  # in place of that of config.yaml
    divides_by_charge: bool = False  # by default, if the data come from files

    def why_not(self, key: str) -> str:
        """Why a key has no effect."""
        return self.reasons.get(key, "it is for another kind of data")
